"""Tables with a cell for every subset of every block of products.

A cell stands for the products of its block that are left out, as the bits of a mask. A term is an
amount that counts wherever all the products of its own mask are left out. Revenue is a sum of
terms: a customer pays r_1, plus `r_(j+1) - r_j` if their first j products are all left out.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from assortium.arrays import Bools, Floats, Ints
from assortium.problem.rankings import spans
from assortium.solvers.engines.parts.structure import places


class Blocks:
    """Blocks of one size stand side by side, so that each step of numpy works on them all."""

    def __init__(self, labels: Ints) -> None:
        sizes = np.bincount(labels)
        self.of = np.argsort(np.argsort(sizes, kind="stable"))[labels]  # each product's block
        self.bit, self.count = 1 << places(self.of), len(sizes)
        self._sizes, self._widths = np.unique(sizes, return_counts=True)
        self._firsts = np.cumsum(self._widths) - self._widths
        self._starts = np.append(0, np.cumsum(self._widths << self._sizes))
        self._stride = np.repeat(self._widths, self._widths)
        self._base = np.repeat(self._starts[:-1] - self._firsts, self._widths) + np.arange(
            len(sizes)
        )

    def cell(self, block: Ints, mask: Ints) -> Ints:
        return self._base[block] + mask * self._stride[block]

    def locate(self, cells: Ints) -> tuple[Ints, Ints]:
        """The block and the mask of each cell."""
        group = np.searchsorted(self._starts, cells, side="right") - 1
        mask, column = np.divmod(cells - self._starts[group], self._widths[group])
        return self._firsts[group] + column, mask

    def cells_of(self, offered: Bools) -> Ints:
        """The cell of each block that makes up an assortment."""
        masks = np.bincount(self.of, self.bit * ~offered).astype(np.int64)
        return self.cell(np.arange(self.count), masks)

    def offered(self, cells: Ints) -> Bools:
        """The assortment that one cell of each block makes up."""
        block, mask = self.locate(cells)
        return mask[np.argsort(block)][self.of] & self.bit == 0

    def _groups(self, table: NDArray[Any]) -> Iterator[NDArray[Any]]:
        """For each size, a view with a row for each mask and a column for each block."""
        for start, end, width in zip(self._starts, self._starts[1:], self._widths, strict=False):
            yield table[start:end].reshape(-1, width)

    def _halves(self, table: NDArray[Any]) -> Iterator[NDArray[Any]]:
        """For each size and bit, a view: the cells without the bit, and the same with it."""
        for size, group in zip(self._sizes, self._groups(table), strict=True):
            for place in range(size):
                yield group.reshape(-1, 2, 1 << place, group.shape[1]).swapaxes(0, 1)

    def table(self, terms: Ints, amounts: Floats) -> Floats:
        """In each cell, the sum of the terms that count there: the zeta transform."""
        table = np.bincount(terms, amounts, self._starts[-1]).astype(np.float64, copy=False)
        for without, having in self._halves(table):
            having += without
        return table

    def spread(self, values: Floats) -> Floats:
        """A table that has its block's value in each cell."""
        groups = zip(self._firsts, self._widths, self._sizes, strict=True)
        return np.concatenate([np.tile(values[b : b + n], 1 << size) for b, n, size in groups])

    def best(self, table: Floats) -> Ints:
        """The highest cell of each block."""
        masks = np.concatenate([group.argmax(axis=0) for group in self._groups(table)])
        return self.cell(np.arange(self.count), masks)

    def unmoved(self, table: Floats, products: Bools) -> Bools:
        """The cells that offer one of `products`, and whose value is the same without it."""
        found, bits = np.zeros(len(table), bool), np.bincount(self.of, self.bit * products)
        tried = (
            bits[first : first + width].astype(np.int64) >> place & 1 == 1
            for first, width, size in zip(self._firsts, self._widths, self._sizes, strict=True)
            for place in range(size)
        )
        for marks, values, some in zip(
            self._halves(found), self._halves(table), tried, strict=True
        ):
            marks[0] |= (values[0] == values[1]) & some
        return found

    def counting(self, terms: Ints, cells: Ints) -> sparse.csc_array:
        """Terms by cells: 1 where the term counts."""
        (term_block, term_mask), (block, mask) = self.locate(terms), self.locate(cells)
        sizes = np.bincount(term_block, minlength=self.count)
        term = np.argsort(term_block)[spans((np.cumsum(sizes) - sizes)[block], sizes[block])]
        column = np.repeat(np.arange(len(cells)), sizes[block])
        counts = term_mask[term] & ~mask[column] == 0
        entries = np.ones(np.count_nonzero(counts)), (term[counts], column[counts])
        return sparse.csc_array(entries, shape=(len(terms), len(cells)))
