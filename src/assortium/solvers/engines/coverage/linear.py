"""bnb's linear bound at the top of the tree, and bitsets for the subtrees that are quicker so."""

import math
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from assortium.solvers.engines.coverage.cover import Branch, Cover
from assortium.solvers.engines.coverage.search import (
    RESTART_WORK,
    VISIT_WORK,
    WORK_UNIT,
    Annealed,
    Worker,
)
from assortium.solvers.engines.rankings import search as rankings
from assortium.solvers.search.pool import Incumbent
from assortium.solvers.search.rows import FREE, IN, OUT
from assortium.solvers.search.tree import Restart
from assortium.solvers.task import Task

LEAST_WORTH, FIRST_WORTH, MOST_WORTH = 0.25, 4.0, 200.0  # in the work of one linear bound
LEARNING = 1.25  # the factor by which one node changes that worth
NODE_WORK = 50_000  # the interpreter's share of a linear bound
PATHS = 4  # in the sample of a subtree
OVERRUN = 4  # bitsets give a subtree back once they have taken this many times too long
ESTIMATE_PAUSE = 8  # nodes between estimates at a worth of 1, where they save about what they cost
FIRST_PAUSE = 16  # nodes, within which most of the searches that suit the linear bound end
LONGEST_PAUSE = 16
LONGEST_WORK = 20_000_000  # for one subtree, so that the search can stop in time
NEARBY = 100  # nodes this many times too large for bitsets say nothing of where to turn to them
FALL = 3  # by which the estimate is taken to fall, at most, from one node to the next


@dataclass
class _Finishing(rankings.Worker):
    cover: Cover = field(kw_only=True)
    node_work: float = 0.0  # a moving average over the nodes that were bounded
    worth: float = FIRST_WORTH  # bitsets take the subtrees that need less work than this
    pause: int = field(kw_only=True)  # nodes until the next estimate

    def _visit(self, subproblem: rankings.Open) -> None:
        if self.is_pruned(subproblem.bound):
            return
        allowed, estimate = min(self.worth * self.node_work, LONGEST_WORK), math.inf
        if self.pause:
            self.pause -= 1
        else:
            branch = _branch_of(subproblem)
            goal = self.cover.goal(self.cutoff, self.floor)
            estimate = self.cover.estimate(branch, goal, PATHS, FALL**LONGEST_PAUSE * allowed)
            self.work += VISIT_WORK
            self.pause = int(ESTIMATE_PAUSE / self.worth)
            if estimate <= allowed and self._finish(branch, allowed):
                return
            self.pause += int(min(math.log(max(estimate / allowed, 1), FALL), LONGEST_PAUSE))
        work, depth = self.work, len(self.stack)
        super()._visit(subproblem)
        work = NODE_WORK + self.work - work
        self.node_work += (work - self.node_work) * (0.1 if self.node_work else 1.0)
        if estimate < math.inf:
            self._learn(estimate, allowed, is_closed=len(self.stack) == depth)

    def _learn(self, estimate: float, allowed: float, is_closed: bool) -> None:
        """Trust the linear bound more if it closes nodes that bitsets would take longer over."""
        if is_closed:
            self.worth /= LEARNING ** min(estimate / self.node_work, 8.0)
        elif estimate < NEARBY * allowed:
            self.worth *= LEARNING
        self.worth = min(max(self.worth, LEAST_WORTH), MOST_WORTH)

    def _finish(self, branch: Branch, allowed: float) -> bool:
        """Search the branch by bitsets, and say whether they got through it."""
        basics = [branch], self.best, self.gap, self.grid, self.stop
        inner = Worker(*basics, cover=self.cover, pool=self.pool)
        inner.offer_alone(branch.chosen)
        inner.run(int(OVERRUN * allowed / WORK_UNIT))
        self.best, self.discarded = inner.best, max(self.discarded, inner.discarded)
        self.nodes, self.work = self.nodes + max(inner.nodes, 1), self.work + inner.work
        return not inner.stack


def _branch_of(subproblem: rankings.Open) -> Branch:
    node, fix, bound, _ = subproblem
    chosen = np.concatenate([node.chosen, node.product[fix == IN]], dtype=np.int64)
    return Branch(chosen, node.product[fix == FREE].astype(np.int64), bound)


@dataclass
class _Listing(_Finishing, rankings.PoolWorker):
    pass


class Search(Annealed[rankings.Open], rankings.Search):
    """It starts from `task.feasible`, and leaves out the products that `cover` has no use for."""

    def __init__(self, task: Task, cover: Cover) -> None:
        super().__init__(task)
        self.cover = cover.in_units_of(self.scale)
        self.grid = max(self.grid, self.cover.grid)

    def root_worker(self) -> rankings.Worker:
        stack = super().root_worker().stack
        fix = stack[0].fix
        fix[:] = OUT
        fix[self.cover.whole.chosen] = fix[self.cover.whole.candidates] = FREE
        pool = self.pool
        kind = partial(_Listing, pool=pool, root=self.root) if pool else _Finishing
        return kind(stack, *self.basics(), cover=self.cover, pause=FIRST_PAUSE)

    def restart(self, number: int) -> Restart:
        if number % 3 < 2:
            return super().restart(number - number // 3)
        return partial(self.cover.improved, self.best, RESTART_WORK, [self.settings.seed, number])

    def _improve(self, found: Incumbent) -> bool:
        """Count the value again, as sums over very many equal weights drift."""
        products = found.products.astype(np.int64)
        is_better = self.best.is_beaten_by(found.value)
        return is_better and super()._improve(self.cover.assortment(products))
