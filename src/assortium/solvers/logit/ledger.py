"""What a dive's kernels know of their own search: the best assortment, and the open subproblems."""

from typing import Any, NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import as_int
from assortium.solvers.bnb.node import IN, OUT, Rows
from assortium.solvers.bnb.rows import NONE, add_column, violation
from assortium.solvers.logit.basket import Basket, add_product, empty_basket
from assortium.solvers.logit.model import Model
from assortium.solvers.logit.parts import kernel_part, kernel_part_in_place
from assortium.solvers.tree import TIE

# One record of these numbers is passed by reference. `discarded` is the highest bound among the
# choices that were given up, and `height` counts the subproblems on the stack.
TALLY = np.dtype(
    [(name, np.float64) for name in ("best", "gap", "discarded")]
    + [(name, np.int64) for name in ("nodes", "work", "height")]
)
Tally = Any


class Stack(NamedTuple):
    """A row for each open subproblem."""

    fix: Ints
    prices: Floats  # the level of each class's cut, and then the multiplier of each rule
    bound: Floats


class Partial(NamedTuple):
    """The products that are in, and those that may still join them."""

    fix: Ints  # over the model's products
    free: Ints
    rows: Rows  # over the free products
    basket: Basket
    sales: float
    linear: float


@kernel_part_in_place
def cutoff(tally: Tally) -> float:
    """A subproblem whose bound is no higher than this holds nothing that matters."""
    return tally.best + max(tally.gap, TIE) * abs(tally.best)


@kernel_part_in_place
def give_up(tally: Tally, bound: float) -> bool:
    """Whether `bound` is too low to matter. If so, it is remembered for the final bound."""
    if not bound <= cutoff(tally):
        return False
    tally.discarded = max(tally.discarded, bound)
    return True


@kernel_part
def try_adding(model: Model, partial: Partial, picks: Ints, tally: Tally, best: Ints) -> None:
    """Keep the assortment that the free products `picks` complete, if it is the best so far."""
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
    if sales + linear > tally.best + TIE * abs(tally.best):
        tally.best = sales + linear
        for product, decision in enumerate(partial.fix):
            best[product] = IN if decision == IN else OUT
        for i in picks:
            best[partial.free[i]] = IN
