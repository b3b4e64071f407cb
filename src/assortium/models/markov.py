"""The Markov chain model."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError
from assortium.models.arguments import aligned
from assortium.models.model import ChoiceModel
from assortium.problem.chain import Chain
from assortium.problem.products import Products, finite_array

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

    _has_posterior = True  # the fit shrinks every row, and is the mean of its replicates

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

    def _closed_form(self, products: Products) -> Chain:
        states = self._positions(products, self.count)
        return Chain(products, self.table[-1], self.table[:-1], states)

    def _raise_utilities(self, amounts: Floats) -> None:
        """Every step's odds of going to a product rise alike, as they do in a logit."""
        raised = self.table * np.exp(amounts)
        leaving = np.maximum(1 - self.table.sum(axis=1), 1e-12)
        self.table = raised / (leaving + raised.sum(axis=1))[:, None]

    def _parameters(self) -> Floats:
        return self.table.ravel()

    def _set_parameters(self, parameters: Floats) -> None:
        table = np.maximum(parameters.reshape(self.table.shape), 0)
        self.table = table / np.maximum(table.sum(axis=1, keepdims=True), 1)
