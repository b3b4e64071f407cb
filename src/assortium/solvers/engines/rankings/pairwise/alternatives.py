"""The worker under pairwise consistency cuts that looks for the N best assortments."""

from dataclasses import dataclass

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.solvers.engines.rankings.local_search import price_moves
from assortium.solvers.engines.rankings.neighbours import NeighbourSearch
from assortium.solvers.engines.rankings.pairwise.branching import UNDECIDED
from assortium.solvers.engines.rankings.pairwise.worker import Open, Worker
from assortium.solvers.search.additions import offer_alone
from assortium.solvers.search.rows import FREE, IN, OUT


@dataclass(kw_only=True)
class PoolWorker(NeighbourSearch[Open], Worker):
    def _visit(self, subproblem: Open) -> None:
        if not self.pool.padding.dooms(*_inside_and_free(subproblem.fix)):
            super()._visit(subproblem)
        self._explore_entries()

    def _take_leaf(self, fix: Ints) -> None:
        rows, offered = self.root.rows, fix == IN
        value, activity = price_moves(self.root, offered).value, rows.matrix @ offered
        offer_alone(self, rows, activity, value, np.flatnonzero(offered))

    def _branch(self, subproblem: Open, demand: Floats) -> None:
        """Once the point wants no further product, most of those that are left would only pad."""
        fix, point, _, _ = subproblem
        inside, free = _inside_and_free(fix)
        if len(free) and point.x[free].max() < UNDECIDED:
            fix[free[self.pool.padding.barred(inside, free)]] = OUT
        super()._branch(subproblem, demand)


def _inside_and_free(fix: Ints) -> tuple[Ints, Ints]:
    return np.flatnonzero(fix == IN), np.flatnonzero(fix == FREE)
