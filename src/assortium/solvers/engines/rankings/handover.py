"""When a search for revenue that runs long tries its successor.

The successor's package is imported and loaded only once a trial is due.
"""

import math
from typing import Protocol

from assortium.solvers.engines.groups import GROUPS
from assortium.solvers.engines.rankings import PAIRWISE, successor
from assortium.solvers.engines.rankings.search import Search
from assortium.solvers.search.loading import Engine
from assortium.solvers.search.pool import SolutionPool
from assortium.solvers.search.rows import size_range
from assortium.solvers.search.tree import Trial, Verdict
from assortium.solvers.task import Outcome, Task

# Work, in passes over the entries. A trial costs about 200 of them.
PATIENCE = {PAIRWISE: 600, GROUPS: 200}
LEAST_WORK = 100_000_000  # a search that ends before this should load no further kernels
EARLY = 15  # pairwise cuts are tried so many times sooner if the gap is then wide
EARLY_FOR_LIST = 5  # whose bound means little until the list has been filled
WIDE_GAP = 0.28  # of what an average product of the best assortment earns


class Trials(Protocol):
    def next(self, search: Search) -> Trial: ...


class HandingOver(Search):
    def __init__(self, task: Task, engine: Engine) -> None:
        super().__init__(task)
        self.task, self.engine = task, engine
        self.trials: Trials | None = None
        pairs = len(self.root.tiles.weight) ** 2 if engine == PAIRWISE else 0
        self.due = max(LEAST_WORK, PATIENCE[engine] * max(len(self.root.tiles.item), pairs))
        early = EARLY if self.pool is None else EARLY_FOR_LIST
        self.next_trial = self.due / early if engine == PAIRWISE else self.due

    def trial(self) -> Trial:
        if self.pool is not None and not self._is_ready(self.pool):
            return self._later(self.work)
        if self.trials is None:
            gap = (self.open_bound() - self.best.value) * len(self.best.products)
            if self.work < self.due and gap < WIDE_GAP * abs(self.best.value):
                return self._later(self.due - self.work)
            self.trials = self.engine.load()(self.task)
        return self.trials.next(self)

    def _is_ready(self, pool: SolutionPool) -> bool:
        """A successor needs a cutoff, and is slow among the padded copies of a short entry."""
        most = size_range(self.root.rows)[1]
        has_room = any(len(entry.products) < most for entry in pool.entries)
        return pool.floor > -math.inf and not (has_room and pool.padding.is_possible)

    def _later(self, wait: float) -> Trial:
        verdict = Verdict(self.best, wait=wait)
        return lambda: verdict


def solve_bnb(task: Task) -> Outcome:
    engine = successor(task)
    return (HandingOver(task, engine) if engine else Search(task)).run()
