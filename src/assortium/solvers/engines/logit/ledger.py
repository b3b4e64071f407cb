"""What a dive's kernels know of their own search: the best assortment, and the open subproblems."""

from typing import Any, NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import as_int, kernel, kernel_in_place
from assortium.solvers.engines.logit.basket import Basket, add_product, empty_basket
from assortium.solvers.engines.logit.model import Model
from assortium.solvers.engines.rankings.node import IN, OUT, Rows
from assortium.solvers.engines.rankings.rows import NONE, add_column, violation
from assortium.solvers.search.tree import TIE

MOST_TRIES = 48  # of whole selections in one visit: one for each step of a descent, and a few more
ENOUGH_FINDS = 64  # past these, pairs wait until the floor has been raised

# One record of these numbers is passed by reference. `floor` is the value to beat, `discarded` the
# highest bound among the choices that were given up, `height` counts the subproblems on the stack,
# and `found` the entries of `Finds`. `listing` is set in a search for the N best.
TALLY = np.dtype(
    [(name, np.float64) for name in ("floor", "gap", "discarded")]
    + [(name, np.int64) for name in ("nodes", "work", "height", "found")]
    + [(name, np.bool_) for name in ("listing", "exchanges")]
)
Tally = Any


class Stack(NamedTuple):
    """A row for each open subproblem."""

    fix: Ints
    prices: Floats  # the level of each class's cut, and then the multiplier of each rule
    bound: Floats


class Finds(NamedTuple):
    """Assortments above the floor: the products IN in `fix`, with `picks[start[j]:start[j + 1]]`.

    A search for the best keeps only the latest, and all in `fix`. A search for the N best keeps
    those of one visit, whose products that are in are the same throughout.
    """

    fix: Ints
    value: Floats
    start: Ints
    picks: Ints


def empty_finds(count: int, listing: bool) -> Finds:
    """Room for what one visit can find: selections, singles, and the pairs of one product."""
    entries = MOST_TRIES + ENOUGH_FINDS + 2 * count if listing else 1
    picks = np.empty(MOST_TRIES * count + 2 * entries if listing else 0, np.int32)
    return Finds(np.empty(count, np.int8), np.empty(entries), np.zeros(entries + 1, int), picks)


class Partial(NamedTuple):
    """The products that are in, and those that may still join them."""

    fix: Ints  # over the model's products
    free: Ints
    rows: Rows  # over the free products
    basket: Basket
    sales: float
    linear: float


@kernel_in_place
def cutoff(tally: Tally) -> float:
    """A subproblem whose bound is no higher than this holds nothing that matters."""
    return tally.floor + max(tally.gap, TIE) * abs(tally.floor)


@kernel_in_place
def give_up(tally: Tally, bound: float) -> bool:
    """Whether `bound` is too low to matter. If so, it is remembered for the final bound."""
    if not bound <= cutoff(tally):
        return False
    tally.discarded = max(tally.discarded, bound)
    return True


@kernel_in_place
def _keep(partial: Partial, picks: Ints, value: float, tally: Tally, finds: Finds) -> None:
    if not tally.listing:
        tally.floor, tally.found = value, 0
    if tally.found == 0:
        for product, decision in enumerate(partial.fix):
            finds.fix[product] = IN if decision == IN else OUT
    end = finds.start[tally.found]
    for i in picks:
        if tally.listing:
            finds.picks[end], end = partial.free[i], end + 1
        else:
            finds.fix[partial.free[i]] = IN
    finds.value[tally.found], finds.start[tally.found + 1] = value, end
    tally.found += 1


@kernel
def try_adding(model: Model, partial: Partial, picks: Ints, tally: Tally, finds: Finds) -> None:
    """Keep the assortment that the free products `picks` complete, if it is above the floor."""
    activity = np.zeros(len(partial.rows.lower))
    for i in picks:
        add_column(partial.rows, activity, as_int(i), 1.0)
    if violation(partial.rows, activity, as_int(NONE), as_int(NONE)) > 0:
        return
    basket, grown = partial.basket, empty_basket(model)
    sales, linear = partial.sales, partial.linear
    for i in picks:
        sales = add_product(model, basket, as_int(partial.free[i]), grown)
        basket, linear = grown, linear + model.linear[partial.free[i]]
    tally.work += 2 * len(picks) * len(model.weight)
    if sales + linear > tally.floor + TIE * abs(tally.floor):
        _keep(partial, picks, sales + linear, tally, finds)
