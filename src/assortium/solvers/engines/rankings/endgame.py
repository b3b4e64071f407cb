"""Filling the last one or two places by enumeration, which beats branching on look-alikes."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import as_int, kernel, kernel_in_place, kernel_rolled
from assortium.compiled.simd import WIDTH, fill, load, store, where
from assortium.solvers.engines.rankings.node import Node
from assortium.solvers.search.rows import NONE, OUT, add_column, violation
from assortium.solvers.search.selection import largest

ABSENT = 2**31 - 1  # the place of a product that a ranking does not list
SCANS = 40  # passes over the entries before the pair search hands back for a fresh bound


class Pick(NamedTuple):
    """The best completion found: up to two products, NONE for each that is missing."""

    value: float
    first: int
    second: int


class Buyers(NamedTuple):
    """Product i is entry `entry[s]` of ranking `ranking[s]`, for s in `start[i]:start[i + 1]`."""

    start: Ints
    ranking: Ints
    entry: Ints


@kernel_rolled
def single_gains(node: Node) -> tuple[float, Floats]:
    """The value of adding nothing, and what each product adds on its own."""
    tiles = node.tiles
    value, gain = node.settled, node.linear.copy()
    for tile in range(len(tiles.start) - 1):
        for k in range(tile * WIDTH, (tile + 1) * WIDTH):
            value += tiles.weight[k] * tiles.fallback[k]
        for e in range(tiles.start[tile], tiles.start[tile + 1]):
            i, k = tiles.item[e], tile * WIDTH + e % WIDTH
            gain[i] += tiles.weight[k] * (node.revenue[i] - tiles.fallback[k])
    return value, gain


@kernel_rolled
def best_single(node: Node, base: float, gain: Floats) -> Pick:
    """The best feasible way to add at most one product."""
    activity, none = np.zeros(len(node.rows.lower)), as_int(NONE)
    best = Pick(-np.inf, none, none)
    for i in range(NONE, len(node.product)):
        value = base + gain[i] if i != NONE else base
        if value > best.value and violation(node.rows, activity, i, none) == 0:
            best = Pick(value, i, none)
    return best


@kernel
def _transpose(node: Node, order: Ints) -> Buyers:
    """The buyers of the products in `order`, which are numbered by their place in it."""
    tiles, rest = node.tiles, len(order)
    place = np.full(len(node.revenue), rest, np.int32)
    for position, i in enumerate(order):
        place[i] = position
    start = np.zeros(rest + 3, np.int32)
    for i in tiles.item:
        start[place[i] + 2] += 1
    for position in range(2, rest + 3):
        start[position] += start[position - 1]
    ranking, entry = np.empty(len(tiles.item), np.int32), np.empty(len(tiles.item), np.int32)
    for tile in range(len(tiles.start) - 1):
        for e in range(tiles.start[tile], tiles.start[tile + 1]):
            cursor = place[tiles.item[e]] + 1
            ranking[start[cursor]], entry[start[cursor]] = tile * WIDTH + e % WIDTH, e
            start[cursor] += 1
    return Buyers(start, ranking, entry)


@kernel_in_place
def _load_block(
    node: Node, buyers: Buyers, order: Ints, block: int, position: Ints, earning: Floats
) -> None:
    """Write out, for sixteen products, where each ranking lists them and what they add there."""
    for cell in range(len(position)):
        position[cell], earning[cell] = ABSENT, 0.0
    for place in range(block, min(block + WIDTH, len(order))):
        for s in range(buyers.start[place], buyers.start[place + 1]):
            k = buyers.ranking[s]
            margin = node.revenue[order[place]] - node.tiles.fallback[k]
            position[k * WIDTH + place - block] = buyers.entry[s]
            earning[k * WIDTH + place - block] = node.tiles.weight[k] * margin


@kernel_rolled
def best_pair(
    node: Node, fix: Ints, offset: float, slope: Floats, cutoff: float, stop: Ints
) -> tuple[Pick, float, int]:
    """Try every pair whose cut, `offset + slope[a] + slope[b]`, is above `cutoff`.

    A pair earns both single gains, less that of the second choice wherever a ranking lists both.
    Products whose pairs have all been tried are fixed out. Returns the best completion, the highest
    bound among the skipped pairs, and the work done.
    """
    tiles = node.tiles
    base, gain = single_gains(node)
    best = best_single(node, base, gain)
    remaining = 0
    for i in range(len(fix)):
        slope[i] = -np.inf if fix[i] == OUT else slope[i]
        remaining += fix[i] != OUT
    order = largest(slope, remaining)
    buyers = _transpose(node, order)
    cells = len(tiles.weight) * WIDTH
    position, earning = np.empty(cells, np.int32), np.empty(cells)
    overlaps, activity = np.empty(WIDTH), np.zeros(len(node.rows.lower))
    work, skipped = 0, -np.inf
    for block in range(0, remaining, WIDTH):
        if stop[0] or work > SCANS * len(tiles.item):
            break
        lead = offset + slope[order[block]]
        for place in range(block + 1, remaining):
            b = as_int(order[place])
            if lead + slope[b] <= cutoff:
                skipped = max(skipped, lead + slope[b])
                break
            if place == block + 1:
                _load_block(node, buyers, order, block, position, earning)
            overlap = fill(0.0)
            for s in range(buyers.start[place], buyers.start[place + 1]):
                k = buyers.ranking[s]
                own = tiles.weight[k] * (node.revenue[b] - tiles.fallback[k])
                ahead = load(position, k * WIDTH) < buyers.entry[s]
                overlap += where(ahead, own, load(earning, k * WIDTH))
            store(overlaps, 0, overlap)
            work += buyers.start[place + 1] - buyers.start[place] + WIDTH
            for lane in range(min(WIDTH, place - block)):
                a = as_int(order[block + lane])
                value = base + gain[a] + gain[b] - overlaps[lane]
                if value > best.value:
                    activity[:] = 0
                    add_column(node.rows, activity, a)
                    if violation(node.rows, activity, b, as_int(NONE)) == 0:
                        best = Pick(value, a, b)
        for i in order[block : block + WIDTH]:
            fix[i] = OUT
    return best, skipped, work + 3 * len(tiles.item)
