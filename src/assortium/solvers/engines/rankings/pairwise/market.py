"""The whole problem, the part of it that is left at a node, and what a node hands down."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints, Singles
from assortium.compiled import kernel, kernel_in_place
from assortium.compiled.alignment import aligned
from assortium.compiled.simd import WIDTH
from assortium.problem.instance import Instance
from assortium.solvers.engines.rankings.node import Node
from assortium.solvers.search.rows import FREE, IN, Rows, restrict_rows

FIRST, ABSENT = -(2**15), 2**15 - 1  # ranks use all 16 bits; the last is for what is never bought
STEP = 2.7  # the share that a customer moves in one step, for a gain of a typical revenue
LIGHTEST = 0.05  # of the mean weight; lighter customers take steps as if they weighed this


class Market(NamedTuple):
    """Customer k ranks `item[start[k] : start[k + 1]]`. Money is in the units of the search."""

    start: Ints
    item: Ints
    weight: Floats
    step: Floats  # the share that a customer moves, for each unit of money gained
    revenue: Floats
    linear: Floats
    rows: Rows


class Cuts(NamedTuple):
    """If `buyer` buys a product that `rival` ranks at `rank` or better, then so does `rival`."""

    rival: Ints
    buyer: Ints
    rank: Ints
    price: Floats  # the multiplier


class Point(NamedTuple):
    """A fractional solution with its multipliers, in the numbering of the `Market`."""

    x: Singles
    entry: Ints  # the entries that are bought at all, in rising order
    share: Singles  # how much of each
    rest: Singles  # each customer's share of the fallback
    level: Floats  # each customer's multiplier
    multiplier: Floats  # each row's
    cuts: Cuts
    estimate: float  # of the bound that endless rounds would give


class LocalProblem(NamedTuple):
    """The free products, numbered afresh, and the rankings cut at the first product that is in.

    Each ranking ends in an entry for its fallback, as the dummy product after the real ones.
    """

    product: Ints  # each product's number in the market
    start: Ints
    item: Ints
    rank: Ints  # by entry, as in the market, so that cuts keep their meaning
    place: Ints  # `place[k * width + i]` is the rank of product i for customer k
    width: int
    weight: Floats
    step: Floats  # set for each descent
    fallback: Floats
    limit: Ints  # the fallback's rank
    revenue: Floats
    linear: Floats
    rows: Rows
    settled: float
    share: Singles  # by entry; this and the next two are the point, and change
    x: Singles
    level: Floats


def build_market(instance: Instance, root: Node) -> tuple[Market, Point]:
    """The market of those who might buy, and the point at which nobody does."""
    rankings = instance.rankings
    buys = (instance.weights > 0) & (rankings.lengths > 0)
    start = np.append(0, np.cumsum(rankings.lengths[buys])).astype(np.int32)
    item = rankings.items[np.repeat(buys, rankings.lengths)].astype(np.int32)
    weight, revenue = instance.weights[buys], root.revenue[:-1].copy()
    most = np.maximum(np.maximum.reduceat(revenue[item], start[:-1]), 0.0)
    typical = max(weight @ most / weight.sum(), 1e-6)
    step = STEP / (typical * np.maximum(weight, LIGHTEST * weight.mean()))
    nobody, nothing = np.empty(0, np.int32), np.empty(0, np.float32)
    point = Point(
        x=np.zeros(len(revenue), np.float32),
        entry=nobody,
        share=nothing,
        rest=np.ones(len(weight), np.float32),
        level=0.9 * weight * most,
        multiplier=np.zeros(len(root.rows.lower)),
        cuts=Cuts(nobody, nobody, nobody, np.empty(0)),
        estimate=np.inf,
    )
    return Market(start, item, weight, step, revenue, root.linear[:-1].copy(), root.rows), point


@kernel_in_place
def _list_entries(market: Market, fix: Ints, number: Ints, local: LocalProblem) -> None:
    count = 0
    for k in range(len(market.weight)):
        begin, end = market.start[k], market.start[k + 1]
        local.start[k], local.fallback[k], local.limit[k] = count, 0.0, FIRST + end - begin
        for e in range(np.uint32(begin), np.uint32(end)):
            i, rank = np.uint32(market.item[e]), FIRST + e - begin
            if fix[i] == IN:
                local.fallback[k], local.limit[k] = market.revenue[i], rank
                break
            local.item[np.uint64(count)], local.rank[np.uint64(count)] = number[i], rank
            count += fix[i] == FREE
        local.item[count], local.rank[count] = len(local.product), ABSENT
        count += 1
        for e in range(np.uint32(local.start[k]), np.uint32(count)):
            local.place[np.uint64(k * local.width + local.item[e])] = local.rank[e]
            local.share[e] = 0
    local.start[len(market.weight)] = count


@kernel_in_place
def _spread_shares(market: Market, point: Point, local: LocalProblem) -> None:
    """A share of a product that is now out is lost. One at or below the fallback goes to that."""
    bought = 0
    for k in range(len(market.weight)):
        e, last = local.start[k], local.start[k + 1] - 1
        local.share[last] = point.rest[k]
        while bought < len(point.entry) and point.entry[bought] < market.start[k + 1]:
            rank = FIRST + point.entry[bought] - market.start[k]
            while local.rank[e] < rank:
                e += 1
            if rank >= local.limit[k] or local.rank[e] == rank:
                local.share[e] += point.share[bought]
            bought += 1


@kernel
def localize(market: Market, fix: Ints, point: Point) -> LocalProblem:
    """The problem that is left under the decisions in `fix`, starting from `point`."""
    number, free = np.zeros(len(fix), np.int32), np.empty(len(fix), np.int32)
    count, settled = 0, 0.0
    for i in range(len(fix)):
        if fix[i] == FREE:
            number[i], free[count] = count, i
            count += 1
        elif fix[i] == IN:
            settled += market.linear[i]
    free, width = free[:count], (count // WIDTH + 1) * WIDTH
    revenue, linear, x = aligned(width, 0.0), np.zeros(count), np.zeros(count + 1, np.float32)
    for new in range(count):
        i = free[new]
        revenue[new], linear[new], x[new] = market.revenue[i], market.linear[i], point.x[i]
    customers, whole = len(market.weight), market.rows
    room = len(market.item) + customers
    rows = Rows(whole.matrix, whole.lower, whole.upper, point.multiplier, whole.number)
    local = LocalProblem(
        free,
        np.empty(customers + 1, np.int32),
        np.empty(room, np.int32),
        np.empty(room, np.int16),
        np.full(customers * width, ABSENT, np.int16),
        width,
        market.weight,
        np.empty(customers),
        np.empty(customers),
        np.empty(customers, np.int32),
        revenue,
        linear,
        restrict_rows(rows, fix, free),
        settled,
        np.empty(room, np.float32),
        x,
        point.level.copy(),
    )
    _list_entries(market, fix, number, local)
    _spread_shares(market, point, local)
    return local


@kernel
def point_of(
    market: Market, local: LocalProblem, cuts: Cuts, estimate: float
) -> tuple[Point, Floats]:
    """The local problem's point, and the weight of the customers that buy each product there."""
    customers, products = len(local.weight), len(market.revenue)
    count = 0
    for e in range(np.uint32(local.start[customers])):
        count += local.share[e] > 0
    entry, share = np.empty(count, np.int32), np.empty(count, np.float32)
    rest, demand = np.empty(customers, np.float32), np.zeros(products)
    count = 0
    for k in range(customers):
        last = local.start[k + 1] - 1
        rest[k] = local.share[last]
        for e in range(np.uint32(local.start[k]), np.uint32(last)):
            if local.share[e] > 0:
                entry[count], share[count] = market.start[k] + local.rank[e] - FIRST, local.share[e]
                demand[local.product[local.item[e]]] += local.weight[k] * local.share[e]
                count += 1
    x, multiplier = np.zeros(products, np.float32), np.zeros(len(market.rows.lower))
    for i in range(len(local.product)):
        x[local.product[i]] = local.x[i]
    for j in range(len(local.rows.number)):
        multiplier[local.rows.number[j]] = local.rows.multiplier[j]
    entry, share = entry[:count], share[:count]
    return Point(x, entry, share, rest, local.level, multiplier, cuts, estimate), demand
