"""The search state that a worker's kernels hold: the incumbents, and the open subproblems."""

from typing import Any, NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import as_int, kernel, kernel_in_place
from assortium.solvers.engines.logit.basket import Partial, add_product, empty_basket
from assortium.solvers.engines.logit.model import Model
from assortium.solvers.search.pool import TIE
from assortium.solvers.search.rows import IN, NONE, OUT, add_column, violation

MOST_TRIES = 48  # of whole selections in one visit: one for each step of a descent, and a few more
ENOUGH_FOUND = 64  # past these, pairs wait until the floor has been raised

# One record of these numbers is passed by reference. `floor` is the value to beat, `discarded` the
# highest bound among the choices that were given up, `height` counts the subproblems on the stack,
# and `count` the entries of `Incumbents`. `listing` is set in a search for the N best, and
# `has_room` once it is proved that no assortment which fills the size limit matters.
STATE = np.dtype(
    [(name, np.float64) for name in ("floor", "gap", "discarded")]
    + [(name, np.int64) for name in ("nodes", "work", "height", "count")]
    + [(name, np.bool_) for name in ("listing", "exchanges", "has_room")]
)
State = Any


class Stack(NamedTuple):
    """A row for each open subproblem."""

    fix: Ints
    prices: Floats  # the level of each class's cut, and then the multiplier of each rule
    bound: Floats


class Incumbents(NamedTuple):
    """Assortments above the floor: the products IN in `fix`, with `picks[start[j]:start[j + 1]]`.

    A search for the best keeps only the latest, and all in `fix`. A search for the N best keeps
    those of one visit, whose products that are in are the same throughout.
    """

    fix: Ints
    value: Floats
    start: Ints
    picks: Ints


def empty_found(count: int, listing: bool) -> Incumbents:
    """Room for what one visit can find: selections, singles, and the pairs of one product."""
    entries = MOST_TRIES + ENOUGH_FOUND + 2 * count if listing else 1
    picks = np.empty(MOST_TRIES * count + 2 * entries if listing else 0, np.int32)
    return Incumbents(
        np.empty(count, np.int8), np.empty(entries), np.zeros(entries + 1, int), picks
    )


@kernel_in_place
def cutoff(state: State) -> float:
    """A subproblem whose bound is no higher than this holds nothing that matters."""
    return state.floor + max(state.gap, TIE) * abs(state.floor)


@kernel_in_place
def prune(state: State, bound: float) -> bool:
    """Whether `bound` is too low to matter. If so, it is remembered for the final bound."""
    if not bound <= cutoff(state):
        return False
    state.discarded = max(state.discarded, bound)
    return True


@kernel_in_place
def _keep(partial: Partial, picks: Ints, value: float, state: State, found: Incumbents) -> None:
    if not state.listing:
        state.floor, state.count = value, 0
    if state.count == 0:
        for product, decision in enumerate(partial.fix):
            found.fix[product] = IN if decision == IN else OUT
    end = found.start[state.count]
    for i in picks:
        if state.listing:
            found.picks[end], end = partial.free[i], end + 1
        else:
            found.fix[partial.free[i]] = IN
    found.value[state.count], found.start[state.count + 1] = value, end
    state.count += 1


@kernel
def try_adding(
    model: Model, partial: Partial, picks: Ints, state: State, found: Incumbents
) -> None:
    """Keep the assortment that the free products `picks` complete, if it is above the floor."""
    activity = np.zeros(len(partial.rows.lower))
    for i in picks:
        add_column(partial.rows, activity, as_int(i))
    if violation(partial.rows, activity, as_int(NONE), as_int(NONE)) > 0:
        return
    basket, grown = partial.basket, empty_basket(model)
    sales, linear = partial.sales, partial.linear
    for i in picks:
        sales = add_product(model, basket, as_int(partial.free[i]), grown)
        basket, linear = grown, linear + model.linear[partial.free[i]]
    state.work += 2 * len(picks) * len(model.weight)
    if sales + linear > state.floor + TIE * abs(state.floor):
        _keep(partial, picks, sales + linear, state, found)
