"""The bound that proofs rest on, in double precision, and the fixings that follow from it."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import as_int, kernel, kernel_in_place
from assortium.compiled.simd import (
    WIDTH,
    double,
    fill,
    gather,
    load,
    maximum,
    scatter_add,
    total,
)
from assortium.solvers.engines.rankings.node import FREE, IN, OUT, Node, Rows
from assortium.solvers.engines.rankings.rows import priced_limits, size_range

ROUNDING = 1e-14  # added for each unit of the cuts' constants, to cover cancellation


class Selection(NamedTuple):
    """The best sum of slopes that the size limits allow, and its two margins."""

    value: float
    displaced: float  # the slope that one more product would push out
    replacement: float  # the slope that would come in for a product taken out


@kernel
def sum_cuts(node: Node) -> tuple[float, Floats]:
    """`(offset, slope)` such that no feasible x is worth more than `offset + slope @ x`.

    A ranking's cut is `top + sum of a_j x_j`, where `a_j = max(r_j - level_j, -drop_j)` and
    `level_j` is `top` less the drops after j. If j is the first product offered, later products
    take at most their drops off the cut, which leaves at least `level_j + a_j >= r_j`.
    """
    tiles, rows = node.tiles, node.rows
    slope, constant = node.linear.copy(), fill(0.0)
    for tile in range(len(tiles.start) - 1):
        weight = load(tiles.weight, tile * WIDTH)
        level = maximum(double(load(tiles.top, tile * WIDTH)), load(tiles.fallback, tile * WIDTH))
        constant += weight * (level + ROUNDING * maximum(level, 0 - level))
        for e in range(tiles.start[tile + 1] - WIDTH, tiles.start[tile] - 1, -WIDTH):
            item, drop = load(tiles.item, e), double(load(tiles.drop, e))
            scatter_add(slope, item, weight * maximum(gather(node.revenue, item) - level, 0 - drop))
            level -= drop
    for j in range(1, len(rows.lower)):
        for i in range(len(node.product)):
            slope[i] -= rows.multiplier[j] * rows.matrix[j, i]
    return node.settled + total(constant) + priced_limits(rows), slope[:-1]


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


@kernel
def certify(node: Node, fix: Ints, cutoff: float) -> tuple[float, float, Floats, float]:
    """Bound the node, and fix each product whose other choice cannot beat `cutoff`.

    Returns the bound, the summed cut, and the highest bound among the choices ruled out.
    """
    offset, slope = sum_cuts(node)
    for i in range(len(fix)):
        if fix[i] == OUT:
            slope[i] = -np.inf
    best = select(slope, node.rows)
    bound, discarded = offset + best.value, -np.inf
    if bound > cutoff:
        for i in range(len(fix)):
            if fix[i] == FREE:
                forced_in = bound + slope[i] - best.displaced
                forced_out = bound - slope[i] + best.replacement
                if forced_in <= cutoff:
                    fix[i], discarded = OUT, max(discarded, forced_in)
                elif forced_out <= cutoff:
                    fix[i], discarded = IN, max(discarded, forced_out)
    return bound, offset, slope, discarded
