"""Choosing the product to branch on, from the point and from what branches have gained so far."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.solvers.search.rows import FREE, IN, OUT

UNDECIDED = 0.01  # x is fractional if it is this far from 0 and from 1
CANDIDATES, PROBES = 30, 8  # at one node, at most
MEMORY = 0.8  # the weight that earlier falls keep as each new one is seen
PRIOR = 0.2  # the power of the point's own score beside the falls


def candidates(x: Floats, demand: Floats, fix: Ints) -> tuple[Ints, Floats]:
    """The fractional products and their scores, best first.

    Leaving out one of many look-alikes gains little, so the score favours one that sells much.
    """
    (products,) = np.nonzero((fix == FREE) & (x > UNDECIDED) & (x < 1 - UNDECIDED))
    share = x[products]
    score = demand[products] * np.sqrt(share * (1 - share))
    order = np.argsort(-score, kind="stable")[:CANDIDATES]
    return products[order], score[order]


def _distance(side: int, x: float) -> float:
    return 1 - x if side == IN else x**1.5


@dataclass
class PseudoCosts:
    """How far the estimate fell when each product was fixed, for the distance that x had to go."""

    seen: dict[tuple[int, int], tuple[float, float]] = field(default_factory=dict)

    def learn(self, product: int, side: int, x: float, fall: float) -> None:
        falls, distances = self.seen.get((product, side), (0.0, 0.0))
        self.seen[product, side] = MEMORY * falls + fall, MEMORY * distances + _distance(side, x)

    def choose(
        self,
        products: Ints,
        scores: Floats,
        x: Floats,
        gap: float,
        probe: Callable[[int, int], None],
    ) -> int:
        """The product whose two branches should close most of `gap`. `probe` teaches a fall."""
        best, best_merit, probes = int(products[0]), -1.0, 0
        for product, score in zip(products.tolist(), scores.tolist(), strict=True):
            if unseen := [side for side in (IN, OUT) if (product, side) not in self.seen]:
                if probes == PROBES:
                    continue
                probes += 1
                for side in unseen:
                    probe(product, side)
            merit = score ** (2 * PRIOR)
            for side in (IN, OUT):
                falls, distances = self.seen[product, side]
                merit *= min(falls / distances * _distance(side, float(x[product])), 1.2 * gap)
            if merit > best_merit:
                best, best_merit = product, merit
        return best
