"""The rules, in the form that the kernels check as they add one product after another."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import kernel_in_place, kernel_step
from assortium.problem.constraints import Rules
from assortium.solvers.feasibility import decided


class RowLimits(NamedTuple):
    """An assortment has `fewest` to `most` products, whose `terms` sum to at most `ceiling`."""

    fewest: int
    most: int
    terms: Floats  # products by rows
    ceiling: Floats
    least: Floats  # each row's lowest and highest term among the free products
    highest: Floats

    def allow(self, products: Ints) -> bool:
        fits = self.fewest <= len(products) <= self.most
        return fits and bool((self.terms[products].sum(axis=0) <= self.ceiling).all())


def limits_of(rules: Rules) -> tuple[RowLimits, Ints, Ints]:
    """The limits, the products that they force in, and those that they leave free."""
    count = rules.matrix.shape[1]
    fewest, most = int(max(rules.min_size, 0)), int(min(rules.max_size, count))
    if len(rules.lower) == 1:
        limits = RowLimits(fewest, most, np.zeros((count, 0)), *np.zeros((3, 0)))
        return limits, np.arange(0), np.arange(count)
    inside, outside = decided(rules)
    free = ~(inside | outside)
    matrix, (lower, upper) = rules.matrix.toarray()[1:], rules.widened()
    rows, ceiling = np.vstack([matrix, -matrix]), np.append(upper[1:], -lower[1:])
    left, terms = ceiling - rows[:, inside].sum(axis=1), rows[:, free]
    room = _room(terms, left, np.append(rules.owner[1:], -rules.owner[1:]))
    binds = np.maximum(terms, 0.0).sum(axis=1) > left
    limits = RowLimits(
        fewest,
        min(most, int(inside.sum()) + room),
        np.ascontiguousarray(rows[binds].T),
        ceiling[binds],
        terms[binds].min(axis=1, initial=np.inf),
        terms[binds].max(axis=1, initial=-np.inf),
    )
    return limits, np.flatnonzero(inside), np.flatnonzero(free)


def _room(terms: Floats, left: Floats, owner: Ints) -> int:
    """How many products can be added at most, going by the sum of each rule's rows."""
    room, finite = terms.shape[1], np.isfinite(left)
    for rule in np.unique(owner[finite]):
        rows = finite & (owner == rule)
        fits = np.cumsum(np.sort(terms[rows].sum(axis=0))) <= left[rows].sum()
        room = min(room, int(np.flatnonzero(fits).max(initial=-1)) + 1)
    return int(room)


@kernel_in_place
def add_up(limits: RowLimits, products: Ints, count: int, used: Floats) -> None:
    """Set `used` to the sum of the terms of the first `count` products."""
    for row in range(len(used)):
        used[row] = 0.0
        for place in range(count):
            used[row] += limits.terms[products[place], row]


@kernel_step
def fits(limits: RowLimits, used: Floats, product: int) -> bool:
    """Whether every row holds once `product` is added."""
    for row in range(len(used)):
        if used[row] + limits.terms[product, row] > limits.ceiling[row]:
            return False
    return True
