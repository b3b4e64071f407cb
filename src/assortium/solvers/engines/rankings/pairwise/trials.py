"""Whether pairwise consistency cuts are so much tighter that their dearer nodes pay."""

from functools import partial
from typing import Any

import numpy as np

from assortium.solvers.engines.rankings.pairwise.alternatives import PoolWorker
from assortium.solvers.engines.rankings.pairwise.market import build_market
from assortium.solvers.engines.rankings.pairwise.relax import relax
from assortium.solvers.engines.rankings.pairwise.worker import PROBE, Open, Worker
from assortium.solvers.engines.rankings.root import build_root
from assortium.solvers.engines.rankings.search import Search
from assortium.solvers.engines.rankings.search import Worker as Plain
from assortium.solvers.search.tree import Trial, Verdict
from assortium.solvers.search.worker import SubtreeWorker
from assortium.solvers.task import Task, tiny_task

LEFT_OF_GAP = 0.5, 0.85  # the most that the bound may leave of the gap, in each of two trials
WAIT = 80  # times the work of a trial, until the second
RACE = 0.25  # of the work so far, which the plain search gets to match the cuts


class Trials:
    """The first starts a quick search. The second starts afresh, and probes its branches.

    But if the plain search can cheaply prove what the cuts give at the root, that starts afresh.
    """

    def __init__(self, task: Task) -> None:
        self.task, self.count, self.has_taken_over = task, 0, False

    def next(self, search: Search) -> Trial:
        worker = self.worker(search)
        worker.probes, self.count = self.count > 0, self.count + 1
        rival = search.fresh_worker() if worker.probes and search.pool is None else None
        return partial(self._judge, worker, search.open_bound(), rival, int(RACE * search.work))

    def worker(self, search: Search) -> Worker:
        """One that holds the whole problem."""
        market, point = build_market(self.task.instance, search.root)
        whole = Open(np.zeros(search.count, np.int8), point, np.inf)
        kind = partial(PoolWorker, pool=search.pool.fork()) if search.pool else Worker
        seed = search.settings.seed
        return kind([whole], *search.basics(), market=market, root=search.root, seed=seed)

    def _judge(self, worker: Worker, bound: float, rival: Plain | None, budget: int) -> Verdict:
        estimate, value = worker.bound_root(), worker.best.value
        proved = np.inf if worker.pool else max(worker.highest_bound(), worker.discarded, value)
        was_taken_over = self.has_taken_over
        self.has_taken_over |= estimate - value <= LEFT_OF_GAP[worker.probes] * (bound - value)
        successor: SubtreeWorker[Any] | None = worker if self.has_taken_over else None
        if successor and rival and _matches(rival, worker, estimate, budget):
            successor = rival if was_taken_over else None
        return Verdict(
            worker.best, successor, np.inf if worker.probes else WAIT * worker.work, proved
        )


def _matches(plain: Plain, worker: Worker, estimate: float, budget: int) -> bool:
    """Whether `budget` is enough for the plain search to prove the cuts' estimate."""
    if not 0 < worker.best.value < estimate:
        return False
    racer = plain.copy()
    racer.best, racer.gap = worker.best, estimate / worker.best.value - 1
    return not racer.run(budget).stack


def load_kernels() -> None:
    task = tiny_task()
    market, point = build_market(task.instance, build_root(task.instance, task.rules).node)
    relax(market, np.zeros(len(point.x), np.int8), point, 0.0, PROBE, np.zeros(1, np.int8))
