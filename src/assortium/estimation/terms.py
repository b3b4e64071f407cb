"""The terms of a utility function: one for each number, and one for each level of a text."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple, TypedDict

import numpy as np
from scipy import sparse

from assortium.arrays import Floats, Ints
from assortium.estimation.algebra import Matrix
from assortium.limits import MAX_FITTED_PRODUCTS, check_limit
from assortium.models.attributes import CONSTANT, PRODUCT, term_name
from assortium.problem.choices import Choices, Levels, is_price

BLOCK_ROWS = 2**14  # filled at a time, to stay in the processor's cache
DENSE_TERMS = 6  # for each attribute; beyond this, a sparse matrix is faster


class Term(NamedTuple):
    attribute: str
    level: str | None = None

    @property
    def name(self) -> str:
        return term_name(*self)


class Settings(TypedDict, total=False):
    """What a `ConditionalLogit`, and its file, take from the data beside the coefficients."""

    ranges: dict[str, list[float]]
    product_ranges: dict[str, dict[str, list[float]]]
    no_purchase: dict[str, float]


def _natural(level: str) -> tuple[float, str]:
    try:
        return float(level) if level[-1:].isdigit() else np.inf, level.casefold()
    except ValueError:
        return np.inf, level.casefold()


class Terms:
    """The first level of each text attribute, in sorted order, is its reference and is worth 0.

    Against no purchase the level of utility matters too, so with `levelled` one text attribute,
    `product` if it is there, keeps all its levels.
    """

    def __init__(self, columns: Mapping[str, Floats | Levels], levelled: bool) -> None:
        self.columns = columns
        texts = [name for name, column in columns.items() if isinstance(column, Levels)]
        whole = PRODUCT if PRODUCT in texts else next(iter(texts), None)
        self.list: list[Term] = []
        self.references: list[Term] = []
        for name, column in columns.items():
            if not isinstance(column, Levels):
                self.list.append(Term(name))
                continue
            levels = [Term(name, level) for level in sorted(column.names, key=_natural)]
            if not (levelled and name == whole and CONSTANT not in columns) and len(levels) > 1:
                self.references.append(levels.pop(0))
            self.list += levels
        check_limit("coefficients to fit", len(self.list), MAX_FITTED_PRODUCTS)

    @classmethod
    def of(cls, choices: Choices) -> "Terms":
        """Without attributes, there is a constant for each product."""
        columns = choices.attributes or ({PRODUCT: choices.product} if choices.product else {})
        return cls(columns, levelled=bool(choices.no_purchases))

    def __len__(self) -> int:
        return len(self.list)

    def settings(self, choices: Choices) -> Settings:
        """Only those that have something to say."""
        numbers = {
            name: column
            for name, column in self.columns.items()
            if not isinstance(column, Levels) and name != CONSTANT
        }
        settings = Settings()
        if numbers:
            settings["ranges"] = {n: [float(c.min()), float(c.max())] for n, c in numbers.items()}
        if choices.product is not None and (prices := list(filter(is_price, numbers))):
            settings["product_ranges"] = {n: _ranges(numbers[n], choices.product) for n in prices}
        if choices.no_purchases and (own := [name for name in numbers if name in choices.outside]):
            load = np.bincount(choices.outcomes.transaction, choices.amounts, len(choices))
            load = load if choices.forced is None else load * ~choices.forced
            means = (np.average(choices.outside[name], weights=load) for name in own)
            settings["no_purchase"] = dict(zip(own, map(float, means), strict=True))
        return settings

    def _cells(self, offers: Ints) -> Iterator[tuple[Ints, Ints, Floats]]:
        """For each attribute, the rows, columns and values that it puts in the matrix.

        Offer -1 is no purchase, which puts none.
        """
        real = np.flatnonzero(offers >= 0)
        offers = offers[real]
        place = {term: position for position, term in enumerate(self.list)}
        for name, column in self.columns.items():
            if isinstance(column, Levels):
                places = np.array([place.get(Term(name, level), -1) for level in column.names])
                terms = places[column.codes[offers]]
                rows = np.flatnonzero(terms >= 0)
                yield real[rows], terms[rows], np.ones(len(rows))
            else:
                yield real, np.full(len(real), place[Term(name)]), column[offers]

    def shifted(self, amounts: Mapping[str, Floats]) -> "Terms":
        """With these amounts taken from each offer's."""
        other = copy(self)
        other.columns = {
            name: np.asarray(column) - amounts[name] if name in amounts else column
            for name, column in self.columns.items()
        }
        return other

    def matrix(self, offers: Ints, less: Ints | None = None) -> Matrix:
        """A row of term values for each of the offers, less those of the offers `less`."""
        shape = len(offers), len(self)
        if len(self) > DENSE_TERMS * len(self.columns):
            rows, terms, values = map(np.concatenate, zip(*self._cells(offers), strict=True))
            matrix = sparse.csr_array((values, (rows, terms)), shape=shape)
            return matrix if less is None else matrix - self.matrix(less)
        matrix = np.zeros(shape)
        for start in range(0, len(offers), BLOCK_ROWS):
            block = slice(start, start + BLOCK_ROWS)
            for rows, terms, values in self._cells(offers[block]):
                matrix[block][rows, terms] = values
            for rows, terms, values in () if less is None else self._cells(less[block]):
                matrix[block][rows, terms] -= values
        return matrix

    def utilities(self, coefficients: Floats) -> Floats:
        """Of every offer."""
        worth = dict(zip(self.list, coefficients, strict=True))
        return sum(  # type: ignore[return-value]
            np.array([worth.get(Term(name, level), 0.0) for level in column.names])[column.codes]
            if isinstance(column, Levels)
            else worth[Term(name)] * column
            for name, column in self.columns.items()
        )

    def totals(self, weights: Floats) -> Floats:
        """Each term's sum over the offers, counted by `weights`."""
        cells = self._cells(np.arange(len(weights)))
        sums = (np.bincount(terms, own * weights[rows], len(self)) for rows, terms, own in cells)
        return np.sum(list(sums), axis=0)

    def nested(self, coefficients: Sequence[float]) -> dict[str, Any]:
        """As `ConditionalLogit` takes them, with the references."""
        nested: dict[str, Any] = {name: {} for name in self.columns}
        for attribute, level in self.references:
            nested[attribute][level] = 0.0
        for (attribute, level), value in zip(self.list, coefficients, strict=True):
            if level is None:
                nested[attribute] = float(value)
            else:
                nested[attribute][level] = float(value)
        return nested


def _ranges(amounts: Floats, product: Levels) -> dict[str, list[float]]:
    low, high = (np.full(len(product.names), end) for end in (np.inf, -np.inf))
    np.minimum.at(low, product.codes, amounts)
    np.maximum.at(high, product.codes, amounts)
    ends = zip(product.names, np.c_[low, high].tolist(), strict=True)
    return {name: each for name, each in ends if each[0] <= each[1]}
