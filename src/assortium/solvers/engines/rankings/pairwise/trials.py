"""Whether the envy bound is so much tighter that its dearer nodes pay."""

from functools import partial
from typing import Any

import numpy as np

from assortium.solvers.engines.rankings.pairwise.alternatives import ListingDive
from assortium.solvers.engines.rankings.pairwise.dive import PROBE, Dive, Open
from assortium.solvers.engines.rankings.pairwise.market import build_market
from assortium.solvers.engines.rankings.pairwise.relax import relax
from assortium.solvers.engines.rankings.root import build_root
from assortium.solvers.engines.rankings.search import Search
from assortium.solvers.search.tree import Incumbent, Trial, Verdict
from assortium.solvers.task import Task, tiny_task

LEFT_OF_GAP = 0.5, 0.85  # the most that the bound may leave of the gap, in each of two trials
WAIT = 80  # times the work of a trial, until the second


class Trials:
    """The first starts a quick search. The second starts afresh, and probes its branches."""

    def __init__(self, task: Task) -> None:
        self.task, self.count, self.has_taken_over = task, 0, False

    def next(self, search: Search) -> Trial:
        dive = self.dive(search, search.best)
        dive.probes, self.count = self.count > 0, self.count + 1
        return partial(self._judge, dive, search.open_bound())

    def dive(self, search: Search, best: Incumbent) -> Dive:
        """One that holds the whole problem."""
        market, point = build_market(self.task.instance, search.root)
        whole = Open(np.zeros(search.count, np.int8), point, np.inf)
        basics = [whole], best, search.settings.gap, search.grid, search.stop
        own: dict[str, Any] = {"market": market, "root": search.root, "seed": search.settings.seed}
        if search.shortlist is None:
            return Dive(*basics, **own)
        return ListingDive(*basics, **own, shortlist=search.shortlist.fork())

    def _judge(self, dive: Dive, bound: float) -> Verdict:
        estimate, value = dive.bound_root(), dive.best.value
        self.has_taken_over |= estimate - value <= LEFT_OF_GAP[dive.probes] * (bound - value)
        wait = np.inf if dive.probes else WAIT * dive.work
        return Verdict(dive.best, dive if self.has_taken_over else None, wait)


def load_kernels() -> None:
    task = tiny_task()
    market, point = build_market(task.instance, build_root(task.instance, task.rules).node)
    relax(market, np.zeros(len(point.x), np.int8), point, 0.0, PROBE, np.zeros(1, np.int8))
