"""The exclusion-set formulation: z_E says whether any product of the set E is offered."""

from functools import partial
from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.problem.constraints import Rules
from assortium.problem.rankings import Rankings
from assortium.solvers.mip.backends.program import Program
from assortium.solvers.mip.formulations.base import Scaled, Size, assemble, unit_rows
from assortium.solvers.mip.formulations.direct import solve_formulation


class Continuations(NamedTuple):
    """The distinct pairs (E, i): `before` numbers E (-1 if empty) and `after` numbers E + i."""

    before: Ints
    after: Ints
    product: Ints
    weight: Floats
    set_count: int

    def size(self, product_count: int) -> Size:
        return Size(product_count + self.set_count, 3 * len(self.product) + self.set_count)


def prefix_sets(rankings: Rankings, product_count: int, seed: int = 0) -> tuple[Ints, int]:
    """Number the set of products up to each entry, so that equal sets share a number.

    A set is known by the sum of its products' random 64-bit keys. A second, independent sum must
    agree within each number, which leaves a chance of 2^-128 for any two sets to be confused.
    """
    keys = np.random.default_rng(seed).integers(2**64, size=(2, product_count), dtype=np.uint64)
    running = np.zeros((2, len(rankings.items) + 1), dtype=np.uint64)
    np.cumsum(keys[:, rankings.items], axis=1, out=running[:, 1:])
    sums = running[:, 1:] - running[:, rankings.starts[rankings.owners]]
    _, first, number = np.unique(sums[0], return_index=True, return_inverse=True)
    if (sums[1] != sums[1][first[number]]).any():
        return prefix_sets(rankings, product_count, seed + 1)
    return number, len(first)


def continuations(data: Scaled) -> Continuations:
    rankings, count = data.rankings, len(data.revenue)
    after, set_count = prefix_sets(rankings, count)
    before = np.roll(after, 1)
    before[rankings.starts[:-1]] = -1
    _, first, pair = np.unique(
        after * count + rankings.items, return_index=True, return_inverse=True
    )
    weight = np.bincount(pair, data.weights[rankings.owners]).astype(np.float64)
    return Continuations(before[first], after[first], rankings.items[first], weight, set_count)


def final_set_count(data: Scaled) -> int:
    """The number of distinct sets that end a ranking."""
    after, _ = prefix_sets(data.rankings, len(data.revenue))
    return len(np.unique(after[data.rankings.starts[1:] - 1]))


def xset_size(data: Scaled) -> Size:
    return continuations(data).size(len(data.revenue))


def build_xset(data: Scaled, rules: Rules) -> tuple[Program, Size]:
    pairs, count = continuations(data), len(data.revenue)
    width = count + pairs.set_count
    offered, reached = unit_rows(pairs.product, width), unit_rows(count + pairs.after, width)
    bought = reached - unit_rows(np.where(pairs.before < 0, -1, count + pairs.before), width)
    objective = (pairs.weight * data.revenue[pairs.product]) @ bought
    objective[:count] = -data.fixed_cost
    blocks = [(-bought, 0.0), (bought - offered, 0.0), (offered - reached, 0.0)]
    return assemble(objective, blocks, rules), pairs.size(count)


solve_xset = partial(solve_formulation, build_xset)
relax_xset = partial(solve_formulation, build_xset, relaxed=True)
