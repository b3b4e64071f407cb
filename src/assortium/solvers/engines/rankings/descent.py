"""Lowering the bound by proximal block-coordinate Frank-Wolfe, sixteen rankings at a time.

With the summed cuts `offset + slope @ x` and a centre `node.x`, the current point is `clip(y)`,
where `y = centre + (slope - prices) * step`. Each ranking moves its cut toward the best one at that
point, and `y` follows at once. All of this is single precision and proves nothing: it only
proposes the cuts that `bound.certify` then sums.
"""

from typing import Any, NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints, Singles
from assortium.compiled import as_int, kernel, kernel_in_place
from assortium.compiled.simd import (
    WIDTH,
    double,
    fill,
    gather,
    load,
    maximum,
    minimum,
    scatter_add,
    single,
    store,
    total,
    where,
)
from assortium.problem.constraints import SIZE_ROW
from assortium.solvers.engines.rankings.node import Node, Tiles
from assortium.solvers.search.rows import priced_limits, reprice
from assortium.solvers.search.selection import select

PROXIMITY = 0.1  # how firmly the centre holds the point, for each unit of revenue at stake
DAMPING = 3.0  # sixteen rankings move at once, so each takes a shorter step than it could alone
INTERIOR = 1e-4  # a cut that is optimal at an interior point is a Pareto cut
REPRICINGS = 8  # in one pass
PATIENCE = 4.0  # stop once this many more rounds of the latest progress would not reach the cutoff


class Descent(NamedTuple):
    revenue: Singles  # by entry, as are the next two
    entry_step: Singles  # 0 marks padding
    coefficient: Singles
    step: Singles  # by product, as is the next
    y: Singles
    point: Singles  # scratch for one tile, as are the next two
    interior: Singles
    level: Singles


@kernel
def _start(node: Node) -> tuple[Descent, float]:
    """The working arrays, and the offset of the node's present cuts."""
    tiles, count = node.tiles, len(node.product)
    revenue = np.empty(len(tiles.item), np.float32)
    coefficient = np.empty(len(tiles.item), np.float32)
    price = node.revenue.astype(np.float32)
    slope, stake = np.zeros(count + 1, np.float32), np.zeros(count + 1, np.float32)
    constant = fill(0.0)
    for tile in range(len(tiles.start) - 1):
        k = tile * WIDTH
        weight, level = single(load(tiles.weight, k)), load(tiles.top, k)
        lowest = highest = fallback = single(load(tiles.fallback, k))
        constant += load(tiles.weight, k) * double(level)
        for e in range(tiles.start[tile + 1] - WIDTH, tiles.start[tile] - 1, -WIDTH):
            item, drop = load(tiles.item, e), load(tiles.drop, e)
            paid = where(item == count, fallback, gather(price, item))
            rate = maximum(paid - level, 0 - drop)
            store(revenue, e, paid)
            store(coefficient, e, rate)
            scatter_add(slope, item, weight * rate)
            scatter_add(stake, item, weight * maximum(highest - paid, paid - lowest))
            level, lowest, highest = level - drop, minimum(lowest, paid), maximum(highest, paid)
    step, y = _steps(node, slope, stake)
    entry_step = np.empty(len(tiles.item), np.float32)
    for e in range(0, len(tiles.item), WIDTH):
        store(entry_step, e, gather(step, load(tiles.item, e)))
    room = tiles.start[min(1, len(tiles.start) - 1)] + WIDTH
    scratch = np.empty(room, np.float32), np.empty(room, np.float32), np.empty(room, np.float32)
    return Descent(revenue, entry_step, coefficient, step, y, *scratch), total(constant)


@kernel
def _steps(node: Node, slope: Singles, stake: Singles) -> tuple[Singles, Singles]:
    count, rows = len(node.product), node.rows
    floor = 1e-25
    for i in range(count):
        floor += (1e-2 * stake[i] + 1e-4 * abs(node.linear[i])) / count
    step, y = np.zeros(count + 1, np.float32), np.zeros(count + 1, np.float32)
    for i in range(count):
        reduced = node.linear[i] + slope[i]
        for j in range(len(rows.lower)):
            reduced -= rows.multiplier[j] * rows.matrix[j, i]
        step[i] = 1 / (PROXIMITY * (stake[i] + floor))
        y[i] = node.x[i] + reduced * step[i]
    return step, y


@kernel_in_place
def best_levels(
    revenue: Singles, begin: int, size: int, fallback: Any, x: Singles, level: Singles
) -> None:
    """Fill `level` with the paper's optimal delta at `x`, for the tile of `size` entries.

    The chain problem splits into one 0-1 problem for each revenue threshold: the levels reach the
    threshold after some position p, at a cost of 1 - x_p plus the x of the products up to p that
    pay that much. This takes O(L^2) steps where `abd` takes O(L log L), but it has no branches.
    """
    lowest = fallback
    for e in range(0, size, WIDTH):
        lowest = minimum(lowest, load(revenue, begin + e))
    for e in range(0, size + WIDTH, WIDTH):
        store(level, e, lowest)
    for source in range(0, size + WIDTH, WIDTH):
        threshold = load(revenue, begin + source) if source < size else fallback
        mass = cheapest = fill(np.float32(0))
        split = fill(np.int32(0))
        for e in range(0, size, WIDTH):
            share = load(x, e)
            mass = where(load(revenue, begin + e) >= threshold, mass + share, mass)
            split = where(mass - share <= cheapest, e + WIDTH, split)
            cheapest = minimum(cheapest, mass - share)
        split = where((fallback < threshold) & (mass - 1 <= cheapest), size + WIDTH, split)
        for e in range(0, size + WIDTH, WIDTH):
            current = load(level, e)
            store(level, e, where(split <= e, maximum(current, threshold), current))


