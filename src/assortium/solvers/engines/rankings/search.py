"""The tree search for first-choice revenue: its root, its restarts and its memory."""

from functools import partial

import numpy as np

from assortium.arrays import Bools
from assortium.solvers.engines.rankings.alternatives import ListingDive
from assortium.solvers.engines.rankings.dive import Dive, Open
from assortium.solvers.engines.rankings.node import IN, OUT, Node
from assortium.solvers.engines.rankings.restarts import polish, restart
from assortium.solvers.engines.rankings.root import build_root
from assortium.solvers.search.loading import load
from assortium.solvers.search.pool import Shortlist
from assortium.solvers.search.tree import Incumbent, Restart, TreeDive, TreeSearch, stop_in_time
from assortium.solvers.task import Task

KEPT_ENTRIES = 1_000_000  # a dive keeps ready-made nodes up to this, or up to the root's size


class Search(TreeSearch[Open]):
    def __init__(self, task: Task) -> None:
        self.root, scale, grid = build_root(task.instance, task.rules)
        value = task.instance.value(task.feasible) if task.feasible.any() else 0.0
        start = Incumbent(value / scale, np.flatnonzero(task.feasible))
        shortlist = Shortlist.of(task, scale)
        super().__init__(task.settings, len(task.feasible), start, scale, grid, shortlist)

    def first_dive(self) -> Dive:
        whole = Open(self.root, np.zeros(self.count, dtype=np.int8), np.inf)
        basics = [whole], self.best, self.settings.gap, self.grid, self.stop
        if self.shortlist is None:
            return Dive(*basics)
        load("assortium.solvers.engines.rankings.neighbours:load_kernels")
        return ListingDive(*basics, shortlist=self.shortlist, root=self.root)

    def restart(self, number: int) -> Restart:
        return partial(restart, self.root, self.best, number, self.settings.seed, self.stop)

    def after_root(self) -> None:
        self.root = _frozen(self.root)

    def trim(self, dive: TreeDive[Open]) -> None:
        """Keep only the decisions of the subproblems deep in the stack."""
        stack = dive.stack if isinstance(dive, Dive) else []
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
