"""One thread's share of a tree search: a stack of subproblems, and what prunes them."""

from dataclasses import dataclass, field, replace
from typing import Generic, Protocol, Self, TypeVar

import numpy as np

from assortium.arrays import Ints
from assortium.solvers.search.pool import Incumbent, SolutionPool


class Bounded(Protocol):
    @property
    def bound(self) -> float: ...


Subproblem = TypeVar("Subproblem", bound=Bounded)


@dataclass
class SubtreeWorker(Generic[Subproblem]):
    """One thread's share of the search. It reads nothing that another thread writes but `stop`."""

    stack: list[Subproblem]
    best: Incumbent
    gap: float
    grid: float
    stop: Ints
    discarded: float = -np.inf  # the highest bound among the subproblems that were given up
    nodes: int = 0  # this and the next two are of the latest run only
    work: int = 0
    budget: int = 0
    pool: SolutionPool | None = field(default=None, kw_only=True)  # set by the search

    @property
    def floor(self) -> float:
        """The value that an assortment must beat to be worth offering. It may be -inf."""
        return self.best.value if self.pool is None else self.pool.floor

    @property
    def cutoff(self) -> float:
        """A subproblem whose bound is no higher than this holds nothing that matters."""
        floor = self.floor
        return floor + max(self.gap * abs(floor), 0.99 * self.grid) if floor > -np.inf else floor

    def offer(self, value: float, products: Ints) -> bool:
        """Keep an assortment that obeys the rules, if it is good enough. True if it is news."""
        if better := self.best.is_beaten_by(value):
            self.best = Incumbent(value, products)
        return better if self.pool is None else self.pool.offer(value, products)

    def is_pruned(self, bound: float) -> bool:
        """Whether `bound` is too low to matter. If so, it is remembered for the final bound."""
        if pruned := bound <= self.cutoff:
            self.discarded = max(self.discarded, bound)
        return pruned

    def run(self, budget: int) -> Self:
        """Visit at least one node, and go on until `budget` is spent or `stop` is set."""
        self.nodes = self.work = 0
        self.budget = budget
        while self.stack and not self.stop[0] and (self.nodes == 0 or self.work < budget):
            self._visit(self.stack.pop())
        return self

    def _visit(self, subproblem: Subproblem) -> None:
        """Bound it, count the work, and stack what is left. A worker defines this or `run`."""
        raise NotImplementedError

    def split(self) -> Self:
        """A new worker that takes over the oldest subproblem."""
        return replace(self, stack=[self.stack.pop(0)], discarded=-np.inf)

    def copy(self) -> Self | None:
        """A second worker for the same subproblems, if this kind gains by iterative deepening."""
        return None

    def highest_bound(self) -> float:
        return max((subproblem.bound for subproblem in self.stack), default=-np.inf)
