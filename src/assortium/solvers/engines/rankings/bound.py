"""The bound that proofs rest on, in double precision, and the fixings that follow from it."""

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import kernel
from assortium.compiled.simd import WIDTH, double, fill, gather, load, maximum, scatter_add, total
from assortium.solvers.engines.rankings.node import Node
from assortium.solvers.search.rows import FREE, IN, OUT, priced_limits
from assortium.solvers.search.selection import ROUNDING, select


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
