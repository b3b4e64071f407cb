"""The tree search for logit mixtures: its root and its restarts."""

from functools import cached_property, partial
from typing import Any

import numpy as np

from assortium.arrays import Bools, Ints
from assortium.problem.constraints import compile_rules
from assortium.problem.mixture import LogitMixture
from assortium.solvers.engines.groups import LOGIT_GROUPS, MOST_UTILITY, suits_groups
from assortium.solvers.engines.logit.alternatives import PoolWorker, usable_products
from assortium.solvers.engines.logit.local_search import improve
from assortium.solvers.engines.logit.model import Model, build_model
from assortium.solvers.engines.logit.one_class import solve_one_class
from assortium.solvers.engines.logit.worker import Open, Worker
from assortium.solvers.search.loading import load
from assortium.solvers.search.pool import Incumbent, SolutionPool
from assortium.solvers.search.rows import IN, NONE, OUT, size_range
from assortium.solvers.search.tree import Restart, TreeSearch, Trial, Verdict, stop_in_time
from assortium.solvers.task import Outcome, Settings, Task

LONG_SEARCH = 200_000_000  # work; a search that ends before this should load no further kernels
ROOM_SHARE = 8  # the work so far, over what a proof that the size limit is slack may take


def restart(
    model: Model, best: Incumbent, number: int, seed: int, stop: Ints
) -> tuple[Incumbent, int]:
    """Local search from `best` at first, and then in turn from part of it and from random sets."""
    rng = np.random.default_rng([seed, number])
    offered = np.full(len(model.revenue), OUT, np.int8)
    kept = 1.0 if number == 0 else 0.6 * (number % 2)
    offered[best.products[rng.random(len(best.products)) < kept]] = IN
    if number:
        offered[rng.integers(len(offered), size=1 + len(best.products) // 4)] = IN
    value, work = improve(model, offered, stop)
    return Incumbent(value, np.flatnonzero(offered == IN)), work


class Search(TreeSearch[Open]):
    """With `starts_at_optimum`, `task.feasible` is the optimum of one class under size limits."""

    def __init__(self, task: Task[LogitMixture], starts_at_optimum: bool = False) -> None:
        self.model, self.order, scale = build_model(task.instance, task.rules)
        value = task.instance.value(task.feasible) if task.feasible.any() else 0.0
        start = Incumbent(value / scale, np.flatnonzero(task.feasible[self.order]))
        pool = SolutionPool.of(task, scale, self.order)
        super().__init__(task.settings, len(self.order), start, scale, pool=pool)
        self.task, self.starts_at_optimum = task, starts_at_optimum
        mixture = task.instance
        few_of_many = suits_groups(task, mixture.weights)
        self.suits_groups = few_of_many and mixture.utilities.max() <= MOST_UTILITY
        if pool is None:
            self.next_trial = LONG_SEARCH

    def root_worker(self) -> Worker:
        levels, multipliers = np.full(len(self.model.weight), np.inf), self.model.rows.multiplier
        whole = Open(np.zeros(self.count, np.int8), np.append(levels, multipliers), np.inf)
        if self.pool is None:
            return Worker([whole], *self.basics(), model=self.model)
        load("assortium.solvers.engines.logit.alternatives:load_kernels")
        usable, model = usable_products(self.pool), self.model
        unsold = self.pool.padding.may_pad[self.order]
        whole.fix[~usable] = OUT
        if meets_padding := bool((usable & unsold).any()):
            model = model._replace(twin=np.full_like(model.twin, NONE))
        # For one class, moves that never lose lead from any assortment to the optimum.
        stack = [] if self.starts_at_optimum and not meets_padding else [whole]
        return PoolWorker(
            stack,
            *self.basics(),
            model=model,
            exchanges=not meets_padding,
            pool=self.pool,
            candidates=usable & ~unsold,
        )

    def restart(self, number: int) -> Restart:
        return partial(restart, self.model, self.best, number, self.settings.seed, self.stop)

    @cached_property
    def _groups(self) -> Any:
        return LOGIT_GROUPS.load()(self.task, self.order)

    def trial(self) -> Trial:
        if self.suits_groups:
            return self._groups.next(self)
        return partial(self._try_with_room, self.root_worker(), self.work)

    def _try_with_room(self, worker: Worker, spent: int) -> Verdict:
        """A size limit bars most exchanges, even where it is far from binding."""
        if not len(worker.best.products) < size_range(self.model.rows)[1] < self.count:
            return Verdict(worker.best)
        if worker.leave_room(spent // ROOM_SHARE):
            return Verdict(worker.best, worker)
        return Verdict(worker.best, wait=4 * spent)

    def offered(self, assortment: Incumbent) -> Bools:
        return super().offered(assortment._replace(products=self.order[assortment.products]))


def solve_logit(task: Task[LogitMixture]) -> Outcome:
    outcome = solve_one_class(task) if task.settings.alternatives > 1 else None
    if outcome is None or outcome.offered is None:
        return Search(task).run()
    return Search(task._replace(feasible=outcome.offered), starts_at_optimum=True).run()


def load_kernels() -> None:
    """Call every kernel that the search calls from Python, on a tiny task."""
    mixture = LogitMixture.build([2.0, 1.0], [[0.0, 1.0]])
    task = Task(mixture, compile_rules(mixture.products), np.zeros(2, bool), Settings())
    search = Search(task)
    search.root_worker().run(0)
    search.restart(0)()


def local_optimum(task: Task[LogitMixture]) -> Bools:
    """Where add, drop and swap moves lead from `task.feasible` in the time allowed.

    It proves nothing.
    """
    search = Search(task)
    with stop_in_time(task.settings) as stop:
        found, _ = restart(search.model, search.best, 0, 0, stop)
    return search.offered(found if search.best.is_beaten_by(found.value) else search.best)
