"""Who is reached by what, as bits."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import kernel_in_place, kernel_step
from assortium.compiled.bitsets import VECTOR_SIZE, popcount, read
from assortium.problem.rankings import Rankings
from assortium.solvers.engines.coverage.weights import Units


class BitMatrix(NamedTuple):
    """Rows of words in a flat array: column j of row w is at `start + w * stride + j`.

    A row stands for up to 64 customers, and a column for a product. The place before each row holds
    its plane p: each of its bits counts 2**p. A customer has a bit for each binary digit 1 of
    their weight.
    """

    start: int
    stride: int
    words: int


class ReachTable(NamedTuple):
    """The matrix of all customers and products."""

    bits: Ints
    matrix: BitMatrix
    exact: Floats  # by row and bit: a customer's weight at their highest bit, and otherwise 0
    total: int  # what all the customers count; at least 1


def build_table(rankings: Rankings, buyers: Ints, units: Units, products: int) -> ReachTable:
    """The table of the customers in `buyers`, who weigh `units`."""
    seats, exact, planes = [np.arange(0)], [np.zeros(0)], []
    for plane in range(int(units.counts.max(initial=0)).bit_length()):
        digits = units.counts >> plane
        customers = np.flatnonzero(digits & 1)
        empty = -len(customers) % 64
        seats += [buyers[customers], np.full(empty, -1)]
        exact += [units.exact[customers] * (digits[customers] == 1), np.zeros(empty)]
        planes += [plane] * ((len(customers) + empty) // 64)
    matrix = BitMatrix(1, products + 1, len(planes))
    bits = np.zeros(matrix.stride * matrix.words + VECTOR_SIZE, np.int64)
    bits[: -VECTOR_SIZE : matrix.stride] = planes
    set_bits(bits, matrix, np.concatenate(seats), *rankings)
    total = max(int(units.counts.sum()), 1)
    return ReachTable(bits, matrix, np.concatenate(exact).reshape(-1, 64), total)


@kernel_in_place
def set_bits(bits: Ints, matrix: BitMatrix, seats: Ints, starts: Ints, items: Ints) -> None:
    """Give the n-th bit of the matrix to customer `seats[n]`, unless that is -1."""
    for seat in range(len(seats)):
        customer = seats[seat]
        if customer >= 0:
            row, bit = matrix.start + (seat >> 6) * matrix.stride, np.int64(1) << (seat & 63)
            for entry in range(starts[customer], starts[customer + 1]):
                bits[row + items[entry]] |= bit


@kernel_step
def _reached_in_row(bits: Ints, row: int, products: Ints, count: int) -> int:
    reached = np.int64(0)
    for place in range(count):
        reached |= read(bits, row + products[place])
    return int(reached)


@kernel_in_place
def mark_unreached(table: ReachTable, products: Ints, count: int, unreached: Ints) -> int:
    """Mark whom the first `count` products miss, and return the counted weight of the others."""
    total = 0
    for word in range(table.matrix.words):
        row = table.matrix.start + word * table.matrix.stride
        reached = _reached_in_row(table.bits, row, products, count)
        unreached[word] = ~reached
        total += popcount(reached) << table.bits[row - 1]
    return total


@kernel_in_place
def exact_reach(table: ReachTable, products: Ints, count: int) -> float:
    """The true weight, in units, that the first `count` products reach."""
    total = 0.0
    for word in range(table.matrix.words):
        row = table.matrix.start + word * table.matrix.stride
        reached, part = _reached_in_row(table.bits, row, products, count), 0.0
        for bit in range(64):
            part += table.exact[word, bit] * (reached >> bit & 1)
        total += part
    return total
