"""One task as the kernels see it, and what Python asks of them."""

import math
import threading
from collections.abc import Iterator
from copy import copy
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import kernel_in_place
from assortium.compiled.bitsets import VECTOR_SIZE, count_gains
from assortium.limits import MAX_PRODUCTS
from assortium.solvers.engines.coverage.dominance import undominated
from assortium.solvers.engines.coverage.explore import Goal, Report, explore
from assortium.solvers.engines.coverage.levels import Workspace, new_space
from assortium.solvers.engines.coverage.limits import limits_of
from assortium.solvers.engines.coverage.swaps import improve
from assortium.solvers.engines.coverage.table import (
    ReachTable,
    build_table,
    exact_reach,
    mark_unreached,
)
from assortium.solvers.engines.coverage.weights import in_units
from assortium.solvers.search.pool import TIE, Incumbent
from assortium.solvers.task import Task

MOST_LEVELS, LEVEL_CELLS = 64, 2_000_000  # levels, and levels times products, that get memory
MOST_PATHS = 64
NO_DRAWS = np.zeros(0)


class Branch(NamedTuple):
    """The assortments made of `chosen` and at least one of `candidates`.

    If those are listed by falling gain, `leading` can say among how many the first must be.
    """

    chosen: Ints
    candidates: Ints
    bound: float
    leading: int = MAX_PRODUCTS


@cache
def _draws() -> Floats:
    return np.random.default_rng(0).random(MOST_PATHS * MOST_LEVELS)


@kernel_in_place
def _count_beside(table: ReachTable, products: Ints, unreached: Ints, gains: Ints) -> int:
    reached = mark_unreached(table, products, len(products), unreached)
    count_gains(table.bits, table.matrix, unreached, 0, table.matrix.stride - 1, gains)
    return reached


class Cover:
    """Values are in the instance's money, of which a counted customer is worth `unit`.

    Threads share it, and each has its own `space`.
    """

    def __init__(self, task: Task) -> None:
        rankings, weights = task.instance.rankings, task.instance.weights
        buyers = np.flatnonzero((rankings.lengths > 0) & (weights > 0))
        self.count, units = len(task.feasible), in_units(weights[buyers])
        self.unit = float(task.instance.products.revenue[0]) * units.unit
        self.slack, self.grid = units.slack, self.unit * units.is_whole
        self.table = build_table(rankings, buyers, units, self.count)
        self.instance, self.counts = task.instance, units.counts
        self.limits, inside, free = limits_of(task.rules)
        self.room = self.limits.most - len(inside)
        self.deepest = min(self.room, MOST_LEVELS, max(8, LEVEL_CELLS // self.count))
        free = free[np.argsort(-self.reach_with_each(free[:0])[free], kind="stable")]
        if task.settings.alternatives == 1 and self.room > 1:
            budget = 50_000 + len(rankings.items)
            free = undominated(self.table, self.limits, free, len(inside), budget)
        self.whole = Branch(inside, free, self.assortment(np.append(inside, free)).value)
        self._threads = threading.local()

    @property
    def space(self) -> Workspace:
        if not hasattr(self._threads, "space"):
            self._threads.space = new_space(self.table, self.limits, self.deepest)
        return self._threads.space

    def in_units_of(self, scale: float) -> Self:
        """The same, with values divided by `scale`."""
        scaled = copy(self)
        scaled.unit, scaled.grid = self.unit / scale, self.grid / scale
        scaled.whole = self.whole._replace(bound=self.whole.bound / scale)
        return scaled

    def assortment(self, products: Ints) -> Incumbent:
        return Incumbent(exact_reach(self.table, products, len(products)) * self.unit, products)

    def reach_with_each(self, products: Ints) -> Ints:
        """What `products` count together with each product in turn."""
        unreached = np.empty(self.table.matrix.words, np.int64)
        gains = np.empty(self.count + VECTOR_SIZE, np.int64)
        reached = _count_beside(self.table, products, unreached, gains)
        return reached + gains[: self.count]

    def goal(self, cutoff: float, floor: float) -> Goal:
        """The goal of beating `floor`, in branches whose bound is above `cutoff`."""
        counted = math.floor(max(cutoff / self.unit * (1 + TIE) - self.slack, -1.0))
        return Goal(counted, max(floor / self.unit * (1 + TIE), -1.0))

    def explore(
        self, branch: Branch, goal: Goal, budget: float, draws: Floats = NO_DRAWS
    ) -> Report:
        chosen, candidates, _, leading = branch
        if len(chosen) >= self.limits.most:
            return Report(0, 0, 0.0, 1, 0.0)
        arguments = self.table, self.limits, self.space, chosen, candidates, leading
        return explore(*arguments, goal, float(budget), draws)

    def remainder(self, branch: Branch, report: Report) -> Iterator[Branch]:
        """What this thread's latest `explore` has left of `branch`, from the top down.

        If it ran out of budget, the top level is cut in two so that another thread can help.
        """
        space, may_cut = self.space, not report.found
        for depth, level in enumerate(space.levels[1 : report.depth + 1].tolist(), start=1):
            *_, reached, count, first, end, _ = level
            size = len(branch.chosen) + depth - 1
            parts = [(first, end)] if first < end else []
            if may_cut and first + 1 < end:
                middle = first + max(1, (end - first) // 4)  # early children are larger
                parts, may_cut = [(middle, end), (first, middle)], False
            for begin, stop in parts:
                gains = space.gain[depth, begin : min(count, begin + self.limits.most - size)]
                bound = min(branch.bound, (reached + sum(gains.tolist()) + self.slack) * self.unit)
                candidates = space.product[depth, begin:count].copy()
                if len(candidates):
                    yield Branch(space.path[:size].copy(), candidates, bound, stop - begin)

    def estimate(self, branch: Branch, goal: Goal, paths: int, most: float) -> float:
        """The work of exploring `branch`, from a sample. It may stop early beyond `most`."""
        room = self.limits.most - len(branch.chosen)
        if room > self.deepest:
            return math.inf
        draws = _draws()[: paths * max(room, 0)]
        return self.explore(branch, goal, most * paths, draws).work / paths

    def improved(
        self, start: Incumbent, budget: float, seed: list[int], most_steps: float = math.inf
    ) -> tuple[Incumbent, int]:
        """The best that swaps find from `start` within `budget`, and the work that they took.

        An empty `seed` saves making a generator, for a search of up to some thousand steps.
        """
        inside, free, bound, _ = self.whole
        best, members = np.empty((2, self.limits.most + 1), np.int64)
        others = np.setdiff1d(start.products, inside) if len(inside) else start.products
        best[: len(start.products)] = np.append(inside, others)
        steps = int(min(most_steps, budget / (50 + len(free) + self.table.bits.size / 12))) + 1
        draws = np.random.default_rng(seed).random(steps) if seed else _draws()[:steps]
        unreached = np.empty(self.table.matrix.words, np.int64)
        gains, used = (
            np.empty(self.count + VECTOR_SIZE, np.int64),
            np.empty(len(self.limits.ceiling)),
        )
        enough = round(bound / self.unit) if self.grid else self.table.total
        size, work = improve(
            *(self.table, self.limits, free, len(inside), best, len(start.products), enough),
            *(float(budget), draws, (members, unreached, gains, used)),
        )
        return self.assortment(best[:size]), int(work)
