"""The tree search for logit mixtures: its dives and its restarts."""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.problem.constraints import compile_rules
from assortium.problem.mixture import LogitMixture
from assortium.solvers.bnb.node import IN, OUT
from assortium.solvers.logit.branching import MOST_CHILDREN
from assortium.solvers.logit.ledger import TALLY, Stack
from assortium.solvers.logit.local_search import improve
from assortium.solvers.logit.model import Model, build_model
from assortium.solvers.logit.one_class import solve_one_class
from assortium.solvers.logit.visit import explore
from assortium.solvers.task import Outcome, Settings, Task
from assortium.solvers.tree import Incumbent, Restart, TreeDive, TreeSearch, stop_in_time

SPARE_ROWS = 4 * MOST_CHILDREN  # by which a stack may grow in one run


class Open(NamedTuple):
    """A subproblem that waits its turn: one row of a `Stack`."""

    fix: Ints
    prices: Floats
    bound: float


@dataclass
class Dive(TreeDive[Open]):
    model: Model = field(kw_only=True)

    def run(self, budget: int) -> Self:
        height, (fix, prices, _) = len(self.stack), self.stack[0]
        rows = height + SPARE_ROWS
        stack = Stack(
            np.empty((rows, len(fix)), np.int8), np.empty((rows, len(prices))), np.empty(rows)
        )
        for row, subproblem in enumerate(self.stack):
            stack.fix[row], stack.prices[row], stack.bound[row] = subproblem
        numbers = self.best.value, self.gap, self.discarded, 0, 0, height
        tally = np.array([numbers], np.dtype((np.record, TALLY)))
        best = np.empty(len(fix), np.int8)
        explore(self.model, stack, tally, best, budget, self.stop)
        value, _, self.discarded, self.nodes, self.work, height = tally.item()
        if value > self.best.value:
            self.best = Incumbent(value, np.flatnonzero(best == IN))
        self.stack = [Open(*row) for row in zip(*(part[:height] for part in stack), strict=True)]
        return self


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
    def __init__(self, task: Task[LogitMixture]) -> None:
        self.model, self.order, scale = build_model(task.instance, task.rules)
        value = task.instance.value(task.feasible) if task.feasible.any() else 0.0
        start = Incumbent(value / scale, np.flatnonzero(task.feasible[self.order]))
        super().__init__(task.settings, len(self.order), start, scale)

    def first_dive(self) -> Dive:
        levels, multipliers = np.full(len(self.model.weight), np.inf), self.model.rows.multiplier
        whole = Open(np.zeros(self.count, np.int8), np.append(levels, multipliers), np.inf)
        return Dive([whole], self.best, self.settings.gap, 0.0, self.stop, model=self.model)

    def restart(self, number: int) -> Restart:
        return partial(restart, self.model, self.best, number, self.settings.seed, self.stop)

    def offered(self, assortment: Incumbent) -> Bools:
        return super().offered(assortment._replace(products=self.order[assortment.products]))


def solve_logit(task: Task[LogitMixture]) -> Outcome:
    return solve_one_class(task) or Search(task).run()


def load_kernels() -> None:
    """Call every kernel that the search calls from Python, on a tiny task."""
    mixture = LogitMixture.build([2.0, 1.0], [[0.0, 1.0]])
    task = Task(mixture, compile_rules(mixture.products), np.zeros(2, bool), Settings())
    solve_one_class(task)
    search = Search(task)
    search.first_dive().run(0)
    search.restart(0)()


def local_optimum(task: Task[LogitMixture]) -> Bools:
    """Where add, drop and swap moves lead from `task.feasible` in the time allowed.

    It proves nothing.
    """
    search = Search(task)
    with stop_in_time(task.settings) as stop:
        found, _ = restart(search.model, search.best, 0, 0, stop)
    return search.offered(found if search.best.is_beaten_by(found.value) else search.best)
