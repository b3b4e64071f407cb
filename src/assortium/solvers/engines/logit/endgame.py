"""The last one or two places of an assortment, filled by enumeration."""

import numpy as np

from assortium.arrays import Floats
from assortium.compiled import as_int, kernel
from assortium.solvers.engines.logit.basket import Partial, add_product, empty_basket, single_gains
from assortium.solvers.engines.logit.model import Model
from assortium.solvers.engines.logit.state import ENOUGH_FOUND, Incumbents, State, prune, try_adding
from assortium.solvers.search.rows import OUT
from assortium.solvers.search.selection import largest

PAIR_WORK = 20_000_000  # after this much, the rest of the pairs go back on the stack


@kernel
def try_singles(model: Model, partial: Partial, state: State, found: Incumbents) -> None:
    """Try adding no product, and each one on its own."""
    gains, pick = np.empty(len(partial.free)), np.empty(1, np.int32)
    try_adding(model, partial, pick[:0], state, found)
    single_gains(model, partial.basket, partial.free, gains)
    state.work += len(gains) * len(model.weight)
    for i, gain in enumerate(gains):
        if partial.sales + partial.linear + gain > state.floor:
            pick[0] = i
            try_adding(model, partial, pick, state, found)


@kernel
def try_pairs(
    model: Model, partial: Partial, offset: float, slope: Floats, state: State, found: Incumbents
) -> bool:
    """Try the pairs whose slopes leave them a chance. False if only some products are done with.

    Those are fixed out. Sets of fewer than two products are not tried.
    """
    order, limit = largest(slope, len(slope)), state.work + PAIR_WORK
    products, gains = np.empty(len(order), np.int32), np.empty(len(order))
    for place, i in enumerate(order):
        products[place] = partial.free[i]
    grown, pair, end = empty_basket(model), np.empty(2, np.int32), len(order)
    for first, i in enumerate(order):
        while end > first + 1 and prune(state, offset + slope[i] + slope[order[end - 1]]):
            end -= 1
        if end <= first + 1:
            break
        if state.work > limit or (first > 0 and state.count > ENOUGH_FOUND):
            return False
        sales = add_product(model, partial.basket, as_int(products[first]), grown)
        value = sales + partial.linear + model.linear[products[first]]
        single_gains(model, grown, products[first + 1 : end], gains)
        state.work += (end - first) * len(model.weight)
        for second in range(first + 1, end):
            if value + gains[second - first - 1] > state.floor:
                pair[0], pair[1] = i, order[second]
                try_adding(model, partial, pair, state, found)
        partial.fix[products[first]] = OUT
    return True
