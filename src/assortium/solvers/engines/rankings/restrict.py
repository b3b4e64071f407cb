"""Shrinking a node once products are fixed.

A product fixed out leaves every ranking. One fixed in ends the ranking there and becomes its
fallback. The cuts carry over, so the smaller node starts warm.
"""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints, Singles
from assortium.compiled import kernel, kernel_in_place, kernel_rolled
from assortium.compiled.simd import (
    WIDTH,
    fill,
    gather,
    lane_numbers,
    load,
    maximum,
    scatter,
    single,
    store,
    where,
)
from assortium.solvers.engines.rankings.node import Node, Tiles
from assortium.solvers.search.rows import FREE, IN, Rows, restrict_rows

GONE, ENDS_RANKING = -1, -2  # in place of a product's new number


class Survivors(NamedTuple):
    """What is left of each ranking: its j-th entry is `entry[first[k] + 16 * j]` in the parent."""

    entry: Ints
    first: Ints
    length: Ints
    weight: Floats
    fallback: Floats
    top: Singles


@kernel
def _renumber(fix: Ints) -> tuple[Ints, Ints]:
    """Each product's new number, the dummy's included, and the free products."""
    number = np.full(len(fix) + 1, GONE, np.int32)
    free = np.empty(len(fix), np.int32)
    count = 0
    for i in range(len(fix)):
        if fix[i] == FREE:
            number[i], free[count] = count, i
            count += 1
        elif fix[i] == IN:
            number[i] = ENDS_RANKING
    return number, free[:count]


@kernel
def _survivors(tiles: Tiles, revenue: Floats, number: Ints) -> Survivors:
    count, dummy = len(tiles.weight), len(number) - 1
    entry = np.empty(len(tiles.item), np.int32)
    first, length = np.empty(count, np.int32), np.empty(count, np.int32)
    fallback, top = np.empty(count), np.empty(count, np.float32)
    for tile in range(len(tiles.start) - 1):
        begin, k = tiles.start[tile], tile * WIDTH
        base = lane_numbers() + begin
        kept, ender, lost = fill(np.int32(0)), fill(np.int32(dummy)), fill(np.float32(0))
        for e in range(begin, tiles.start[tile + 1], WIDTH):
            item = load(tiles.item, e)
            new = gather(number, item)
            ender = where((ender == dummy) & (new == ENDS_RANKING), item, ender)
            going = ender == dummy
            lost += where(going, 0, load(tiles.drop, e))
            scatter(entry, base + kept * WIDTH, lane_numbers() + e)  # overwritten unless kept
            kept = where(going & (new >= 0), kept + 1, kept)
        paid = where(ender == dummy, load(tiles.fallback, k), gather(revenue, ender))
        store(first, k, base)
        store(length, k, kept)
        store(fallback, k, paid)
        store(top, k, maximum(single(paid), load(tiles.top, k) - lost))
    return Survivors(entry, first, length, tiles.weight.copy(), fallback, top)


@kernel
def longest_first(length: Ints, longest: int) -> tuple[Ints, Ints]:
    """A counting sort. Also, for each L, how many rankings have at least L products."""
    at_least = np.zeros(max(longest, 3) + 2, np.int32)
    for size in length:
        at_least[size] += 1
    for size in range(longest - 1, -1, -1):
        at_least[size] += at_least[size + 1]
    order, place = np.empty(len(length), np.int32), at_least.copy()
    for k, size in enumerate(length):
        order[place[size + 1]] = k
        place[size + 1] += 1
    return order, at_least


@kernel_in_place
def _fold(left: Survivors, short: Ints, item: Ints, revenue: Floats, linear: Floats) -> float:
    """Rankings of at most one product are linear in x. Returns their constant part."""
    constant = 0.0
    for k in short:
        constant += left.weight[k] * left.fallback[k]
        if left.length[k]:
            i = item[left.entry[left.first[k]]]
            linear[i] += left.weight[k] * (revenue[i] - left.fallback[k])
    return constant


