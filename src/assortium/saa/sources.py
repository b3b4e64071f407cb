"""The two things that can be sampled from a model: customers' rankings, or their coefficients."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.rankings import CHUNK_CELLS
from assortium.results.certificate import Approach
from assortium.saa.sampling import Sampler
from assortium.solvers.task import Task

GRID_POINTS = 2049  # on which amounts that vary continuously are counted


class Counts(NamedTuple):
    """Numbers of draws, which add up over chunks."""

    paid: Floats  # for each amount of `Source.outcomes`
    reached: Floats  # for each of its chances of a purchase
    sales: Floats  # for each offered product


class Source(ABC):
    approach: ClassVar[Approach]
    worth: ClassVar[int]  # about how many customers tell as much as one draw

    def __init__(self, sampler: Sampler) -> None:
        self.sampler, self.products = sampler, sampler.products
        self.width = sampler.width
        self.chunk = max(1, CHUNK_CELLS // self.width)

    @abstractmethod
    def draw(self, rng: np.random.Generator, count: int) -> Instance | LogitMixture: ...

    @abstractmethod
    def improve(self, task: Task[Any]) -> Bools:
        """Local search on a sample, from `task.feasible`."""

    @abstractmethod
    def outcomes(self, offered: Bools) -> tuple[Floats, Floats]:
        """The amounts that a draw can pay, and the chances with which it can buy."""

    @abstractmethod
    def counts(self, rng: np.random.Generator, count: int, offered: Bools) -> Counts: ...


class RankingSource(Source):
    """A draw is one customer, who buys one product or none."""

    approach, worth = "rankings", 1

    def draw(self, rng: np.random.Generator, count: int) -> Instance:
        return self.sampler.instance(rng, count)

    def improve(self, task: Task[Instance]) -> Bools:
        from assortium.solvers.engines.rankings.search import local_optimum

        return local_optimum(task)

    def outcomes(self, offered: Bools) -> tuple[Floats, Floats]:
        return np.append(self.products.revenue[offered], 0.0), np.array([offered.any(), 0.0])

    def counts(self, rng: np.random.Generator, count: int, offered: Bools) -> Counts:
        sales = self.sampler.purchases(rng, count, offered)[np.append(offered, True)].astype(float)
        return Counts(sales, np.array([count - sales[-1], sales[-1]]), sales[:-1])


class CoefficientSource(Source):
    """A draw is one set of coefficients, with the logit model exact inside it."""

    approach, worth = "coefficients", 10

    def draw(self, rng: np.random.Generator, count: int) -> LogitMixture:
        mixture = self.sampler.model.draw_mixture(self.products, rng, count)
        assert mixture is not None
        return mixture

    def improve(self, task: Task[LogitMixture]) -> Bools:
        from assortium.solvers.engines.logit.search import local_optimum

        return local_optimum(task)

    def outcomes(self, offered: Bools) -> tuple[Floats, Floats]:
        paid = np.append(self.products.revenue[offered], 0.0)
        steps = np.linspace(0.0, 1.0, GRID_POINTS)
        return paid.min() + np.ptp(paid) * steps, offered.any() * steps

    def counts(self, rng: np.random.Generator, count: int, offered: Bools) -> Counts:
        mixture, (amounts, chances) = self.draw(rng, count), self.outcomes(offered)
        return Counts(
            _counted_on(amounts, mixture.payments(offered)),
            _counted_on(chances, mixture.for_reach().payments(offered)),
            count * np.array(list(mixture.evaluate_mask(offered).shares.values())),
        )


def _counted_on(grid: Floats, values: Floats) -> Floats:
    """Split each value between the two points around it.

    That keeps the mean and adds a little spread, so it can only widen an interval.
    """
    place = np.clip((values - grid[0]) / ((grid[1] - grid[0]) or 1.0), 0, len(grid) - 1)
    below = np.minimum(place.astype(np.int64), len(grid) - 2)
    upward = place - below
    counts = np.bincount(np.append(below, below + 1), np.append(1 - upward, upward), len(grid))
    return counts.astype(np.float64)
