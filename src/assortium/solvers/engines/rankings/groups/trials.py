"""Whether the search over groups would end soon enough to be worth a fresh start."""

from functools import partial

import numpy as np

from assortium.solvers.engines.rankings.groups.hierarchy import Groups, build_groups
from assortium.solvers.engines.rankings.groups.worker import Open, Worker
from assortium.solvers.engines.rankings.search import Search
from assortium.solvers.search.pool import Incumbent, SolutionPool
from assortium.solvers.search.rows import FREE, IN, propagate, size_range
from assortium.solvers.search.tree import Trial, Verdict
from assortium.solvers.task import Task, tiny_task

STAKE = 24  # it takes over once its forecast is at most this many times the work already spent


class Trials:
    """A better incumbent lowers the forecast, so there is a trial each time the work doubles."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.groups: Groups | None = None

    def next(self, search: Search) -> Trial:
        pool = search.pool and search.pool.fork()
        return partial(self._judge, search, search.best, pool, search.work)

    def worker(self, search: Search) -> Worker | None:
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
        return Worker(stack, *search.basics(), groups=self.groups)

    def _judge(
        self, search: Search, best: Incumbent, pool: SolutionPool | None, spent: int
    ) -> Verdict:
        if (worker := self.worker(search)) is None:
            return Verdict(best)
        worker.best, worker.pool = best, pool
        if worker.forecast(search.settings.seed) <= STAKE * spent:
            return Verdict(best, worker)
        return Verdict(best, wait=spent)


def load_kernels() -> None:
    search = Search(task := tiny_task())
    if worker := Trials(task).worker(search):
        worker.forecast(0)
        worker.run(0)
