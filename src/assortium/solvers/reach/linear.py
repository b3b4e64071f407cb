"""bnb's linear bound at the top of the tree, and bitsets for the subtrees that are quicker so."""

import math
from dataclasses import dataclass, field, fields

import numpy as np

from assortium.solvers.bnb import dive, search
from assortium.solvers.bnb.node import FREE, IN, OUT
from assortium.solvers.reach.cover import Branch, Cover
from assortium.solvers.reach.search import VISIT_WORK, WORK_UNIT, Dive
from assortium.solvers.task import Task

NODES_WORTH = 4  # a subtree goes to bitsets if they need less than so many linear bounds would
NODE_WORK = 50_000  # the interpreter's share of a linear bound
PATHS = 6  # in the sample of a subtree
OVERRUN = 4  # bitsets give a subtree back once they have taken this many times too long
FALL = 4  # by which the estimate is taken to fall, at most, from one node to the next


@dataclass
class _Finishing(dive.Dive):
    cover: Cover = field(kw_only=True)
    node_work: float = 0.0  # a moving average over the nodes that were bounded
    pause: int = 1  # nodes until the next estimate

    def _visit(self, subproblem: dive.Open) -> None:
        if self._is_closed(subproblem.bound) or self._finish(subproblem):
            return
        before = self.work
        super()._visit(subproblem)
        work = NODE_WORK + self.work - before
        self.node_work += (work - self.node_work) * (0.1 if self.node_work else 1.0)

    def _finish(self, subproblem: dive.Open) -> bool:
        """Search the subproblem by bitsets if that looks quick, and say whether it is done."""
        if self.pause:
            self.pause -= 1
            return False
        node, fix, bound, _ = subproblem
        cover, allowed = self.cover, NODES_WORTH * self.node_work
        chosen = np.append(node.chosen, node.product[fix == IN]).astype(np.int64)
        branch = Branch(chosen, node.product[fix == FREE].astype(np.int64), bound)
        goal = cover.goal(self.cutoff, self.floor)
        estimate = cover.estimate(branch, goal, PATHS, 1000 * allowed)
        self.work += VISIT_WORK
        if estimate > allowed:
            self.pause = min(int(math.log(estimate / allowed, FALL)), 16)
            return False
        basics = [branch], self.best, self.gap, self.grid, self.stop
        inner = Dive(*basics, cover=cover, shortlist=self.shortlist)
        if cover.limits.allow(chosen):
            inner.offer(*cover.assortment(chosen))
        inner.run(int(OVERRUN * allowed / WORK_UNIT))
        self.best, self.discarded = inner.best, max(self.discarded, inner.discarded)
        self.nodes, self.work = self.nodes + max(inner.nodes, 1), self.work + inner.work
        return not inner.stack


class Search(search.Search):
    """It starts from `task.feasible`, and leaves out the products that `cover` has no use for."""

    def __init__(self, task: Task, cover: Cover) -> None:
        super().__init__(task)
        self.cover = cover.in_units_of(self.scale)
        self.grid = max(self.grid, self.cover.grid)

    def first_dive(self) -> dive.Dive:
        plain = super().first_dive()
        fix = plain.stack[0].fix
        fix[:] = OUT
        fix[self.cover.whole.chosen] = fix[self.cover.whole.candidates] = FREE
        state = {each.name: getattr(plain, each.name) for each in fields(plain)}
        return _Finishing(**state, cover=self.cover)
