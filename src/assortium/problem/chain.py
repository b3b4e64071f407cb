"""An assortment problem whose customers follow a Markov chain."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.problem.instance import reach_products
from assortium.problem.products import Products
from assortium.results.result import Evaluation


@dataclass(frozen=True, eq=False)
class Chain:
    """Product i is the state `states[i]`. Customers pass through any state that is not on offer."""

    products: Products
    arrivals: Floats
    transitions: Floats
    states: Ints
    segments: ClassVar[None] = None
    counts: ClassVar[None] = None
    weights: ClassVar[Floats] = np.ones(1)  # all customers are of one kind

    def missing(self, offered: Bools) -> Bools:
        """The states that customers move on from."""
        missing = np.ones(len(self.arrivals), bool)
        missing[self.states[offered]] = False
        return missing

    def shares(self, offered: Bools) -> Floats:
        """Of the offered products."""
        moves = self.transitions * self.missing(offered)[:, None]
        visits = np.linalg.solve(np.eye(len(moves)) - moves.T, self.arrivals)
        return np.maximum(visits[self.states[offered]], 0)

    def evaluate(self, assortment: Iterable[object]) -> Evaluation:
        return self.evaluate_mask(self.products.mask(assortment))

    def evaluate_mask(self, offered: Bools) -> Evaluation:
        names, shares = self.products.named(offered), self.shares(offered)
        earned = shares * self.products.revenue[offered] - self.products.fixed_cost[offered]
        return Evaluation(
            assortment=names,
            revenue=float(earned.sum()),
            shares=dict(zip(names, shares.tolist(), strict=True)),
            revenues=dict(zip(names, earned.tolist(), strict=True)),
            no_purchase_share=max(0.0, 1 - float(shares.sum())),
        )

    def for_reach(self) -> "Chain":
        return replace(self, products=reach_products(self.products))
