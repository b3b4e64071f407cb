"""From a listing to `Choices`."""

from collections.abc import Mapping

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.io.choices import shelves, tasks
from assortium.io.choices.listing import Listing
from assortium.models.attributes import CONSTANT, PRODUCT
from assortium.problem.choices import Choices, Levels, Outcomes

LEAST_PERIODS = 5  # fewer say nothing of how far sales swing between them
ROUNDING = 0.011  # how far shares of everything may sum from 1


def prepared(listing: Listing) -> Listing:
    """With what each row stands for, before its scores are taken at their word."""
    listing = shelves.with_availability(tasks.with_no_purchase(listing))
    return tasks.with_weights(tasks.with_counts(shelves.without_unstocked(listing)))


def choices_of(listing: Listing) -> Choices:
    """Of a listing that is `prepared`."""
    listing = shelves.with_every_product(tasks.without_unanswered(listing))
    pooled = listing.role in ("count", "share") or tasks.holds_points(listing)
    listing = tasks.with_one_pick_each(listing)
    rows, first = np.flatnonzero(listing.offers), listing.first_rows
    if not len(rows):
        raise listing.table.error("no product is ever offered", column=listing.roles.get(PRODUCT))
    rows = rows[np.argsort(listing.transaction[rows], kind="stable")]
    product = listing.product and listing.product.take(rows)
    attributes = {
        name: product if name == PRODUCT and product else listing.values(name, rows)
        for name in listing.attributes
    }
    forced, outcomes = listing.marked(listing.forced)[first], _outcomes(listing, rows)
    pooled &= bool(
        (outcomes.count != 1).any() or np.bincount(outcomes.transaction, minlength=1).max() > 1
    )
    return Choices(
        np.r_[0, np.cumsum(np.bincount(listing.transaction[rows], minlength=len(first)))],
        outcomes,
        product,
        attributes,
        listing.respondent and listing.respondent.take(first),
        _weights(listing),
        listing.table.source,
        forced if forced.any() else None,
        None if listing.worst is None else listing.worst[first],
        _outside(listing, attributes, rows),
        _periods(listing) if pooled else None,
    )


def _outcomes(listing: Listing, offers: Ints) -> Outcomes:
    taken, totals = listing.scores, listing.totals(listing.scores)
    leavers = (totals == 0) * float(listing.role == "chosen")
    if listing.role == "share":
        if totals.max() > 1 + ROUNDING:  # per cent
            taken, totals = taken / 100, totals / 100
        if (totals[totals > 0] < 1 - ROUNDING).any():
            leavers = (
                np.maximum(1 - totals, 0) * ~listing.marked(listing.forced)[listing.first_rows]
            )
    if listing.times is not None:
        taken, leavers = taken * listing.times, leavers * listing.times[listing.first_rows]
    leavers = leavers + listing.totals(taken * listing.marked(listing.nothing))
    sold, left = np.flatnonzero(taken[offers]), np.flatnonzero(leavers)
    return Outcomes(
        np.r_[listing.transaction[offers[sold]], left],
        np.r_[sold, np.full(len(left), -1)],
        np.r_[taken[offers[sold]], leavers[left]],
    )


def _weights(listing: Listing) -> Floats | None:
    if (column := listing.roles.get("weight")) is None:
        return None
    return listing.table.only(listing.first_rows).weights(column)


def _outside(
    listing: Listing, attributes: Mapping[str, Floats | Levels], offers: Ints
) -> dict[str, Floats]:
    """The numbers on the no-purchase rows. An empty cell is 0, and a missing row has their mean."""
    rows = np.flatnonzero(listing.marked(listing.nothing) & ~listing.marked(listing.unavailable))
    found = {}
    for name, values in attributes.items():
        if len(rows) and name != CONSTANT and not isinstance(values, Levels):
            amounts = np.nan_to_num(listing.amounts(listing.attributes[name], rows), posinf=0)
            own = np.full(len(listing.sizes), amounts.mean())
            own[listing.transaction[rows]] = amounts
            listed = listing.anywhere(listing.marked(listing.nothing))[offers]
            # What is the same on all rows, such as income, describes the customer.
            if amounts.any() and (values != own[listing.transaction[offers]])[listed].any():
                found[name] = own
    return found


def _periods(listing: Listing) -> Ints | None:
    """The stores of a period share its shocks. With few periods, each shelf stands alone."""
    for codes in (listing.period, listing.transaction):
        if codes is not None:
            distinct, period = np.unique(codes[listing.first_rows], return_inverse=True)
            if len(distinct) >= LEAST_PERIODS:
                return period
    return None
