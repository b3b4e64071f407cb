"""Models that draw an order directly. Their utilities only encode that order."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from assortium.arrays import Floats
from assortium.choice.model import ChoiceModel
from assortium.errors import InputError
from assortium.problem.products import finite_array

LONGEST_WALK = 10_000  # steps expected before a customer leaves


class MarkovChain(ChoiceModel):
    """A customer arrives wanting product i and, while it is missing, moves on by `transitions[i]`.

    Whatever `arrivals` or a row of `transitions` lacks of 1 goes to no purchase.
    """

    def __init__(
        self, arrivals: Any, transitions: Any, *, products: Sequence[object] | None = None
    ) -> None:
        first = self._by_product(arrivals, "arrivals", products)
        moves = finite_array(transitions, "transitions", (len(first), len(first)))
        table = np.vstack([moves, first])
        if (faulty := (table < 0).any(axis=1) | (table.sum(axis=1) > 1 + 1e-9)).any():
            row = int(np.argmax(faulty))
            what = "arrivals" if row == len(first) else f"row {row + 1} of transitions"
            raise InputError(f"{what} must be probabilities with a sum of at most 1")
        if np.abs(np.linalg.eigvals(moves)).max() > 1 - 1 / LONGEST_WALK:
            raise InputError(
                "some customers would move between products for ever, so they have no ranking; "
                "leave some probability of no purchase in those rows of transitions"
            )
        # Row i's cumulative probabilities, shifted by i, so that one search serves every state.
        ends = np.c_[np.minimum(table.cumsum(axis=1), 1), np.ones(len(table))]
        self.thresholds = (ends + np.arange(len(table))[:, None]).ravel()
        self.count = len(first)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """A product ranks by the time of the first visit to it."""
        utility = np.zeros((count, self.count))
        walkers, state, step = np.arange(count), np.full(count, self.count), 0
        while len(walkers):
            found = np.searchsorted(self.thresholds, state + rng.random(len(state)), side="right")
            state, step = found - state * (self.count + 1), step + 1
            walkers, state = walkers[state < self.count], state[state < self.count]
            utility[walkers, state] = np.maximum(utility[walkers, state], 1 / step)
        return utility


class Mallows(ChoiceModel):
    """A ranking is `exp(-theta)` times less likely for each pair that it has against `order`.

    `order` names the products, best first, with `no_purchase` in its place (by default last).
    """

    def __init__(
        self,
        order: Sequence[object],
        theta: float,
        *,
        no_purchase: str = "none",
        products: Sequence[object] | None = None,
    ) -> None:
        options = list(map(str, order))
        options += [] if no_purchase in options else [no_purchase]
        self.outside = options.index(no_purchase)
        self._name(options)
        self._name(name for name in options if name != no_purchase)
        if products is not None and set(map(str, products)) != set(self.names or ()):
            raise InputError("'order' and 'products' must name the same products")
        if not 0 <= theta < np.inf:
            raise InputError(f"theta must be at least 0, not {theta:g}")
        self.theta, self.options = theta, len(options)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """Insert the options in turn; each jumps a truncated geometric number of others."""
        place = np.zeros((self.options, count), dtype=np.int32)
        for option in range(1, self.options):
            odds = np.exp(-self.theta * np.arange(option + 1))
            place[option] = option - rng.choice(option + 1, count, p=odds / odds.sum())
            place[:option] += place[:option] >= place[option]
        return (place[self.outside] - np.delete(place, self.outside, axis=0)).T.astype(np.float64)
