"""Whether the search over groups would end soon enough to be worth a fresh start."""

from functools import partial
from typing import Any

import numpy as np

from assortium.arrays import Ints
from assortium.problem.mixture import LogitMixture
from assortium.solvers.engines.groups import first_choice, logit
from assortium.solvers.engines.groups.hierarchy import Groups, build_groups
from assortium.solvers.engines.groups.worker import Open, Worker
from assortium.solvers.search.pool import Incumbent, SolutionPool
from assortium.solvers.search.rows import IN, dense_rows, propagate, size_range
from assortium.solvers.search.tree import TreeSearch, Trial, Verdict
from assortium.solvers.task import Task, tiny_task

STAKE = 24  # it takes over once its forecast is at most this many times the work already spent


class Trials:
    """A better incumbent lowers the forecast, so there is a trial each time the work doubles.

    The search's product i is the task's `order[i]`, which only a logit mixture may change.
    """

    def __init__(self, task: Task[Any], order: Ints | None = None) -> None:
        self.instance, rows = task.instance, dense_rows(task.rules)
        self.order = np.arange(len(task.feasible)) if order is None else order
        self.rows = rows._replace(matrix=np.ascontiguousarray(rows.matrix[:, self.order]))
        self.groups: Groups | None = None

    def next(self, search: TreeSearch[Any]) -> Trial:
        pool = search.pool and search.pool.fork()
        return partial(self._judge, search, search.best, pool, search.work)

    def worker(self, search: TreeSearch[Any]) -> Worker | None:
        """One that holds the whole problem: a line for each size. None if no product is free."""
        stack = self.whole(search.scale, search.stop)
        return self.groups and Worker(stack, *search.basics(), groups=self.groups)

    def whole(self, scale: float, stop: Ints) -> list[Open]:
        fix = np.zeros(len(self.order), np.int8)
        propagate(self.rows, fix)
        if fix.all():
            return []
        self.groups = self.groups or self._build(fix, scale, stop)
        nodes, (fewest, most) = len(self.groups.child), size_range(self.rows)
        forced = np.arange(nodes - np.count_nonzero(fix == IN), nodes, dtype=np.int32)
        sizes = range(
            max(fewest - len(forced), 0), min(most - len(forced), self.groups.size[0]) + 1
        )
        return [Open(np.pad(forced, (0, size)), np.inf) for size in reversed(sizes)]

    def _build(self, fix: Ints, scale: float, stop: Ints) -> Groups:
        instance, products = self.instance, self.instance.products
        if isinstance(instance, LogitMixture):
            preferences = logit.preferences(instance, self.order)
        else:
            preferences = first_choice.preferences(instance)
        money = np.c_[products.revenue, -products.fixed_cost][self.order] / scale
        return build_groups(preferences, money, self.rows, fix, stop)

    def _judge(
        self, search: TreeSearch[Any], best: Incumbent, pool: SolutionPool | None, spent: int
    ) -> Verdict:
        if (worker := self.worker(search)) is None:
            return Verdict(best)
        worker.best, worker.pool = best, pool
        if worker.forecast(search.settings.seed) <= STAKE * spent:
            return Verdict(best, worker)
        return Verdict(best, wait=spent)


def _load(task: Task[Any]) -> None:
    trials, stop = Trials(task), np.zeros(1, np.int8)
    stack, nothing = trials.whole(1.0, stop), Incumbent(0.0, np.empty(0, np.int64))
    if trials.groups:
        worker = Worker(stack, nothing, 0.0, 0.0, stop, groups=trials.groups)
        worker.forecast(0)
        worker.run(0)


def load_for_rankings() -> None:
    _load(tiny_task())


def load_for_logit() -> None:
    task: Task[Any] = tiny_task()
    _load(task._replace(instance=LogitMixture.build(task.instance.products, [[0.0, 1.0, 2.0]])))