@kernel_in_place
def _move_tile(tiles: Tiles, work: Descent, tile: int) -> Any:
    """One Frank-Wolfe step for each of the tile's cuts. Returns the changes to the offset."""
    begin, k = as_int(tiles.start[tile]), tile * WIDTH
    size = tiles.start[tile + 1] - begin
    for e in range(0, size, WIDTH):
        y = gather(work.y, load(tiles.item, begin + e))
        inside = minimum(maximum(y, INTERIOR), 1 - INTERIOR)
        store(work.point, e, y)
        store(work.interior, e, where(load(work.entry_step, begin + e) > 0, inside, 0))
    fallback, weight = single(load(tiles.fallback, k)), single(load(tiles.weight, k))
    best_levels(work.revenue, begin, size, fallback, work.interior, work.level)

    rise = load(work.level, size) - load(tiles.top, k)
    gain, curvature = 0 - rise, fill(np.float32(0))
    for e in range(0, size, WIDTH):
        best = maximum(load(work.revenue, begin + e), load(work.level, e))
        change = best - load(work.level, e + WIDTH) - load(work.coefficient, begin + e)
        y, push = load(work.point, e), weight * change * load(work.entry_step, begin + e)
        gain -= change * minimum(maximum(y, 0), 1)
        clipped = (maximum(y, y + push) <= 0) | (minimum(y, y + push) >= 1)
        curvature += where(clipped, 0, change * push)
        store(work.level, e, change)
    length = where(curvature > 0, minimum(maximum(gain / (DAMPING * curvature), 0), 1), 1)

    for e in range(0, size, WIDTH):
        change = length * load(work.level, e)
        store(work.coefficient, begin + e, load(work.coefficient, begin + e) + change)
        push = weight * change * load(work.entry_step, begin + e)
        scatter_add(work.y, load(tiles.item, begin + e), push)
    store(tiles.top, k, load(tiles.top, k) + length * rise)
    return weight * length * rise


@kernel_in_place
def _sweep(node: Node, work: Descent, stop: Ints) -> float:
    """Move every cut once. Returns the change to the offset."""
    tiles = node.tiles
    interval = max(len(tiles.item) // REPRICINGS, 4 * node.rows.matrix.size)
    due, change = 0, fill(0.0)
    for tile in range(len(tiles.start) - 1):
        if stop[0]:
            break
        if tiles.start[tile] >= due:
            reprice(node.rows, work.y, work.step)
            due = tiles.start[tile] + interval
        change += double(_move_tile(tiles, work, tile))
    reprice(node.rows, work.y, work.step)
    return float(total(change))


@kernel_in_place
def _recentre(node: Node, work: Descent, slope: Floats) -> None:
    """Move the centre to the current point, and read the slopes off `y`."""
    for i in range(len(slope)):
        slope[i] = (work.y[i] - node.x[i]) / work.step[i] + node.rows.multiplier[SIZE_ROW]
        point = min(max(work.y[i], 0.0), 1.0)
        work.y[i] += point - node.x[i]
        node.x[i] = point


@kernel
def influence(node: Node, work: Descent) -> Singles:
    """For each product, the revenue that hangs on it among the customers likely to reach it."""
    tiles = node.tiles
    result = np.zeros(len(node.x), np.float32)
    for tile in range(len(tiles.start) - 1):
        begin, end = tiles.start[tile], tiles.start[tile + 1]
        reach = single(load(tiles.weight, tile * WIDTH))
        for e in range(begin, end, WIDTH):
            store(work.point, e - begin, reach)
            reach *= 1 - gather(node.x, load(tiles.item, e))
        lowest = highest = single(load(tiles.fallback, tile * WIDTH))
        for e in range(end - WIDTH, begin - 1, -WIDTH):
            paid = load(work.revenue, e)
            stake = load(work.point, e - begin) * maximum(highest - paid, paid - lowest)
            scatter_add(result, load(tiles.item, e), stake)
            lowest, highest = minimum(lowest, paid), maximum(highest, paid)
    return result


@kernel
def descend(node: Node, cutoff: float, passes: int, stop: Ints) -> tuple[float, int, Descent]:
    """Improve the node's cuts, multipliers and x in place, for as long as that pays.

    Returns an estimate of the bound, the passes made, and the working arrays.
    """
    work, offset = _start(node)
    slope = np.empty(len(node.product))
    estimate = earlier = np.inf
    done = 0
    while done < passes and estimate > cutoff and not stop[0]:
        offset += _sweep(node, work, stop)
        _recentre(node, work, slope)
        estimate = node.settled + offset + priced_limits(node.rows) + select(slope, node.rows).value
        done += 1
        if done % 2 == 0:
            if PATIENCE * (earlier - estimate) < estimate - cutoff:
                break
            earlier = estimate
    for e in range(0, len(work.coefficient), WIDTH):
        store(node.tiles.drop, e, maximum(0 - load(work.coefficient, e), 0))
    return estimate, done, work
