"""The levels of a depth-first search, and how each one is made from the one above.

A level lists the products that may still be added, by falling gain. Its i-th child takes the i-th
and lists only later ones. No product gains more after another has been added, so a child reaches at
most what its level has reached plus as many gains from the i-th on as there is room for.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from assortium.arrays import Floats, Ints
from assortium.compiled import kernel_in_place, kernel_step
from assortium.compiled.bitsets import VECTOR_SIZE, extract, popcount, rank_keys, read, shift_down
from assortium.solvers.engines.coverage.limits import RowLimits
from assortium.solvers.engines.coverage.table import BitMatrix, ReachTable

PLACE_BITS = 24  # a sort key is a gain, followed by this many bits that fall with the place
LAST_PLACE = (1 << PLACE_BITS) - 1
RANKED_KEYS = 512  # up to this many, comparing all pairs without branches is the quickest sort
SPARE_MATRICES = 4  # room for packed matrices, in tables

LEVEL = np.dtype(
    [
        ("start", np.int64),  # this and the next two are its matrix, which may be an ancestor's
        ("stride", np.int64),
        ("words", np.int64),
        ("is_packed", np.int64),  # the matrix is its own, so that its i-th product is column i
        ("reached", np.int64),
        ("count", np.int64),  # of its products
        ("next", np.int64),  # the children from `next` up to `end` are still to be visited
        ("end", np.int64),
        ("copies", np.float64),  # how many nodes it stands for, in a sample of the tree
    ]
)


class Workspace(NamedTuple):
    """One thread's memory. Level 0 lists the products that a search is given, in any order."""

    bits: Ints  # a copy of the table's, and then the packed matrices
    levels: NDArray[Any]
    product: Ints  # this and the next four have a row for each level
    column: Ints
    gain: Ints
    unreached: Ints
    used: Floats  # of each rule
    path: Ints  # the products that are chosen
    counted: Ints  # gains by column
    keys: Ints
    order: Ints


def new_space(table: ReachTable, limits: RowLimits, room: int) -> Workspace:
    """Memory for adding up to `room` products."""
    depth, width = room + 2, table.matrix.stride + VECTOR_SIZE
    bits = np.empty((1 + SPARE_MATRICES) * len(table.bits), np.int64)
    bits[: len(table.bits)] = table.bits
    product, column, gain = np.empty((3, depth, width), np.int64)
    counted, keys, order = np.empty((3, width), np.int64)
    return Workspace(
        bits=bits,
        levels=np.zeros(depth, LEVEL),
        product=product,
        column=column,
        gain=gain,
        unreached=np.empty((depth, table.matrix.words), np.int64),
        used=np.empty((depth, len(limits.ceiling))),
        path=np.empty(limits.most + 1, np.int64),
        counted=counted,
        keys=keys,
        order=order,
    )


@kernel_step
def drop_misfits(
    limits: RowLimits, used: Floats, size: int, products: Ints, keys: Ints, count: int
) -> int:
    """Keep the keys of the products that can follow `size` others, and return their number."""
    for row in range(len(used)):
        least = limits.least[row]
        later = (limits.most if least < 0 else max(limits.fewest, size + 1)) - size - 1
        allowed = limits.ceiling[row] - used[row] - later * least
        if allowed < limits.highest[row]:
            kept = 0
            for place in range(count):
                keys[kept] = key = keys[place]
                kept += limits.terms[products[~key & LAST_PLACE], row] <= allowed
            count = kept
    return count


@kernel_step
def sort_keys(keys: Ints, count: int, ranks: Ints, result: Ints) -> None:
    """Put `count` distinct keys into `result`, the largest first."""
    if count <= RANKED_KEYS:
        rank_keys(keys, count, ranks)
        for place in range(count):
            result[ranks[place]] = keys[place]
        return
    for place in range(count):
        result[place] = keys[place]
    step = count
    while step > 1:  # Shell's sort
        step = step * 3 // 8 | 1
        for place in range(step, count):
            key, hole = result[place], place
            while hole >= step and result[hole - step] < key:
                result[hole] = result[hole - step]
                hole -= step
            result[hole] = key


@kernel_step
def count_children(gain: Ints, count: int, room: int, need: int) -> int:
    """How many children of a level may add more than `need`."""
    bound = 0
    for place in range(min(room, count)):
        bound += read(gain, place)
    child = 0
    while child < count and bound > need:
        bound += (gain[child + room] if child + room < count else 0) - gain[child]
        child += 1
    return child


@kernel_in_place
def pack(bits: Ints, matrix: BitMatrix, unreached: Ints, columns: Ints, count: int) -> BitMatrix:
    """Write a new matrix after `matrix`, of `count` columns and only the `unreached` customers."""
    start, stride = matrix.start + matrix.words * matrix.stride, count + 1
    words, filled, plane = 0, 64, -1
    for word in range(matrix.words):
        mask, row = unreached[word], matrix.start + word * matrix.stride
        if mask == 0:
            continue
        if bits[row - 1] != plane or filled == 64:
            plane, filled, target = bits[row - 1], 0, start + words * stride
            words += 1
            bits[target - 1] = plane
            for place in range(count):
                bits[target + place] = extract(bits[row + columns[place]], mask)
        elif filled + popcount(mask) <= 64:
            target = start + (words - 1) * stride
            for place in range(count):
                bits[target + place] |= extract(bits[row + columns[place]], mask) << filled
        else:
            target = start + (words - 1) * stride
            words += 1
            bits[target + stride - 1] = plane
            for place in range(count):
                piece = extract(bits[row + columns[place]], mask)
                bits[target + place] |= piece << filled
                bits[target + stride + place] = shift_down(piece, 64 - filled)
            filled -= 64
        filled += popcount(mask)
    for word in range(words):
        unreached[word] = -1
    for place in range(count):
        columns[place] = place
    return BitMatrix(start, stride, words)
