"""Halving a set of points again and again, by two-means."""

from typing import Any

import numpy as np

from assortium.arrays import Ints, Singles
from assortium.compiled import kernel_in_place, kernel_rolled, kernel_step
from assortium.compiled.simd import WIDTH, fill, load, store, total

STEPS = 3  # of two-means
LOPSIDED = 16  # a side with less than one part in this many would make the tree deep


@kernel_step
def _distance(points: Singles, i: int, centre: Singles) -> Any:
    squares = fill(np.float32(0))
    for d in range(0, len(centre), WIDTH):
        difference = load(points, i * len(centre) + d) - load(centre, d)
        squares += difference * difference
    return total(squares)


@kernel_in_place
def _average(points: Singles, members: Ints, centre: Singles) -> None:
    for d in range(len(centre)):
        centre[d] = 0
    for i in members:
        for d in range(0, len(centre), WIDTH):
            part = load(points, i * len(centre) + d) * (1 / len(members))
            store(centre, d, load(centre, d) + part)


@kernel_in_place
def _farthest(points: Singles, members: Ints, centre: Singles, result: Singles) -> None:
    farthest, most = 0, np.float32(0)
    for place, i in enumerate(members):
        distance = _distance(points, i, centre)
        if distance > most:
            farthest, most = place, distance
    _average(points, members[farthest : farthest + 1], result)


@kernel_in_place
def _halve(points: Singles, members: Ints, first: Singles, second: Singles) -> int:
    """Move one cluster of `members` to the front, and return its size."""
    size, count = len(members), 0
    _average(points, members, second)
    _farthest(points, members, second, first)
    _farthest(points, members, first, second)
    for step in range(STEPS):
        if step:
            _average(points, members[:count], first)
            _average(points, members[count:], second)
        count = 0
        for place in range(size):
            i = members[place]
            if _distance(points, i, first) < _distance(points, i, second):
                members[place], members[count] = members[count], i
                count += 1
        if count == 0 or count == size:
            return size // 2
    return min(max(count, size // LOPSIDED), size - size // LOPSIDED)


@kernel_rolled
def bisect(points: Singles, width: int, members: Ints, stop: Ints) -> tuple[Ints, Ints, Ints]:
    """A binary tree over `members`, whose coordinates are `points[i * width : (i + 1) * width]`.

    Returns each node's first child (the second follows it; 0 for a leaf), its size, and one member.
    Children are numbered after their parents. Once `stop` is set, the halves are arbitrary.
    """
    nodes = 2 * len(members) - 1
    child, begin = np.zeros(nodes, np.int32), np.zeros(nodes, np.int32)
    size = np.empty(nodes, np.int32)
    first, second = np.empty(width, np.float32), np.empty(width, np.float32)
    waiting, height, count = np.zeros(nodes, np.int32), 1, 1
    size[0] = len(members)
    while height:
        height -= 1
        node = waiting[height]
        if size[node] > 1:
            own = members[begin[node] : begin[node] + size[node]]
            half = len(own) // 2 if len(own) == 2 or stop[0] else _halve(points, own, first, second)
            child[node], size[count], size[count + 1] = count, half, len(own) - half
            begin[count], begin[count + 1] = begin[node], begin[node] + half
            waiting[height], waiting[height + 1] = count + 1, count
            height, count = height + 2, count + 2
    for node in range(nodes):
        begin[node] = members[begin[node]]
    return child, size, begin
