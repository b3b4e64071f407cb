"""From an instance to the root node."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats
from assortium.problem.constraints import Rules
from assortium.problem.instance import Instance
from assortium.solvers.engines.rankings.node import Node, tile_rankings
from assortium.solvers.search.rows import dense_rows
from assortium.solvers.units import largest_amount, power_of_two

WARM_PRODUCTS = 200  # up to this many, x starts evenly spread; beyond, pricing builds it from zero


class Root(NamedTuple):
    node: Node
    scale: float  # the instance's money for one unit of the node's; a power of two, so exact
    grid: float  # the values of any two assortments differ by a multiple of this; 0 if unknown


def build_root(instance: Instance, rules: Rules) -> Root:
    products, count = instance.products, len(instance.products)
    scale = power_of_two(largest_amount(products))
    rankings, weights = instance.rankings, instance.weights
    lengths = np.where(weights > 0, rankings.lengths, 0)
    lengths = lengths.astype(np.min_scalar_type(count))  # numpy sorts 16-bit keys in linear time
    order = np.argsort(~lengths, kind="stable")[: np.count_nonzero(lengths)]
    share = min(0.5, rules.max_size / count) if count <= WARM_PRODUCTS else 0.0
    node = Node(
        tiles=tile_rankings(rankings.starts, rankings.items, weights, order, count),
        rows=dense_rows(rules),
        product=np.arange(count, dtype=np.int32),
        revenue=np.append(products.revenue / scale, 0.0),
        linear=np.append(-products.fixed_cost / scale, 0.0),
        x=np.append(np.full(count, share), 0.0).astype(np.float32),
        chosen=np.empty(0, dtype=np.int32),
        settled=0.0,
    )
    grid = 0.0 if products.fixed_cost.any() else _value_grid(products.revenue, weights[order])
    return Root(node, scale, grid / scale if grid > 1e-9 * largest_amount(products) else 0.0)


def _whole(values: Floats) -> bool:
    rounded = np.rint(values)
    close: Bools = np.abs(values - rounded) <= 1e-13 * np.abs(rounded)
    return bool(close.all() and np.abs(rounded).max() < 2**50)


def _value_grid(revenue: Floats, weights: Floats) -> float:
    """Whole-number weights and prices in cents leave gaps between the attainable revenues."""
    if len(weights) == 0 or weights.min() < 1e-12 or not _whole(weights / weights.min()):
        return 0.0
    for units in (1, 100, 10_000):
        if _whole(revenue * units):
            common = np.gcd.reduce(np.rint(revenue * units).astype(np.int64))
            return float(weights.min() * common / units)
    return 0.0
