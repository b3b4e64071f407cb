"""The logit likelihood of one class of customers, and its derivatives."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from assortium.arrays import Floats, Ints
from assortium.estimation.algebra import Matrix, dense, gram
from assortium.estimation.terms import Terms
from assortium.problem.choices import Choices

SAFE_EXPONENT = 600.0


class Prediction(NamedTuple):
    chances: Floats  # of each row
    base_chances: Floats  # of each transaction's base option
    log_likelihoods: Floats  # of each unit


class Contrasts:
    """Each offer's terms, less those of its transaction's base option, which is then worth 0.

    The base is no purchase if it was on offer and anybody ever chose it, and otherwise the first
    offer. Where the worst was picked, the terms are negated. A unit is what keeps one set of
    tastes: a respondent, or without a panel one outcome, which stands for `frequency` customers.
    Terms are divided by `scale`, so that their units do not matter.
    """

    def __init__(self, choices: Choices, terms: Terms) -> None:
        self.sizes, offers = choices.sizes, np.arange(choices.starts[-1], dtype=np.int32)
        forced = choices.forced if choices.no_purchases else np.ones(len(choices), dtype=bool)
        bases = None
        if forced is not None:
            bases = self.on_rows(np.where(forced, choices.starts[:-1], -1).astype(np.int32))
            offers, bases = offers[offers != bases], bases[offers != bases]
            self.sizes = np.maximum(self.sizes - forced, 0)
        self.starts = np.r_[0, np.cumsum(self.sizes)].astype(np.int32)
        self._form_units(choices, offers)
        outside = {name: np.repeat(own, choices.sizes) for name, own in choices.outside.items()}
        self.matrix = terms.shifted(outside).matrix(offers, bases)
        if choices.worst is not None:
            self.matrix = sparse.diags_array(self.on_rows(1.0 - 2 * choices.worst)) @ self.matrix
        self._standardize()

    def _standardize(self) -> None:
        ends = (dense(end(axis=0)).ravel() for end in (self.matrix.min, self.matrix.max))
        self.scale = np.ones(self.matrix.shape[1])
        largest = np.abs(list(ends)).max(axis=0) if self.matrix.shape[0] else self.scale
        self._divide(np.where(largest > 0, largest, 1.0))  # first, so that no square overflows
        if sparse.issparse(self.matrix):
            squares = self.matrix.power(2).sum(axis=0)
        else:
            squares = np.einsum("ij,ij->j", self.matrix, self.matrix)
        typical = np.where(squares > 0, np.sqrt(squares / max(1, self.matrix.shape[0])), 1.0)
        self._divide(typical)
        self.reach = 1 / typical  # the most that a unit of each coefficient moves a utility

    def _divide(self, divisors: Floats) -> None:
        self.scale = self.scale * divisors
        if sparse.issparse(self.matrix):
            self.matrix.data /= divisors[self.matrix.indices]
        else:
            self.matrix /= divisors

    def _form_units(self, choices: Choices, offers: Ints) -> None:
        """`picks` counts each unit's choices of each row, and `visits` its transactions."""
        transaction, offer, count = choices.outcomes
        transaction, rows = transaction.astype(np.int32), np.searchsorted(offers, offer)
        taken = np.append(offers, -2)[rows] == offer  # else the base was chosen
        if choices.respondent is None:
            units: Ints = np.arange(len(count), dtype=np.int32)
            times = np.ones(len(count))
            self.frequency, self.weight = count, choices.amounts / count
            periods = choices.period  # a group's outcomes are held out together
            self.group: Ints = transaction if periods is None else periods[transaction]
        else:
            units = choices.respondent.codes[transaction]
            self.group = np.arange(len(choices.respondent.names))
            self.frequency = np.ones(len(self.group))
            weighted, plain = (
                np.bincount(units, each, len(self.group)) for each in (choices.amounts, count)
            )
            self.weight = weighted / np.where(plain > 0, plain, 1.0)
            times = choices.amounts / np.where(weighted > 0, self.weight, 1.0)[units]
        self.picks = sparse.csr_array(
            (times[taken], (units[taken], rows[taken].astype(np.int32))),
            (len(self.group), len(offers)),
        )
        self.visits = sparse.csr_array(
            (times, (units, transaction)), (len(self.group), len(choices))
        )

    def totals(self, values: Floats) -> Floats:
        """The sum over each transaction's rows."""
        return self._by_transaction(np.add, values)

    def highest(self, values: Floats) -> Floats:
        """The highest of each transaction's rows, and 0."""
        return np.maximum(self._by_transaction(np.maximum, values), 0)

    def _by_transaction(self, operation: np.ufunc, values: Floats) -> Floats:
        reduced, filled = np.zeros(len(self.sizes)), self.sizes > 0
        reduced[filled] = operation.reduceat(values, self.starts[:-1][filled])
        return reduced

    def on_rows(self, values: NDArray[Any]) -> NDArray[Any]:
        """Each transaction's value, on each of its rows."""
        return np.repeat(values, self.sizes)

    def predict(self, coefficients: Floats) -> Prediction:
        utilities = self.matrix @ coefficients
        chosen, highest = self.picks @ utilities, np.zeros(len(self.sizes))
        if utilities.max(initial=0) > SAFE_EXPONENT:
            highest = self.highest(utilities)
            utilities -= self.on_rows(highest)
        chances, base = np.exp(utilities, out=utilities), np.exp(-highest)
        totals = base + self.totals(chances)
        chances /= self.on_rows(totals)
        return Prediction(chances, base / totals, chosen - self.visits @ (highest + np.log(totals)))

    def _means(self, chances: Floats) -> Matrix:
        """Each transaction's expected terms."""
        columns = np.arange(len(chances), dtype=self.starts.dtype)
        shape = len(self.sizes), len(chances)
        return sparse.csr_array((chances, columns, self.starts), shape) @ self.matrix

    def _information(self, means: Matrix, chances: Floats, weights: Floats) -> Floats:
        load = self.visits.T @ weights
        row_weights = self.on_rows(load)
        row_weights *= chances
        return gram(self.matrix, row_weights) - gram(means, load)

    def score(self, chances: Floats, weights: Floats) -> Floats:
        """Of all units together, counted by `weights`."""
        return (
            self.picks.T @ weights - self.on_rows(self.visits.T @ weights) * chances
        ) @ self.matrix

    def information(self, chances: Floats, weights: Floats) -> Floats:
        return self._information(self._means(chances), chances, weights)

    def information_times(self, chances: Floats, weights: Floats) -> Callable[[Floats], Floats]:
        """Its product with a vector, without forming it."""
        expected = self.on_rows(self.visits.T @ weights) * chances

        def times(vector: Floats) -> Floats:
            moves = self.matrix @ vector
            moves -= self.on_rows(self.totals(chances * moves))
            return (expected * moves) @ self.matrix

        return times

    def unit_derivatives(self, chances: Floats, weights: Floats) -> tuple[Matrix, Floats]:
        """A row of scores for each unit, and the information of all."""
        means = self._means(chances)
        scores = self.picks @ self.matrix
        scores -= self.visits @ means
        return scores, self._information(means, chances, weights)

    def pooled_scores(self, chances: Floats, pooling: Matrix) -> Matrix:
        """`pooling` times the units' scores, which are never held one by one."""
        return (pooling @ self.picks) @ self.matrix - (pooling @ self.visits) @ self._means(chances)
