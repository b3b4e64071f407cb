"""What was on the shelf: availability, weeks without stock, and products that till lines omit.

Each step takes a listing and gives another.
"""

from dataclasses import replace

import numpy as np

from assortium.arrays import Ints
from assortium.errors import listed
from assortium.io.choices.listing import Listing, Source
from assortium.limits import MAX_CUSTOMERS
from assortium.models.attributes import PRODUCT
from assortium.problem.choices import Levels, is_price
from assortium.problem.summary import counted


def with_availability(listing: Listing) -> Listing:
    """The cell of a no-purchase row may be empty."""
    unavailable = listing.marked(listing.unavailable).copy()
    if (column := listing.roles.get("available")) is not None:
        said = ~listing.marked(listing.nothing) | listing.table.filled(column)
        unavailable[said] = ~listing.table.only(said).flags(column)
        unavailable &= ~(listing.marked(listing.nothing) & (listing.scores > 0))
    if (odd := unavailable & (np.nan_to_num(listing.scores) != 0)).any():
        if (product := listing.product) is None:
            raise listing.fault("chooses what is not available", odd, column)
        name = product.names[product.codes[np.argmax(odd)]]
        raise listing.fault(f"chooses what is not available: {name!r}", odd, column)
    return replace(listing, unavailable=unavailable if unavailable.any() else None)


def prices(listing: Listing) -> Source | None:
    """The first attribute that is a price, or else a column called so."""
    own = next(filter(is_price, listing.attributes), None)
    column = listing.table.find("price") if own is None and listing.slot is None else None
    return listing.attributes[own] if own else None if column is None else [column]


def without_unstocked(listing: Listing) -> Listing:
    """A product with no record of sales, or with no sales and no price, was not on the shelf."""
    if listing.role not in ("count", "share"):
        return listing
    unknown = np.isnan(listing.scores)
    unstocked = listing.marked(listing.unavailable) | unknown
    if (unknown := unknown & listing.offers).any() and not listing.table.spelling.missing:
        listing.table.warn(
            f"taking {counted(int(unknown.sum()), 'row')} with no record of sales for products "
            f"that were not stocked, the first at {listing.table.place(int(np.argmax(unknown)))}; "
            "if they sold nothing, write 0"
        )
    unsold = np.flatnonzero(listing.offers & (listing.scores == 0))
    if len(unsold) and (source := prices(listing)) is not None:
        price = listing.amounts(source, np.arange(len(listing)))
        # A product that never has a price is free, and one with prices below 0 has logarithms.
        codes = (
            np.zeros(len(listing), np.int32) if listing.product is None else listing.product.codes
        )
        priced = np.bincount(codes, price > 0)[codes] > 0
        free = np.bincount(codes, (price == 0) & (listing.scores > 0))[codes] > 0
        zero = (price == 0) & (priced | ~free) & ~(price < 0).any()
        if len(rows := unsold[(zero | np.isnan(price))[unsold]]):
            unstocked[rows] = True
            listing.table.warn(
                f"taking {counted(len(rows), 'row')} with no price and no sales for products that "
                f"were not stocked, the first at {listing.table.place(rows[0])}; if they were on "
                "the shelf, fill in their prices"
            )
    scores = np.nan_to_num(listing.scores)
    return replace(listing, scores=scores, unavailable=unstocked if unstocked.any() else None)


def with_every_product(listing: Listing) -> Listing:
    """For `--shelf all`: add the products that did not sell, and add up those listed again."""
    if not listing.options.shelf:
        return listing
    if listing.product is None:
        raise listing.table.error(
            "--shelf all needs products' names; give --column product=HEADING"
        )
    if (returned := listing.scores < 0).any() and listing.role == "count" and not returned.all():
        listing.table.warn(
            f"passing over {counted(int(returned.sum()), 'line')} with a negative count, as "
            "returns; to cancel a sale, delete its line"
        )
        listing = listing.take(np.flatnonzero(~returned))
    assert listing.product is not None
    (codes, names), shelves = listing.product, len(listing.sizes)
    if shelves * len(names) > MAX_CUSTOMERS:
        raise listing.table.error(
            f"{shelves:,} transactions times {len(names):,} products are more than the limit of "
            f"{MAX_CUSTOMERS:,}; add them up by period, as with --column transaction=week"
        )
    cell = listing.transaction.astype(np.int64) * len(names) + codes
    own = np.full(shelves * len(names), -1)
    own[cell[::-1]] = np.arange(len(listing))[::-1]
    scores = np.bincount(cell, listing.scores, len(own)).astype(np.float64)
    # Listed rows come first, as a transaction's respondent and weight are its first row's.
    cells = np.argsort(own < 0, kind="stable")
    full = listing.take(
        _nearest(listing, own.reshape(shelves, -1)).ravel()[cells], cells // len(names)
    )
    added, first = own[cells] < 0, listing.first_rows[cells // len(names)]
    _note_carried(listing, bool(added.any()))
    times = listing.times
    return replace(
        full,
        scores=scores[cells],
        respondent=listing.respondent and listing.respondent.take(first),
        period=None if listing.period is None else listing.period[first],
        times=None
        if times is None or full.times is None
        else np.where(added, times[first], full.times),
        unavailable=None if full.unavailable is None else full.unavailable & ~added,
    )


def _nearest(listing: Listing, own: Ints) -> Ints:
    """For each shelf and product, the row of its last record in that store, or else of its next."""
    store = listing.roles.get("store")
    stores = np.zeros(len(own), np.int32)
    if store is not None:
        stores = listing.table.labels(store, required=False).codes[listing.first_rows]
    stocked = np.where(listing.marked(listing.unavailable)[own], -1, own)
    order, rows = np.argsort(stores, kind="stable"), own.copy()
    by_store = np.split(order, np.cumsum(np.bincount(stores))[:-1])
    for shelves in [*by_store, np.arange(len(own))]:
        for way in (shelves, shelves[::-1]):
            places = np.where(stocked[way] >= 0, np.arange(len(way))[:, None], 0)
            last = np.take_along_axis(stocked[way], np.maximum.accumulate(places), axis=0)
            rows[way] = np.where(rows[way] < 0, last, rows[way])
    return np.where(rows < 0, own.max(axis=0), rows)


def _note_carried(listing: Listing, added: bool) -> None:
    assert listing.product is not None
    rows, changing = np.flatnonzero(listing.offers), []
    codes = listing.product.codes[rows]
    for name in listing.attributes.keys() - {PRODUCT} if added else ():
        own = listing.values(name, rows)
        values = own.codes if isinstance(own, Levels) else own
        usual = np.zeros(len(listing.product.names))
        usual[codes] = values
        changing += [name] * bool((values != usual[codes]).any())
    if changing:
        listing.table.warn(
            f"where a product did not sell, taking its {listed(sorted(changing))} from its last "
            "sale above, so keep the lines in order of time; better, list every product with a "
            "count of 0"
        )
