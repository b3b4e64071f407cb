"""One thread's stack of subproblems, handed to the kernels and back."""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.solvers.engines.logit.branching import MOST_CHILDREN
from assortium.solvers.engines.logit.ledger import TALLY, Finds, Stack, empty_finds
from assortium.solvers.engines.logit.model import Model
from assortium.solvers.engines.logit.visit import explore
from assortium.solvers.engines.rankings.node import IN
from assortium.solvers.search.tree import Incumbent, TreeDive

SPARE_ROWS = 4 * MOST_CHILDREN  # by which a stack may grow in one run
LOWEST = -1e100  # in place of a floor of -inf, as the kernels add a share of its size to it


class Open(NamedTuple):
    """A subproblem that waits its turn: one row of a `Stack`."""

    fix: Ints
    prices: Floats
    bound: float


@dataclass
class Dive(TreeDive[Open]):
    model: Model = field(kw_only=True)
    exchanges: bool = field(default=True, kw_only=True)

    def run(self, budget: int) -> Self:
        self.nodes = self.work = 0
        finds = empty_finds(len(self.model.revenue), listing=False)
        if self._explore(finds, budget):
            self.best = Incumbent(float(finds.value[0]), np.flatnonzero(finds.fix == IN))
        return self

    def _explore(self, finds: Finds, budget: int) -> int:
        """Work on the stack, and give the number of assortments that are left in `finds`."""
        height, (fix, prices, _) = len(self.stack), self.stack[0]
        rows = height + SPARE_ROWS
        stack = Stack(
            np.empty((rows, len(fix)), np.int8), np.empty((rows, len(prices))), np.empty(rows)
        )
        for row, subproblem in enumerate(self.stack):
            stack.fix[row], stack.prices[row], stack.bound[row] = subproblem
        floor = max(self.floor, LOWEST)
        state = self.discarded, self.nodes, self.work, height, 0
        modes = self.shortlist is not None, self.exchanges
        tally = np.array([(floor, self.gap, *state, *modes)], np.dtype((np.record, TALLY)))
        explore(self.model, stack, tally, finds, budget, self.stop)
        self.discarded, self.nodes, self.work, height, found = tally.item()[2:7]
        self.stack = [Open(*row) for row in zip(*(part[:height] for part in stack), strict=True)]
        return int(found)
