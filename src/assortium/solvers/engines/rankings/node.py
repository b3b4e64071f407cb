"""The problem that is left at a node of the search, in the layout that numba kernels read."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints, Singles
from assortium.compiled import kernel_rolled
from assortium.compiled.simd import WIDTH
from assortium.solvers.search.rows import Rows


class Tiles(NamedTuple):
    """Rankings from longest to shortest, interleaved sixteen to a tile.

    The j-th product of ranking k is `item[start[k // 16] + 16 * j + k % 16]`. Short rankings are
    padded with a dummy product, numbered after the real ones, and the last tile with weights of 0.

    Each ranking holds one cut, in the paper's chain form: the level is `top` past the last product
    and falls by `drop` at each product on the way to the first. Any `top` and any `drop >= 0` give
    a valid cut (see `bound.sum_cuts`), so single precision costs no exactness.
    """

    start: Ints
    item: Ints
    weight: Floats
    fallback: Floats  # what the customer pays if none of the listed products is offered
    top: Singles
    drop: Singles


class Node(NamedTuple):
    """The value of x is `settled + linear @ x` plus the weighted payments of the rankings."""

    tiles: Tiles
    rows: Rows
    product: Ints  # each product's number in the instance
    revenue: Floats  # this, `linear` and `x` have a last slot for the dummy product
    linear: Floats
    x: Singles  # the latest fractional solution
    chosen: Ints  # the instance's products that are already fixed in
    settled: float


@kernel_rolled
def tile_rankings(starts: Ints, items: Ints, weights: Floats, order: Ints, dummy: int) -> Tiles:
    """Lay out the rankings listed in `order`, which runs from longest to shortest."""
    count = (len(order) + WIDTH - 1) // WIDTH
    start = np.zeros(count + 1, np.int32)
    for tile in range(count):
        longest = order[tile * WIDTH]
        start[tile + 1] = start[tile] + WIDTH * (starts[longest + 1] - starts[longest])
    item = np.full(start[count], dummy, np.int32)
    weight = np.zeros(count * WIDTH)
    for place, k in enumerate(order):
        weight[place] = weights[k]
        first = start[place // WIDTH] + place % WIDTH
        for j in range(starts[k + 1] - starts[k]):
            item[first + WIDTH * j] = items[starts[k] + j]
    top, drop = np.zeros(len(weight), np.float32), np.zeros(len(item), np.float32)
    return Tiles(start, item, weight, np.zeros(len(weight)), top, drop)
