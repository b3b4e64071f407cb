"""Who buys each product of an assortment, and what they would do without it. No solving."""

from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.problem.chain import Chain
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture, logit_chances
from assortium.results.analysis import Product, Segment
from assortium.results.result import Objective


class Purchases(ABC):
    """Options are numbered: the offered products in their order, and last no purchase."""

    def __init__(self, problem: Instance | LogitMixture | Chain, offered: Bools) -> None:
        self.problem, self.weights, products = problem, problem.weights, problem.products
        self.names = products.named(offered)
        self.revenue = np.append(products.revenue[offered], 0.0)
        self.fixed_cost = products.fixed_cost[offered]

    @staticmethod
    def of(problem: Instance | LogitMixture | Chain, offered: Bools) -> "Purchases":
        if isinstance(problem, Chain):
            return _ChainChoices(problem, offered)
        if isinstance(problem, Instance):
            return _FirstChoices(problem, offered)
        return _LogitChoices(problem, offered)

    @abstractmethod
    def sales(self, rows: Ints) -> Floats:
        """The weight of these customers that takes each option."""

    @abstractmethod
    def moving(self, option: int) -> Floats:
        """The weight that each other option gains when this one goes."""

    @abstractmethod
    def alone(self, option: int) -> float:
        """The weight that would buy the product if no other were offered."""

    def explained(self, product: Product, objective: Objective) -> Product:
        option = self.names.index(product.name)
        moving = self.moving(option)
        loss = moving[-1]
        if objective == "revenue":
            loss = moving @ (self.revenue[option] - self.revenue) - self.fixed_cost[option]
        product = replace(product, loss=float(loss), alone=self.alone(option))
        if not (buyers := moving.sum()):
            return product
        order = np.argsort(-moving[:-1], kind="stable")
        switches = {self.names[to]: float(moving[to] / buyers) for to in order if moving[to]}
        return replace(product, switches=switches, leaving=float(moving[-1] / buyers))

    def by_segment(self) -> list[Segment]:
        if (segments := self.problem.segments) is None:
            return []
        ends = np.bincount(segments.codes, minlength=len(segments.names)).cumsum()
        members = np.split(np.argsort(segments.codes, kind="stable"), ends[:-1])
        pairs = zip(segments.names, members, strict=True)
        return [self._segment(name, rows) for name, rows in pairs if len(rows)]

    def _segment(self, name: str, rows: Ints) -> Segment:
        counts, weight = self.problem.counts, float(self.weights[rows].sum())
        customers = len(rows) if counts is None else int(counts[rows].sum(dtype=float))
        if not weight:
            return Segment(name, customers, weight, None, None, {})
        shares = self.sales(rows) / weight
        revenue = float(shares @ self.revenue - self.fixed_cost.sum())
        by_name = dict(zip(self.names, shares[:-1].tolist(), strict=True))
        return Segment(name, customers, weight, revenue, float(shares[:-1].sum()), by_name)


class _FirstChoices(Purchases):
    def __init__(self, problem: Instance, offered: Bools) -> None:
        super().__init__(problem, offered)
        starts, items = problem.rankings
        hits = np.flatnonzero(offered[items])
        options = (np.cumsum(offered) - 1)[items[hits]]
        bounds, nothing = np.searchsorted(hits, starts), len(self.names)
        padded = np.append(options, [nothing, nothing])
        self.first, self.second = (
            np.where(bounds[:-1] + place < bounds[1:], padded[bounds[:-1] + place], nothing)
            for place in (0, 1)
        )
        self.willing = np.bincount(options, np.repeat(self.weights, np.diff(bounds)), nothing)

    def sales(self, rows: Ints) -> Floats:
        return np.bincount(self.first[rows], self.weights[rows], len(self.revenue)).astype(float)

    def moving(self, option: int) -> Floats:
        rows = self.first == option
        return np.bincount(self.second[rows], self.weights[rows], len(self.revenue)).astype(float)

    def alone(self, option: int) -> float:
        return float(self.willing[option])


class _LogitChoices(Purchases):
    def __init__(self, problem: LogitMixture, offered: Bools) -> None:
        super().__init__(problem, offered)
        self.utilities = problem.utilities[:, offered]
        self.chances = np.column_stack(logit_chances(self.utilities))

    def sales(self, rows: Ints) -> Floats:
        return self.weights[rows] @ self.chances[rows]

    def moving(self, option: int) -> Floats:
        """A class's buyers split in proportion to its other chances.

        Where it nearly always buys the product, those are lost to rounding, so they are found anew.
        """
        own = self.chances[:, option]
        buying, keen = self.weights * own, own > 0.5
        moving = np.divide(buying, 1 - own, out=np.zeros(len(own)), where=~keen) @ self.chances
        others = self.utilities[keen]
        others[:, option] = -np.inf
        moving += buying[keen] @ np.column_stack(logit_chances(others))
        moving[option] = 0.0
        return moving

    def alone(self, option: int) -> float:
        return float(self.weights @ logit_chances(self.utilities[:, [option]])[0][:, 0])


class _ChainChoices(Purchases):
    def __init__(self, problem: Chain, offered: Bools) -> None:
        super().__init__(problem, offered)
        self.chain, self.offered, self.places = problem, offered, np.flatnonzero(offered)

    def _chances(self, offered: Bools) -> Floats:
        shares = np.zeros(len(offered))
        shares[offered] = self.chain.shares(offered)
        return np.append(shares[self.places], 1 - shares.sum())

    def _only(self, option: int) -> Bools:
        return np.arange(len(self.offered)) == self.places[option]

    def sales(self, rows: Ints) -> Floats:
        return self._chances(self.offered)

    def moving(self, option: int) -> Floats:
        gained = self._chances(self.offered & ~self._only(option)) - self._chances(self.offered)
        return np.where(gained > 1e-12, gained, 0.0)

    def alone(self, option: int) -> float:
        return float(self._chances(self._only(option))[option])
