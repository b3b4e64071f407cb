"""The terms of a utility function: one for each number, and one for each level of a text."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from assortium.arrays import Floats, Ints
from assortium.limits import MAX_FITTED_PRODUCTS, check_limit
from assortium.models.attributes import CONSTANT, PRODUCT, term_name
from assortium.problem.choices import Levels

Matrix = Any  # a dense array, or a sparse one where most terms are levels
BLOCK_ROWS = 2**14  # filled at a time, to stay in the processor's cache
DENSE_TERMS = 6  # for each attribute; beyond this, a sparse matrix is faster


class Term(NamedTuple):
    attribute: str
    level: str | None = None

    @property
    def name(self) -> str:
        return term_name(*self)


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

    def __len__(self) -> int:
        return len(self.list)

    def ranges(self) -> dict[str, list[float]]:
        return {
            name: [float(column.min()), float(column.max())]
            for name, column in self.columns.items()
            if not isinstance(column, Levels) and name != CONSTANT
        }

    def _cells(self, offers: Ints) -> Iterator[tuple[Ints, Ints, Floats]]:
        """For each attribute, the rows, columns and values that it puts in the matrix."""
        place = {term: position for position, term in enumerate(self.list)}
        for name, column in self.columns.items():
            if isinstance(column, Levels):
                places = np.array([place.get(Term(name, level), -1) for level in column.names])
                terms = places[column.codes[offers]]
                rows = np.flatnonzero(terms >= 0)
                yield rows, terms[rows], np.ones(len(rows))
            else:
                rows = np.arange(len(offers))
                yield rows, np.full(len(rows), place[Term(name)]), column[offers]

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
