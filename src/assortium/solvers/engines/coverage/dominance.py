"""Products that some other product can always stand in for."""

import numpy as np

from assortium.arrays import Bools, Ints
from assortium.compiled import kernel_in_place, kernel_step
from assortium.solvers.engines.coverage.limits import RowLimits
from assortium.solvers.engines.coverage.table import ReachTable


def undominated(
    table: ReachTable, limits: RowLimits, by_reach: Ints, fixed: int, budget: int
) -> Ints:
    """Those of the free products, listed by falling reach, that some best assortment is made of.

    A product can go if another reaches all of its customers and uses no more of any rule. Where
    both are offered it is simply left out, which the rules and a minimum size must allow.
    """
    missing = limits.fewest - fixed
    if missing > 0 and len(limits.ceiling):
        return by_reach
    is_kept = np.ones(len(by_reach), np.bool_)
    mark_dominated(table, limits, by_reach, is_kept, np.empty_like(by_reach), budget)
    if (short := missing - np.count_nonzero(is_kept)) > 0:
        is_kept[np.flatnonzero(~is_kept)[:short]] = True
    return by_reach[is_kept]


@kernel_step
def _dominates(table: ReachTable, limits: RowLimits, other: int, product: int) -> bool:
    for word in range(table.matrix.words):
        row = table.matrix.start + word * table.matrix.stride
        if table.bits[row + product] & ~table.bits[row + other]:
            return False
    for rule in range(len(limits.ceiling)):
        if limits.terms[product, rule] < max(limits.terms[other, rule], 0.0):
            return False
    return True


@kernel_in_place
def mark_dominated(
    table: ReachTable, limits: RowLimits, by_reach: Ints, is_kept: Bools, kept: Ints, budget: int
) -> None:
    """Clear `is_kept` where an earlier product dominates, for up to `budget` comparisons."""
    count = 0
    for place in range(len(by_reach)):
        product, earlier = by_reach[place], 0
        while earlier < count and not _dominates(table, limits, kept[earlier], product):
            earlier += 1
        is_kept[place], kept[count] = earlier == count, product
        count += is_kept[place]
        budget -= earlier
        if budget < 0:
            return
