"""Choosing products by a score for each, within the size limits."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.compiled import as_int, kernel, kernel_in_place, kernel_rolled
from assortium.solvers.search.rows import NONE, Rows, add_column, size_range, violation

ROUNDING = 1e-14  # added for each unit of the cuts' constants, to cover cancellation


class Selection(NamedTuple):
    """The best sum of slopes that the size limits allow, and its two margins."""

    value: float
    displaced: float  # the slope that one more product would push out
    replacement: float  # the slope that would come in for a product taken out


@kernel_in_place
def _sift_down(heap: Ints, size: int, values: Floats, place: int) -> None:
    moving = heap[place]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and values[heap[child + 1]] < values[heap[child]]:
            child += 1
        if values[heap[child]] >= values[moving]:
            break
        heap[place], place = heap[child], child
    heap[place] = moving


@kernel
def largest(values: Floats, count: int) -> Ints:
    """The places of the `count` largest values, in falling order."""
    count = min(count, len(values))
    heap = np.empty(count, np.int32)
    for place in range(count):
        heap[place] = place
    for place in range(count // 2 - 1, -1, -1):
        _sift_down(heap, count, values, place)
    for i in range(count, len(values) if count else 0):
        if values[i] > values[heap[0]]:
            heap[0] = i
            _sift_down(heap, count, values, as_int(0))
    for end in range(count - 1, 0, -1):
        heap[0], heap[end] = heap[end], heap[0]
        _sift_down(heap, end, values, as_int(0))
    return heap


@kernel
def select(slope: Floats, rows: Rows) -> Selection:
    fewest, most = size_range(rows)
    positive, value = 0, 0.0
    for rate in slope:
        positive += rate > 0
        value += max(rate, 0.0)
    if fewest < positive < most:
        return Selection(value, 0.0, 0.0)
    count = min(max(positive, fewest), most)
    order = largest(slope, count + 1)
    value = 0.0
    for i in order[:count]:
        value += slope[i]
    last_in = slope[order[count - 1]] if count > 0 else np.inf
    first_out = slope[order[count]] if count < len(slope) else -np.inf
    return Selection(
        value,
        last_in if count == most else min(last_in, 0.0),
        first_out if count == fewest else max(first_out, 0.0),
    )


@kernel_rolled
def round_point(rows: Rows, preference: Floats, wanted: int) -> Bools:
    """Take up to `wanted` products by falling preference, skipping those that harm the rows."""
    offered, activity = np.zeros(len(preference), np.bool_), np.zeros(len(rows.lower))
    fewest, most = size_range(rows)
    missing, none = min(max(wanted, fewest), most), as_int(NONE)
    for candidate in largest(preference, 2 * missing + 8):
        i = as_int(candidate)
        if missing and violation(rows, activity, i, none) <= violation(rows, activity, none, none):
            offered[i] = True
            add_column(rows, activity, i)
            missing -= 1
    return offered
