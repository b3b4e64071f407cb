"""Nested groups of look-alike products, each with the extremes that it holds."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints, Singles
from assortium.compiled import kernel_in_place
from assortium.compiled.alignment import aligned
from assortium.compiled.simd import WIDTH, load, maximum, minimum, store
from assortium.solvers.engines.groups.clustering import bisect
from assortium.solvers.search.rows import FREE, IN, Rows

MONEY = 5.0  # how much more a difference in money counts than one in preferences
MOST_RULES = 16  # that groups are held to. Narrow ones, such as one price each, seldom cut any
CHUNK_CELLS = 100_000  # stay in the processor's cache
ROUNDING = 2.0**-23  # twice the relative error of one operation in single precision


class Preferences(NamedTuple):
    """Ranks or attractions. A table has a row for each product, and a column for each customer.

    The customers are padded to a multiple of sixteen, with weight 0.
    """

    weight: Floats
    low: Any  # the table in few bits, rounded down
    high: Any  # and up
    appeal: Callable[[Any], Singles]  # puts rows of those on a scale of about 0 to 1
    jump: float = 0.0  # on that scale, what clustering adds for a product that appeals at all
    ranks: Ints | None = None  # the exact table, flat. Kernels are compiled for the one that is set
    attractions: Floats | None = None


class Groups(NamedTuple):
    """Group 0 holds every free product. Each product that is forced in is a further group."""

    child: Ints  # the first of two; 0 for a single product
    size: Ints
    product: Ints  # one member
    spread: Floats  # how much its members differ; -1 for a single product
    width: int  # the customers, with their padding
    low: Any  # `low[g * width + k]` is customer k's lowest rank or attraction in group g
    high: Any
    revenue: Singles  # the highest, rounded up and at least 0
    linear: Floats  # the highest
    least: Floats  # by group and by each of the widest rules: the smallest term
    most: Floats
    lower: Floats  # by rule
    upper: Floats
    rows: Rows  # all the rules, which only a line of single products is held to
    weight: Singles  # rounded up
    exact_weight: Floats
    exact_revenue: Floats  # by product
    ranks: Ints | None  # this and the next as in `Preferences`
    attractions: Floats | None


def rounded_up(values: Floats) -> Singles:
    rounded = values.astype(np.float32)
    return np.where(rounded < values, np.nextafter(rounded, np.float32(np.inf)), rounded)


def padded(count: int) -> int:
    return -(-count // WIDTH) * WIDTH


def _aligned(values: Any) -> Any:
    copy = aligned(len(values), values[0])
    copy[:] = values
    return copy


def _coordinates(preferences: Preferences, money: Floats) -> Singles:
    """Products that lie close together appeal alike to everyone, and earn about the same."""
    weight = np.trim_zeros(preferences.weight, "b")
    customers, scale = len(weight), np.sqrt(weight / weight.sum()).astype(np.float32)
    points = np.zeros((len(money), padded(customers + money.shape[1])), np.float32)
    appeal = preferences.appeal(preferences.high)[:, :customers]
    np.add(appeal, preferences.jump, out=appeal, where=appeal > 0)
    np.multiply(appeal, scale, out=points[:, :customers])
    points[:, customers : customers + money.shape[1]] = MONEY * money
    return points


@kernel_in_place
def _summarize(groups: Groups, money: Floats) -> None:
    """Fill in each group from its halves. `money` holds the lowest revenue and linear term."""
    width = groups.width
    for g in range(len(groups.child) - 1, -1, -1):
        a, b = groups.child[g], groups.child[g] + 1
        if a == 0:
            continue
        for k in range(0, width, WIDTH):
            first, second = load(groups.low, a * width + k), load(groups.low, b * width + k)
            store(groups.low, g * width + k, minimum(first, second))
            first, second = load(groups.high, a * width + k), load(groups.high, b * width + k)
            store(groups.high, g * width + k, maximum(first, second))
        for j in range(len(groups.lower)):
            groups.least[g, j] = min(groups.least[a, j], groups.least[b, j])
            groups.most[g, j] = max(groups.most[a, j], groups.most[b, j])
        groups.revenue[g] = max(groups.revenue[a], groups.revenue[b])
        groups.linear[g] = max(groups.linear[a], groups.linear[b])
        money[g, 0], money[g, 1] = min(money[a, 0], money[b, 0]), min(money[a, 1], money[b, 1])
        groups.spread[g] = MONEY * (
            groups.revenue[g] - money[g, 0] + groups.linear[g] - money[g, 1]
        )


def _add_preferences_to_spread(groups: Groups, preferences: Preferences) -> None:
    low, high = groups.low.reshape(-1, groups.width), groups.high.reshape(-1, groups.width)
    (wide,), share = np.nonzero(groups.child), preferences.weight / preferences.weight.sum()
    for some in np.array_split(wide, 1 + len(wide) * groups.width // CHUNK_CELLS):
        ranges = np.abs(preferences.appeal(high[some]) - preferences.appeal(low[some]))
        groups.spread[some] += (ranges * share).sum(axis=1)


def build_groups(
    preferences: Preferences, money: Floats, rows: Rows, fix: Ints, stop: Ints
) -> Groups:
    """`money` has each product's revenue and linear term. There must be a free product."""
    points = _coordinates(preferences, money)
    members = np.flatnonzero(fix == FREE).astype(np.int32)
    child, size, product = bisect(points.ravel(), points.shape[1], members, stop)
    del points
    forced = np.flatnonzero(fix == IN).astype(np.int32)
    product, child = np.append(product, forced), np.pad(child, (0, len(forced)))
    widest = 1 + np.argsort(-np.count_nonzero(rows.matrix[1:], axis=1), kind="stable")[:MOST_RULES]
    terms = np.ascontiguousarray(rows.matrix[widest][:, product].T)
    groups = Groups(
        child=child,
        size=np.pad(size, (0, len(forced)), constant_values=1),
        product=product,
        spread=np.full(len(child), -1.0),
        width=len(preferences.weight),
        low=_aligned(preferences.low[product].ravel()),
        high=_aligned(preferences.high[product].ravel()),
        revenue=rounded_up(np.maximum(money[product, 0], 0)),
        linear=money[product, 1],
        least=terms,
        most=terms.copy(),
        lower=rows.lower[widest],
        upper=rows.upper[widest],
        rows=rows,
        weight=_aligned(rounded_up(preferences.weight)),
        exact_weight=preferences.weight,
        exact_revenue=money[:, 0].copy(),
        ranks=preferences.ranks,
        attractions=preferences.attractions,
    )
    _summarize(groups, money[product])
    _add_preferences_to_spread(groups, preferences)
    return groups
