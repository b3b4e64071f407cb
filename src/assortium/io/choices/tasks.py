"""What a survey's answers come to: no purchase, skipped tasks, points, and tasks of several picks.

Each step takes a listing and gives another.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats
from assortium.errors import suggestion
from assortium.formats.numbers import is_number
from assortium.io.choices import answers, columns
from assortium.io.choices.listing import Listing, Source
from assortium.models.attributes import CONSTANT, PRODUCT

_AMOUNT = re.compile(r"unit|quantit|qty|point|chip|score|alloc|volume|amount", re.IGNORECASE)


def with_no_purchase(listing: Listing) -> Listing:
    """Find its rows by their name, by a column that marks them, or as a concept with no levels."""
    nothing, declined = listing.marked(listing.nothing) | _named_nothing(listing), None
    if (column := listing.roles.get("none")) is not None:
        flags = columns.holds_flags(listing.table, column)
        said = answers.marks(listing.table, column, codes=not flags)
        if (odd := (said < 0) | (said > 1)).any():
            cause = (
                "holds neither 0 nor 1 for none; say what the codes mean, as in --codes 1=no,2=yes"
            )
            raise listing.fault(cause, odd, column)
        if _is_dual_response(listing, said):
            declined = listing.highest(said if (said == 0).any() else np.nan_to_num(said))
        else:
            nothing |= said == 1
    elif not nothing.any() and listing.role not in ("count", "share"):
        nothing = _empty_concepts(listing)
    return replace(listing, nothing=nothing if nothing.any() else None, declined=declined)


def _named_nothing(listing: Listing) -> Bools:
    table, name, product = listing.table, listing.options.no_purchase_name, listing.product
    if name is None:
        name = next(filter(columns.sounds_like_nothing, table.spelling.codes.values()), None)
    if product is not None and name in product.names:
        return product.codes == product.names.index(name)
    if listing.options.no_purchase_name is None or (
        listing.column is not None and name in answers.names(table, listing.column).names
    ):  # it may be an answer that has no row
        return listing.marked(None)
    if product is None:
        raise table.error(
            "--no-purchase needs a column of products; name it with --column "
            "product=HEADING, or mark those rows by --column none=HEADING"
        )
    cause = f"the no-purchase name {name!r} never occurs{suggestion(str(name), product.names)}"
    raise table.error(cause, column=listing.roles.get(PRODUCT))


def _is_dual_response(listing: Listing, said: Floats) -> bool:
    """Whether the column answers for whole tasks, on all their rows or on one, and marks no row."""
    marked, several = said == 1, listing.sizes[listing.transaction] > 1
    if (listing.anywhere(marked) & (said == 0)).any():
        return False
    return bool((marked & several & ((said == 0).any() | ~listing.anywhere(~marked))).any())


def empty_rows(listing: Listing) -> Bools:
    """Those whose every attribute is 0 or empty."""
    sources = _describing(listing)
    empty = ~listing.marked(listing.unavailable) & bool(sources)
    for source in sources:
        empty[empty] = np.nan_to_num(listing.amounts(source, np.flatnonzero(empty)), posinf=1) == 0
    return empty


def _describing(listing: Listing) -> list[Source]:
    return [own for name, own in listing.attributes.items() if name not in (PRODUCT, CONSTANT)]


def _empty_concepts(listing: Listing) -> Bools:
    """The empty rows, where those cannot be products."""
    empty, sources, every = empty_rows(listing), _describing(listing), np.arange(len(listing))
    if listing.product is not None:  # a name is a product's, but a place in the task is not
        empty &= np.array(list(map(is_number, listing.product.names)))[listing.product.codes]
    if not empty.any() or (held := listing.totals(empty)).max() > 1:
        return listing.marked(None)
    others = every[~empty & ~listing.marked(listing.unavailable)]
    never_empty = sum(
        np.nan_to_num(listing.amounts(own, others), posinf=1).all() for own in sources
    )
    last = (listing.places == listing.sizes[listing.transaction])[empty].all()
    if never_empty > 1 or (held.all() and (never_empty or (last and len(sources) > 1))):
        return empty
    return listing.marked(None)


def with_counts(listing: Listing) -> Listing:
    """Beside what was chosen, a count is the units bought or how often the transaction occurred."""
    if (column := listing.roles.get("count")) is None:
        return listing
    table, chosen = listing.table, np.nan_to_num(listing.scores) != 0
    count = columns.counts(table, column, 0.0)
    if (lost := chosen & ~table.filled(column)).any():
        raise table.error("the value is missing", int(np.argmax(lost)), column)
    if not count[~chosen].any():
        return replace(listing, times=np.where(chosen, count, 1.0))
    return (
        replace(listing, times=count)
        if _describes_transactions(listing, "count", count)
        else listing
    )


def with_weights(listing: Listing) -> Listing:
    if (column := listing.roles.get("weight")) is not None:
        weights = np.nan_to_num(listing.table.numbers(column, blank=np.nan), nan=-1.0)
        if not _describes_transactions(listing, "weight", weights):
            return replace(
                listing, roles={r: at for r, at in listing.roles.items() if r != "weight"}
            )
    return listing


def _describes_transactions(listing: Listing, role: str, values: Floats) -> bool:
    """A `weight` or `count` that differs within a transaction describes the product."""
    if not (odd := listing.varies(values)).any():
        return True
    if listing.table.spelling.headings(role):
        raise listing.fault(f"has more than one {role}", odd, listing.roles[role])
    listing.used.discard(listing.roles[role])
    return False


def holds_points(listing: Listing) -> bool:
    """Whether what was chosen is amounts, which split a choice, and not ticks."""
    scores = listing.scores
    if listing.role != "chosen" or (scores < 0).any():
        return False
    return bool(_AMOUNT.search(listing.heading) or ((scores > 0) & (scores != 1)).any())


def without_unanswered(listing: Listing) -> Listing:
    """Picking no row is no purchase, unless the task had another way to say so."""
    if listing.role in ("count", "share"):
        return listing
    table, scores, listed = listing.table, listing.scores, ~listing.marked(listing.unavailable)
    blank, picked = np.isnan(scores), listing.anywhere(np.nan_to_num(scores) != 0)
    skipped = ~listing.anywhere(~blank & listed) & listing.anywhere(blank)
    unlisted = blank & listed & ~skipped & (listing.role == "chosen" and (scores == 0).any())
    if unlisted.any() and not (scores < 0).any():
        raise table.error("the value is missing", int(np.argmax(unlisted)), listing.column)
    if unlisted.any():  # in best-worst data that writes 0 for the other items shown
        listing = replace(listing, unavailable=~listed | unlisted)
    if listing.declined is not None:
        skipped |= ~picked & (listing.declined != 1)
    elif lists_no_purchase(listing) or (scores < 0).any():
        skipped |= ~picked
    listing = replace(listing, scores=np.nan_to_num(scores))
    if skipped.all() or not skipped.any():
        return listing
    table.warn(
        f"passing over {np.count_nonzero(listing.totals(skipped)):,} of {len(listing.sizes):,} "
        f"transactions that have no answer, the first at {table.place(int(np.argmax(skipped)))}; "
        "if those customers bought nothing, record that as the others' answers are"
    )
    return listing.take(np.flatnonzero(~skipped))


def lists_no_purchase(listing: Listing) -> bool:
    """Whether it has a row even where it was not chosen, so that one without did not offer it."""
    rows = listing.nothing
    return rows is not None and bool((listing.role == "rank") or (listing.scores[rows] == 0).any())


def with_one_pick_each(listing: Listing) -> Listing:
    """Tasks that hold several picks become several transactions, as the logit allows."""
    scores = listing.scores
    if lists_no_purchase(listing):
        offered = listing.marked(listing.nothing) & ~listing.marked(listing.unavailable)
        listing = replace(listing, forced=~listing.anywhere(offered))
    if listing.role == "rank":
        return _ranks_in_turn(listing)
    if holds_points(listing):
        scores = scores / np.where(
            listing.anywhere(scores > 0), listing.totals(scores)[listing.transaction], 1
        )
    stages = [_Stage(np.ones(len(listing), dtype=bool), np.maximum(scores, 0), listing.forced)]
    if listing.declined is not None:
        # Who would not buy prefers no purchase to all, and among the rest still has a favourite.
        declined = listing.declined == 1
        stages = [
            _Stage(stages[0].rows, stages[0].scores * ~declined, np.isnan(listing.declined)),
            _Stage(declined & listing.anywhere(scores > 0), stages[0].scores, stages[0].rows),
        ]
    if (scores < 0).any():
        if listing.declined is None:
            stages[0] = stages[0]._replace(rows=listing.anywhere(scores > 0))
        rest = listing.anywhere((scores < 0) & listing.offers) & (scores <= 0) & listing.offers
        rest &= listing.totals(rest)[listing.transaction] > 1
        stages.append(_Stage(rest, -scores, rest, worst=True))
    return _staged(listing, stages)


def _ranks_in_turn(listing: Listing) -> Listing:
    """The first of all, then the first of the rest, for as long as there are ranks."""
    ranks = np.where(listing.scores > 0, listing.scores, np.inf)
    left, stages = ~listing.marked(listing.unavailable) | np.isfinite(ranks), []
    while (left := left & listing.anywhere(left & np.isfinite(ranks))).any():
        first = left & (-ranks == listing.highest(np.where(left, -ranks, -np.inf)))
        if (tied := first & (listing.totals(first)[listing.transaction] > 1)).any():
            raise listing.fault(f"gives one rank twice{answers.KEY_ADVICE}", tied)
        forced = None if listing.nothing is None else ~listing.anywhere(left & listing.nothing)
        stages.append(_Stage(left, first.astype(np.float64), forced))
        left = left & ~first
        left &= listing.totals(left)[listing.transaction] > 1
    return _staged(replace(listing, role="chosen"), stages)


class _Stage(NamedTuple):
    """One pick of each task: the rows that it was made among."""

    rows: Bools
    scores: Floats
    forced: Bools | None
    worst: bool = False


def _staged(listing: Listing, stages: list[_Stage]) -> Listing:
    if len(stages) == 1 and stages[0].rows.all():
        return replace(listing, scores=stages[0].scores, forced=stages[0].forced)
    if not stages:
        raise listing.table.error("no product is ever chosen, so there is nothing to fit")
    stage, rows = np.nonzero([each.rows for each in stages])
    worst = np.array([each.worst for each in stages])[stage]
    return replace(
        listing.take(rows, listing.transaction[rows].astype(np.int64) * len(stages) + stage),
        scores=np.array([each.scores for each in stages])[stage, rows],
        forced=np.array([listing.marked(each.forced) for each in stages])[stage, rows],
        worst=worst if worst.any() else None,
    )
