"""Nested groups of look-alike products, each with the best and the worst that it holds."""

from typing import Any, NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats, Ints, Singles
from assortium.compiled import kernel_in_place
from assortium.compiled.alignment import aligned
from assortium.compiled.simd import WIDTH, load, maximum, minimum, store
from assortium.problem.instance import Instance
from assortium.solvers.engines.rankings.groups.clustering import bisect
from assortium.solvers.engines.rankings.node import Node

ABSENT, COARSE_ABSENT = 2**31 - 1, 2**15 - 1  # the rank of a product that a customer would not buy
JUMP = 0.3  # between the last product of a ranking and one outside it, as a share of all ranks
MONEY = 5.0  # how much more a difference in money counts than one in ranks


class Groups(NamedTuple):
    """Group 0 holds every free product. Each product that is forced in is a further group."""

    child: Ints  # the first of two; 0 for a single product
    size: Ints
    product: Ints  # one member
    spread: Floats  # how much its members differ; -1 for a single product
    width: int  # the customers, and padding to a multiple of sixteen
    best: Ints  # `best[g * width + k]` is customer k's best rank in group g, cut to 16 bits
    worst: Ints
    revenue: Singles  # the highest, rounded up and at least 0
    linear: Floats  # the highest
    least: Floats  # by group and by rule: the smallest term
    most: Floats
    lower: Floats  # by rule
    upper: Floats
    weight: Singles  # rounded up
    exact_rank: Ints  # `exact_rank[i * width + k]`, by product as is the next
    exact_revenue: Floats
    exact_weight: Floats


def _rounded_up(values: Floats) -> Singles:
    rounded = values.astype(np.float32)
    return np.where(rounded < values, np.nextafter(rounded, np.float32(np.inf)), rounded)


def _aligned(values: Any) -> Any:
    copy = aligned(len(values), values[0])
    copy[:] = values
    return copy


def _padded(count: int) -> int:
    return -(-count // WIDTH) * WIDTH


def _ranks(instance: Instance, customers: Ints) -> Ints:
    starts, items = instance.rankings
    rank = np.full((_padded(len(customers)), len(instance.products)), ABSENT, np.int32)
    for row, k in zip(rank, customers, strict=False):
        row[items[starts[k] : starts[k + 1]]] = np.arange(starts[k + 1] - starts[k])
    return np.ascontiguousarray(rank.T)


def _coordinates(rank: Ints, lengths: Ints, weight: Floats, money: Floats) -> Singles:
    """Products that lie close together are ranked alike by everyone, and earn about the same."""
    customers = len(lengths)
    points = np.zeros((len(rank), _padded(customers + money.shape[1])), np.float32)
    above = points[:, :customers]
    above[:] = rank[:, :customers]
    np.subtract((lengths + JUMP * lengths.max()).astype(np.float32), above, out=above)
    np.maximum(above, 0, out=above)
    above *= (np.sqrt(weight / weight.sum()) / lengths.max()).astype(np.float32)
    points[:, customers : customers + money.shape[1]] = MONEY * money
    return points


@kernel_in_place
def _summarize(groups: Groups, last: Ints, importance: Floats, money: Floats) -> None:
    """Fill in each group from its halves. `money` holds the lowest revenue and linear term."""
    width = groups.width
    for g in range(len(groups.child) - 1, -1, -1):
        a, b = groups.child[g], groups.child[g] + 1
        if a == 0:
            continue
        for k in range(0, width, WIDTH):
            first, second = load(groups.best, a * width + k), load(groups.best, b * width + k)
            store(groups.best, g * width + k, minimum(first, second))
            first, second = load(groups.worst, a * width + k), load(groups.worst, b * width + k)
            store(groups.worst, g * width + k, maximum(first, second))
        for j in range(len(groups.lower)):
            groups.least[g, j] = min(groups.least[a, j], groups.least[b, j])
            groups.most[g, j] = max(groups.most[a, j], groups.most[b, j])
        groups.revenue[g] = max(groups.revenue[a], groups.revenue[b])
        groups.linear[g] = max(groups.linear[a], groups.linear[b])
        money[g, 0], money[g, 1] = min(money[a, 0], money[b, 0]), min(money[a, 1], money[b, 1])
        spread = MONEY * (groups.revenue[g] - money[g, 0] + groups.linear[g] - money[g, 1])
        for k in range(len(last)):
            best, worst = groups.best[g * width + k], groups.worst[g * width + k]
            spread += importance[k] * (min(worst, last[k]) - min(best, last[k]))
        groups.spread[g] = spread


def build_groups(instance: Instance, root: Node, free: Bools, inside: Bools, stop: Ints) -> Groups:
    """Money is in the units of `root`. There must be a free product, and somebody who might buy."""
    (customers,) = np.nonzero((instance.weights > 0) & (instance.rankings.lengths > 0))
    lengths, weight = instance.rankings.lengths[customers], instance.weights[customers]
    rank, money = _ranks(instance, customers), np.c_[root.revenue[:-1], root.linear[:-1]]
    points = _coordinates(rank, lengths, weight, money)
    members = np.flatnonzero(free).astype(np.int32)
    child, size, product = bisect(points.ravel(), points.shape[1], members, stop)
    del points
    forced = np.flatnonzero(inside).astype(np.int32)
    product, child = np.append(product, forced), np.pad(child, (0, len(forced)))
    shift = int(lengths.max() // (COARSE_ABSENT - 1)).bit_length()
    coarse = np.minimum(rank >> shift, COARSE_ABSENT).astype(np.int16)[product].ravel()
    terms, rows = np.ascontiguousarray(root.rows.matrix[1:, product].T), root.rows
    exact_weight = np.pad(weight, (0, rank.shape[1] - len(weight)))
    groups = Groups(
        child=child,
        size=np.pad(size, (0, len(forced)), constant_values=1),
        product=product,
        spread=np.full(len(child), -1.0),
        width=rank.shape[1],
        best=_aligned(coarse),
        worst=_aligned(coarse),
        revenue=_rounded_up(np.maximum(root.revenue[product], 0)),
        linear=root.linear[product],
        least=terms,
        most=terms.copy(),
        lower=rows.lower[1:].copy(),
        upper=rows.upper[1:].copy(),
        weight=_aligned(_rounded_up(exact_weight)),
        exact_rank=rank.ravel(),
        exact_revenue=root.revenue,
        exact_weight=exact_weight,
    )
    last = ((lengths >> shift) + 1).astype(np.int16)
    _summarize(groups, last, weight / weight.sum() / last.max(), money[product])
    return groups
