"""The logit likelihood of one class of customers, and its derivatives."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from assortium.arrays import Floats, Ints
from assortium.choice.fitting.choices import Choices
from assortium.choice.fitting.terms import Matrix, Terms

BLOCK_CELLS = 100_000  # multiplied at a time, to stay in the processor's cache
SAFE_EXPONENT = 600.0


def dense(matrix: Matrix) -> Floats:
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def gram(matrix: Matrix, weights: Floats) -> Floats:
    """`matrix.T @ diag(weights) @ matrix`, with no dense copy of the matrix."""
    if sparse.issparse(matrix):
        return (matrix.T @ (sparse.diags_array(weights) @ matrix)).toarray()
    total = np.zeros((matrix.shape[1],) * 2)
    step = max(1000, BLOCK_CELLS // matrix.shape[1])
    for start in range(0, len(matrix), step):
        block = matrix[start : start + step]
        total += block.T @ (block * weights[start : start + step, None])
    return total


class Prediction(NamedTuple):
    chances: Floats  # of each row
    base_chances: Floats  # of each transaction's base option
    log_likelihoods: Floats  # of each unit


class Contrasts:
    """Each offer's terms, less those of its transaction's base option, which is then worth 0.

    The base is no purchase if anybody chose that, and otherwise the first offer. A unit is what is
    independent of the rest: a respondent, or without a panel one outcome, which stands for
    `frequency` customers. Terms are divided by `scale`, so that their units do not matter.
    """

    def __init__(self, choices: Choices, terms: Terms) -> None:
        self.sizes, offers = choices.sizes, np.arange(choices.starts[-1])
        bases = None
        if not choices.no_purchases:
            bases = np.repeat(choices.starts[:-1], self.sizes)
            offers, bases = offers[offers != bases], bases[offers != bases]
            self.sizes = np.maximum(self.sizes - 1, 0)
        self.starts = np.r_[0, np.cumsum(self.sizes)]
        self.transaction = np.repeat(np.arange(len(choices)), self.sizes)
        self.matrix = terms.matrix(offers, bases)
        self._standardize()
        row_of_offer = np.full(choices.starts[-1] + 1, -1)
        row_of_offer[offers] = np.arange(len(offers))
        self._form_units(choices, row_of_offer[choices.outcomes.offer])
        self._chosen_terms = self.picks @ self.matrix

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

    def _form_units(self, choices: Choices, rows: Ints) -> None:
        """`picks` counts each unit's choices of each row, and `visits` its transactions."""
        transaction, _, count = choices.outcomes
        if choices.respondent is None:
            units, times = np.arange(len(count)), np.ones(len(count))
            self.frequency, self.weight = count, choices.amounts / count
            self.group = transaction  # outcomes that are held out together
        else:
            units = choices.respondent.codes[transaction]
            self.group = np.arange(len(choices.respondent.names))
            self.frequency = np.ones(len(self.group))
            weighted, plain = (
                np.bincount(units, each, len(self.group)) for each in (choices.amounts, count)
            )
            self.weight = weighted / np.where(plain > 0, plain, 1.0)
            times = choices.amounts / np.where(weighted > 0, self.weight, 1.0)[units]
        taken = rows >= 0
        self.picks = sparse.csr_array(
            (times[taken], (units[taken], rows[taken])), (len(self.group), self.matrix.shape[0])
        )
        self.visits = sparse.csr_array(
            (times, (units, transaction)), (len(self.group), len(choices))
        )

    def totals(self, values: Floats) -> Floats:
        """The sum over each transaction's rows."""
        return np.asarray(np.bincount(self.transaction, values, len(self.sizes)), np.float64)

    def predict(self, coefficients: Floats) -> Prediction:
        utilities = self.matrix @ coefficients
        chosen, highest = self.picks @ utilities, np.zeros(len(self.sizes))
        if utilities.max(initial=0) > SAFE_EXPONENT:
            np.maximum.at(highest, self.transaction, utilities)
            utilities -= highest[self.transaction]
        chances, base = np.exp(utilities, out=utilities), np.exp(-highest)
        totals = base + self.totals(chances)
        chances /= totals[self.transaction]
        return Prediction(chances, base / totals, chosen - self.visits @ (highest + np.log(totals)))

    def derivatives(self, chances: Floats, weights: Floats) -> tuple[Matrix, Floats]:
        """Each unit's score, and the information of all units, counted by `weights`."""
        index = self.picks.indices.dtype
        averaging = sparse.csr_array(
            (chances, np.arange(len(chances), dtype=index), self.starts.astype(index)),
            (len(self.sizes), len(chances)),
        )
        means, load = averaging @ self.matrix, self.visits.T @ weights
        information = gram(self.matrix, chances * load[self.transaction]) - gram(means, load)
        return self._chosen_terms - self.visits @ means, information