@kernel
def _merge_pairs(
    left: Survivors, pairs: Ints, item: Ints, number: Ints, size: int, node: Node
) -> tuple[int, float]:
    """Merge rankings over the same two products, which also tightens the bound.

    Payments are linear in the fallback, so equal rankings merge by averaging it. The ranking
    (a, b) with fallback f pays what (b, a) with fallback f + d pays, plus d (x_a + x_b - 1), where
    d = r_a - r_b. Returns how many of `pairs`, moved to its front, are left, and a constant.
    """
    keeper = np.full(size * size, -1, np.int32)
    count, constant = 0, 0.0
    for k in pairs:
        a, b = item[left.entry[left.first[k]]], item[left.entry[left.first[k] + WIDTH]]
        key = min(number[a], number[b]) * size + max(number[a], number[b])
        into = keeper[key]
        if into < 0:
            keeper[key] = pairs[count] = k
            count += 1
            continue
        reversed_order = item[left.entry[left.first[into]]] != a
        shift, weight = (node.revenue[a] - node.revenue[b]) * reversed_order, left.weight[k]
        node.linear[a] += weight * shift
        node.linear[b] += weight * shift
        constant -= weight * shift
        both = left.weight[into] + weight
        kept, added = left.weight[into] / both, weight / both
        left.fallback[into] = kept * left.fallback[into] + added * (left.fallback[k] + shift)
        left.top[into] = kept * left.top[into] + added * (left.top[k] + shift)
        left.weight[into] = both
    return count, constant


@kernel
def _retile(
    parent: Tiles, left: Survivors, order: Ints, number: Ints, dummy: int
) -> tuple[Tiles, Ints]:
    """Tiles of the rankings in `order`, and the parent's entry behind each new one (or -1)."""
    count = (len(order) + WIDTH - 1) // WIDTH
    start = np.zeros(count + 1, np.int32)
    for tile in range(count):
        start[tile + 1] = start[tile] + WIDTH * left.length[order[tile * WIDTH]]
    first, length = np.zeros(count * WIDTH, np.int32), np.zeros(count * WIDTH, np.int32)
    weight, fallback = np.zeros(count * WIDTH), np.zeros(count * WIDTH)
    top = np.zeros(count * WIDTH, np.float32)
    for place, k in enumerate(order):
        first[place], length[place] = left.first[k], left.length[k]
        weight[place], fallback[place], top[place] = left.weight[k], left.fallback[k], left.top[k]
    item, source = np.empty(start[count], np.int32), np.empty(start[count], np.int32)
    drop = np.empty(start[count], np.float32)
    for tile in range(count):
        base, size = load(first, tile * WIDTH), load(length, tile * WIDTH)
        for j, e in enumerate(range(start[tile], start[tile + 1], WIDTH)):
            real = size > j
            entry = gather(left.entry, where(real, base + j * WIDTH, 0))
            store(source, e, where(real, entry, -1))
            store(item, e, where(real, gather(number, gather(parent.item, entry)), dummy))
            store(drop, e, where(real, gather(parent.drop, entry), 0))
    return Tiles(start, item, weight, fallback, top, drop), source


@kernel
def _assemble(parent: Node, tiles: Tiles, rows: Rows, fix: Ints, free: Ints, gain: float) -> Node:
    product = np.empty(len(free), np.int32)
    revenue, linear = np.zeros(len(free) + 1), np.zeros(len(free) + 1)
    x = np.zeros(len(free) + 1, np.float32)
    for new, i in enumerate(free):
        product[new], x[new] = parent.product[i], parent.x[i]
        revenue[new], linear[new] = parent.revenue[i], parent.linear[i]
    chosen = np.empty(len(parent.chosen) + len(fix) - len(free), np.int32)
    count = len(parent.chosen)
    for place in range(count):
        chosen[place] = parent.chosen[place]
    for i in range(len(fix)):
        if fix[i] == IN:
            chosen[count] = parent.product[i]
            count += 1
            gain += parent.linear[i]
    return Node(
        tiles, rows, product, revenue, linear, x, chosen[:count].copy(), parent.settled + gain
    )


@kernel_rolled
def restrict(node: Node, fix: Ints, simplify: bool) -> tuple[Node, Ints, Ints]:
    """The node without its fixed products, and the parent's ranking and entry behind each new one.

    With `simplify`, the shortest rankings are folded and merged, so cuts cannot be copied back.
    """
    number, free = _renumber(fix)
    left = _survivors(node.tiles, node.revenue, number)
    order, at_least = longest_first(left.length, len(free))
    linear = node.linear.copy()
    scratch = Node(*node[:4], linear, *node[5:])
    count = at_least[2 if simplify else 1]
    gain = _fold(left, order[count:], node.tiles.item, node.revenue, linear)
    if simplify and 8 * (count - at_least[3]) > len(free) ** 2:  # enough pairs to collide
        pairs = order[at_least[3] : count]
        merged, constant = _merge_pairs(left, pairs, node.tiles.item, number, len(free), scratch)
        count, gain = at_least[3] + merged, gain + constant
    tiles, source = _retile(node.tiles, left, order[:count], number, len(free))
    rows = restrict_rows(node.rows, fix, free)
    return _assemble(scratch, tiles, rows, fix, free, gain), order[:count], source
