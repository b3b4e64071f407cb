"""One thread's stack of subproblems, handed to the kernels and back."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.problem.constraints import SIZE_ROW
from assortium.solvers.engines.logit.branching import MOST_CHILDREN
from assortium.solvers.engines.logit.model import Model
from assortium.solvers.engines.logit.state import STATE, Incumbents, Stack, empty_found
from assortium.solvers.engines.logit.visit import explore
from assortium.solvers.search.pool import Incumbent
from assortium.solvers.search.rows import IN, size_range
from assortium.solvers.search.worker import SubtreeWorker

SPARE_ROWS = 4 * MOST_CHILDREN  # by which a stack may grow in one run
LOWEST = -1e100  # in place of a floor of -inf, as the kernels add a share of its size to it


class Open(NamedTuple):
    """A subproblem that waits its turn: one row of a `Stack`."""

    fix: Ints
    prices: Floats
    bound: float


@dataclass
class Worker(SubtreeWorker[Open]):
    model: Model = field(kw_only=True)
    exchanges: bool = field(default=True, kw_only=True)
    has_room: bool = field(default=False, kw_only=True)

    def run(self, budget: int) -> Self:
        self.nodes = self.work = 0
        found = empty_found(len(self.model.revenue), listing=False)
        if self._explore(found, budget):
            self.best = Incumbent(float(found.value[0]), np.flatnonzero(found.fix == IN))
        return self

    def copy(self) -> Self:
        return replace(self, stack=self.stack.copy())

    def leave_room(self, budget: int) -> bool:
        """Try to prove that no assortment which fills the size limit matters, and then use that."""
        rows, full = self.model.rows, self.copy()
        lower = rows.lower.copy()
        lower[SIZE_ROW] = size_range(rows)[1]
        full.model = self.model._replace(rows=rows._replace(lower=lower))
        self.has_room = not full.run(budget).stack and full.best is self.best
        self.discarded = max(self.discarded, full.discarded) if self.has_room else self.discarded
        return self.has_room

    def _explore(self, found: Incumbents, budget: int) -> int:
        """Work on the stack, and give the number of assortments that are left in `found`."""
        height, (fix, prices, _) = len(self.stack), self.stack[0]
        rows = height + SPARE_ROWS
        stack = Stack(
            np.empty((rows, len(fix)), np.int8), np.empty((rows, len(prices))), np.empty(rows)
        )
        for row, subproblem in enumerate(self.stack):
            stack.fix[row], stack.prices[row], stack.bound[row] = subproblem
        floor = max(self.floor, LOWEST)
        counts = self.discarded, self.nodes, self.work, height, 0
        modes = self.pool is not None, self.exchanges, self.has_room
        state = np.array([(floor, self.gap, *counts, *modes)], np.dtype((np.record, STATE)))
        explore(self.model, stack, state, found, budget, self.stop)
        self.discarded, self.nodes, self.work, height, count = state.item()[2:7]
        self.stack = [Open(*row) for row in zip(*(part[:height] for part in stack), strict=True)]
        return int(count)
