"""Models that draw an order directly. Their utilities only encode that order."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError
from assortium.formats.values import real_number
from assortium.models.arguments import aligned, distinct_names, items_of
from assortium.models.model import ChoiceModel
from assortium.problem.products import finite_array

LONGEST_WALK = 10_000  # steps expected before a customer leaves


class MarkovChain(ChoiceModel):
    """A customer arrives wanting product i and, while it is missing, moves on by `transitions[i]`.

    Whatever `arrivals` or a row of `transitions` lacks of 1 goes to no purchase.

    Parameters
    ----------
    arrivals : list, dict or Series
        The probability of first wanting each product.
    transitions : array_like or DataFrame
        A row for each product: the probability of moving to each other one. A DataFrame is
        matched to the products by its labels.
    products : list of str, optional
        The products' names, where the other parameters do not give them.

    Raises
    ------
    InputError
        If a row is not probabilities, or some customers would never stop moving.
    """

    def __init__(
        self, arrivals: Any, transitions: Any, *, products: Sequence[object] | None = None
    ) -> None:
        first = self._by_product(arrivals, "arrivals", products)
        transitions = aligned(transitions, self.names, "transitions")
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
        self.table, self.count = table, len(first)  # the last row holds the arrivals

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """A product ranks by the time of the first visit to it."""
        # Row i's cumulative probabilities, shifted by i, so that one search serves every state.
        ends = np.c_[np.minimum(self.table.cumsum(axis=1), 1), np.ones(len(self.table))]
        thresholds = (ends + np.arange(len(self.table))[:, None]).ravel()
        utility = np.zeros((count, self.count))
        walkers, state, step = np.arange(count), np.full(count, self.count), 0
        while len(walkers):
            found = np.searchsorted(thresholds, state + rng.random(len(state)), side="right")
            state, step = found - state * (self.count + 1), step + 1
            walkers, state = walkers[state < self.count], state[state < self.count]
            utility[walkers, state] = np.maximum(utility[walkers, state], 1 / step)
        return utility


class Mallows(ChoiceModel):
    """A ranking is `exp(-theta)` times less likely for each pair that it has against `order`.

    Parameters
    ----------
    order : list of str
        The products, best first, with `no_purchase` in its place (by default last).
    theta : float
        How closely customers keep to that order; 0 is uniform.
    no_purchase : str, default "none"
        The name of no purchase in `order`.
    products : list of str, optional
        If given, it must name the same products as `order`.

    Raises
    ------
    InputError
        If a product is named twice, or `theta` is negative.
    """

    def __init__(
        self,
        order: Sequence[object],
        theta: float,
        *,
        no_purchase: str = "none",
        products: Sequence[object] | None = None,
    ) -> None:
        if isinstance(order, set | frozenset):
            raise InputError("order must be a list, as a set has no order")
        options, no_purchase = list(map(str, items_of(order, "order"))), str(no_purchase)
        options += [] if no_purchase in options else [no_purchase]
        self.outside = options.index(no_purchase)
        self._name(options)
        self._name(name for name in options if name != no_purchase)
        if products is not None and set(distinct_names(products)) != set(self.names or ()):
            raise InputError("'order' and 'products' must name the same products")
        if (theta := real_number(theta, "theta")) < 0:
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
