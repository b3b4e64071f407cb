"""What the rules leave to be chosen."""

import math
from typing import NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.problem.constraints import SIZE_ROW, Rules
from assortium.solvers.feasibility import decided


class FreeRules(NamedTuple):
    """`lower <= x @ columns <= upper` over the free products, whose number is one of `sizes`."""

    sizes: range
    columns: Floats
    lower: Floats
    upper: Floats

    def plain_count(self, enough: float) -> int:
        """The number of assortments, up to `enough`. 0 if there are rules beyond the size."""
        count = 0
        for size in self.sizes if len(self.lower) == 0 else ():
            count += math.comb(len(self.columns), min(size, len(self.columns) - size, 64))
            if count > enough:
                return int(enough) + 1
        return count

    def may_hold(self, activity: Floats) -> Bools:
        """Whether further products could still bring each set within every rule."""
        fall, rise = np.minimum(self.columns, 0).sum(0), np.maximum(self.columns, 0).sum(0)
        return np.asarray(
            ((activity + fall <= self.upper) & (activity + rise >= self.lower)).all(1)
        )


def open_choices(rules: Rules) -> tuple[Bools, Ints, FreeRules]:
    """The products that the rules force in, the free ones, and the rules that can still fail."""
    matrix, (lower, upper) = rules.matrix.toarray(), rules.widened()
    inside, outside = decided(rules) if len(lower) > 1 else np.zeros((2, matrix.size), dtype=bool)
    free = np.flatnonzero(~(inside | outside))
    used, columns = matrix[:, inside].sum(axis=1), matrix[:, free].T
    lower, upper = lower - used, upper - used
    can_fail = (np.minimum(columns, 0).sum(0) < lower) | (np.maximum(columns, 0).sum(0) > upper)
    fewest, most = max(lower[SIZE_ROW], 0), upper[SIZE_ROW]
    can_fail[SIZE_ROW] = False
    columns, lower, upper = columns[:, can_fail], lower[can_fail], upper[can_fail]
    sizes = range(math.ceil(fewest), math.floor(min(most, _most_products(columns, upper))) + 1)
    return inside, free, FreeRules(sizes, columns, lower, upper)


def _most_products(columns: Floats, upper: Floats) -> int:
    """No more fit, as each rule in turn limits those of its products that no earlier one has."""
    unlimited, most = np.ones(len(columns), dtype=bool), 0
    for terms, room in zip(columns.T, upper - np.minimum(columns, 0).sum(0), strict=True):
        members = unlimited & (terms > 0)
        fitting = np.cumsum(np.sort(terms[members])) <= room
        if not fitting.all():
            most += int(fitting.sum())
            unlimited &= ~members
    return int(most + np.count_nonzero(unlimited))
