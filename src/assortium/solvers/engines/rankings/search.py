"""The tree search for first-choice revenue: its root, its restarts and its memory."""

from functools import partial

import numpy as np

from assortium.arrays import Bools
from assortium.solvers.engines.rankings.alternatives import PoolWorker
from assortium.solvers.engines.rankings.node import Node
from assortium.solvers.engines.rankings.restarts import polish, restart
from assortium.solvers.engines.rankings.root import build_root
from assortium.solvers.engines.rankings.worker import Open, Worker
from assortium.solvers.search.loading import load
from assortium.solvers.search.pool import Incumbent, SolutionPool
from assortium.solvers.search.rows import IN, OUT
from assortium.solvers.search.tree import Restart, TreeSearch, stop_in_time
from assortium.solvers.search.worker import SubtreeWorker
from assortium.solvers.task import Task

__all__ = ["Open", "PoolWorker", "Search", "Worker", "local_optimum"]

KEPT_ENTRIES = 1_000_000  # a worker keeps ready-made nodes up to this, or up to the root's size


class Search(TreeSearch[Open]):
    def __init__(self, task: Task) -> None:
        self.root, scale, grid = build_root(task.instance, task.rules)
        value = task.instance.value(task.feasible) if task.feasible.any() else 0.0
        start = Incumbent(value / scale, np.flatnonzero(task.feasible))
        pool = SolutionPool.of(task, scale)
        super().__init__(task.settings, len(task.feasible), start, scale, grid, pool)

    def root_worker(self) -> Worker:
        whole = Open(self.root, np.zeros(self.count, dtype=np.int8), np.inf)
        if self.pool is None:
            return Worker([whole], *self.basics())
        load("assortium.solvers.engines.rankings.neighbours:load_kernels")
        return PoolWorker([whole], *self.basics(), pool=self.pool, root=self.root)

    def restart(self, number: int) -> Restart:
        return partial(restart, self.root, self.best, number, self.settings.seed, self.stop)

    def after_root(self) -> None:
        self.root = _frozen(self.root)
        self.whole = self.whole and self.fresh_worker()

    def fresh_worker(self) -> Worker:
        """One that holds the whole problem again, once the root has been visited."""
        whole = Open(self.root, np.zeros(self.count, dtype=np.int8), np.inf, shared=True)
        return Worker([whole], *self.basics())

    def trim(self, worker: SubtreeWorker[Open]) -> None:
        """Keep only the decisions of the subproblems deep in the stack."""
        stack = worker.stack if isinstance(worker, Worker) else []
        allowance = max(KEPT_ENTRIES, len(self.root.tiles.item))
        for place in reversed(range(len(stack))):
            node, fix, bound, shared = stack[place]
            if allowance < 0 and not shared:
                decisions = np.full(self.count, OUT, dtype=np.int8)
                decisions[node.product], decisions[node.chosen] = fix, IN
                stack[place] = Open(self.root, decisions, bound, shared=True)
            elif not shared:
                allowance -= len(node.tiles.item)


def _frozen(node: Node) -> Node:
    """A copy whose cuts, multipliers and x stay put while the search goes on changing `node`."""
    tiles = node.tiles._replace(top=node.tiles.top.copy(), drop=node.tiles.drop.copy())
    rows = node.rows._replace(multiplier=node.rows.multiplier.copy())
    return node._replace(tiles=tiles, rows=rows, x=node.x.copy())


def local_optimum(task: Task) -> Bools:
    """Where add, drop and swap moves lead from `task.feasible` in the time allowed.

    It proves nothing.
    """
    root = build_root(task.instance, task.rules).node
    offered = task.feasible.copy()
    with stop_in_time(task.settings) as stop:
        polish(root, offered, stop)
    return offered
