"""Whether the search over groups would end soon enough to be worth a fresh start."""

from functools import partial

import numpy as np

from assortium.solvers.engines.rankings.groups.dive import Dive, Open
from assortium.solvers.engines.rankings.groups.hierarchy import Groups, build_groups
from assortium.solvers.engines.rankings.node import FREE, IN
from assortium.solvers.engines.rankings.rows import propagate, size_range
from assortium.solvers.engines.rankings.search import Search
from assortium.solvers.search.pool import Shortlist
from assortium.solvers.search.tree import Incumbent, Trial, Verdict
from assortium.solvers.task import Task, tiny_task

STAKE = 24  # it takes over once its forecast is at most this many times the work already spent


class Trials:
    """A better incumbent lowers the forecast, so there is a trial each time the work doubles."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.groups: Groups | None = None

    def next(self, search: Search) -> Trial:
        shortlist = search.shortlist and search.shortlist.fork()
        return partial(self._judge, search, search.best, shortlist, search.work)

    def dive(self, search: Search, best: Incumbent) -> Dive | None:
        """One that holds the whole problem: a line for each size. None if no product is free."""
        root, fix = search.root, np.zeros(search.count, np.int8)
        propagate(root.rows, fix)
        if fix.all():
            return None
        if self.groups is None:
            self.groups = build_groups(
                self.task.instance, root, fix == FREE, fix == IN, search.stop
            )
        nodes, (fewest, most) = len(self.groups.child), size_range(root.rows)
        forced = np.arange(nodes - np.count_nonzero(fix == IN), nodes, dtype=np.int32)
        sizes = range(
            max(fewest - len(forced), 0), min(most - len(forced), self.groups.size[0]) + 1
        )
        stack = [Open(np.pad(forced, (0, size)), np.inf) for size in reversed(sizes)]
        return Dive(stack, best, search.settings.gap, search.grid, search.stop, groups=self.groups)

    def _judge(
        self, search: Search, best: Incumbent, shortlist: Shortlist | None, spent: int
    ) -> Verdict:
        if (dive := self.dive(search, best)) is None:
            return Verdict(best)
        dive.shortlist = shortlist
        if dive.forecast(search.settings.seed) <= STAKE * spent:
            return Verdict(best, dive)
        return Verdict(best, wait=spent)


def load_kernels() -> None:
    search = Search(task := tiny_task())
    if dive := Trials(task).dive(search, search.best):
        dive.forecast(0)
        dive.run(0)
