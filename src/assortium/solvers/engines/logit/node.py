"""The problem that is left once some products are in and some are out.

Measured against the basket of those that are in, a class sees each free product as an attraction
u and a margin m, its revenue less what the class pays now. Adding a set of them raises the class's
payment by `sum(m u) / (1 + sum(u))`. We call `sum(u)` the mass of the set.
"""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import kernel, kernel_in_place, kernel_step
from assortium.compiled.simd import WIDTH, Vector, fill, load, maximum, minimum, store, total, where
from assortium.problem.constraints import SIZE_ROW
from assortium.solvers.engines.logit.basket import Basket, attraction
from assortium.solvers.engines.logit.model import Model
from assortium.solvers.engines.logit.vectors import absolute
from assortium.solvers.search.rows import Rows, size_range
from assortium.solvers.search.selection import ROUNDING

# `exp` clips attractions somewhere above HUGE, so a mass of that size counts as ENDLESS. A least
# mass stops at LARGE, or it would seem to take share from a product whose attraction is clipped.
TINY, LARGE, HUGE, ENDLESS = 1e-140, 1e100, 1e120, 1e150
THRESHOLD_STEPS = (2.0**8, 2.0**4, 2.0**2, 2.0, 2.0**0.5, 2.0**0.25, 2.0**0.125, 2.0**0.0625)


class Node(NamedTuple):
    revenue: Floats  # of the free products, from the highest to the lowest
    linear: Floats
    attraction: Floats  # of the i-th free product to class k at `i * len(weight) + k`
    weight: Floats  # this and the rest have an entry for each class
    payment: Floats
    most_mass: Floats  # of any set that may be added
    most_others: Floats  # the mass of all but one of such a set
    least_others: Floats
    most_gain: Floats  # what a set of at most `most_mass` can add to the payment
    least_gain: Floats


@kernel_step
def terms(node: Node, i: int, k: int) -> tuple[Vector, Vector]:
    """The attraction and the margin of the i-th free product, for the classes from k."""
    return load(node.attraction, i * len(node.weight) + k), node.revenue[i] - load(node.payment, k)


@kernel_step
def mass_range(node: Node, k: int, u: Vector) -> tuple[Vector, Vector]:
    """The least and the most mass of a set that holds a product of attraction u."""
    low = maximum(u + load(node.least_others, k), TINY)
    return low, maximum(minimum(load(node.most_mass, k), u + load(node.most_others, k)), low)


@kernel
def packing_row(rows: Rows) -> tuple[Floats, float]:
    """The sum of the rules that only use up room, and its limit. It tightens the size row."""
    sizes, capacity = np.zeros(rows.matrix.shape[1]), 0.0
    for j in range(1, len(rows.lower)):
        packs = rows.upper[j] < np.inf
        for size in rows.matrix[j]:
            packs &= size >= 0
        if packs:
            capacity += rows.upper[j]
            for i in range(len(sizes)):
                sizes[i] += rows.matrix[j, i]
    smallest = np.inf
    for size in sizes:
        smallest = min(smallest, size)
    if 0 < smallest < np.inf:
        rows.upper[SIZE_ROW] = min(rows.upper[SIZE_ROW], capacity / smallest + 1e-9)
    return sizes, capacity


@kernel_in_place
def _threshold(node: Node, k: int, sizes: Floats, capacity: float) -> tuple[Vector, Vector, Vector]:
    """A price of room at which about `capacity` is worth buying, by bisection on its logarithm.

    Also gives the attraction above that price, and the shortfall below it, summed over products.
    """
    classes, price = len(node.weight), fill(0.0)
    for i, size in enumerate(sizes):
        price = maximum(price, load(node.attraction, i * classes + k) * (size > 0))
    price *= 1 / 64
    for step in THRESHOLD_STEPS:
        bought = fill(0.0)
        for i, size in enumerate(sizes):
            bought += where(load(node.attraction, i * classes + k) > price * size, fill(size), 0.0)
        price *= where(bought > capacity, fill(step), 1 / step)
    above = below = fill(0.0)
    for i, size in enumerate(sizes):
        excess = load(node.attraction, i * classes + k) - price * size
        above, below = above + maximum(excess, 0.0), below - minimum(excess, 0.0)
    return price, above, below


@kernel
def _bound_masses(node: Node, rows: Rows, sizes: Floats, capacity: float) -> None:
    """Each limit is the dual of a continuous knapsack, and so holds at any price."""
    count, (fewest, most) = len(sizes), size_range(rows)
    ones = np.ones(count)
    for k in range(0, len(node.weight), WIDTH):
        mass = fill(0.0)
        for i in range(count):
            mass += terms(node, i, k)[0]
        others, least = mass, fill(0.0)
        if most < count:
            price, above, _ = _threshold(node, k, ones, most - 0.5)
            others = minimum(mass, (most - 1) * price + above)
            mass = minimum(mass, most * price + above)
        if capacity > 0:
            price, above, _ = _threshold(node, k, sizes, capacity)
            mass = minimum(mass, capacity * price + above)
        if fewest > 1:
            price, _, below = _threshold(node, k, ones, count - fewest + 1.5)
            least = maximum((fewest - 1) * (1 - 1e-9) * price - below, 0.0)
        store(node.most_mass, k, where(mass > HUGE, ENDLESS, mass))
        store(node.most_others, k, where(others > HUGE, ENDLESS, others))
        store(node.least_others, k, minimum(least, LARGE))


@kernel_in_place
def _bound_gains(node: Node, sign: float, gains: Floats) -> None:
    """The highest gain (`sign` 1) or the lowest (-1). One class does best in order of revenue."""
    count = len(node.revenue)
    for k in range(0, len(node.weight), WIDTH):
        sales = mass = fill(0.0)
        for place in range(count):
            u, margin = terms(node, place if sign > 0 else count - 1 - place, k)
            room = maximum(load(node.most_mass, k) - mass, 0.0)
            taken = where(sign * margin * (1 + mass) > sales, minimum(u, room), 0.0)
            sales, mass = sales + sign * margin * taken, mass + taken
        store(gains, k, sign * sales / (1 + mass))


@kernel_in_place
def separate_bound(node: Node) -> float:
    """The most that sales and further linear terms could be, if each class had its own set."""
    sales = fill(0.0)
    for k in range(0, len(node.weight), WIDTH):
        payment, gain = load(node.payment, k), load(node.most_gain, k)
        rounding = ROUNDING * len(node.linear) * (absolute(payment) + gain)
        sales += load(node.weight, k) * (payment + gain + rounding)
    bound = total(sales)
    for linear in node.linear:
        bound += max(linear, 0.0)
    return bound


@kernel
def build_node(
    model: Model, basket: Basket, free: Ints, rows: Rows, sizes: Floats, capacity: float
) -> Node:
    count, classes = len(free), len(model.weight)
    node = Node(
        np.empty(count),
        np.empty(count),
        np.empty(count * classes),
        model.weight,
        basket.payment,
        np.empty(classes),
        np.empty(classes),
        np.empty(classes),
        np.empty(classes),
        np.empty(classes),
    )
    for i, product in enumerate(free):
        node.revenue[i], node.linear[i] = model.revenue[product], model.linear[product]
        for k in range(0, classes, WIDTH):
            utility = load(model.utility, product * classes + k)
            store(node.attraction, i * classes + k, attraction(utility, basket, k))
    _bound_masses(node, rows, sizes, capacity)
    _bound_gains(node, 1.0, node.most_gain)
    _bound_gains(node, -1.0, node.least_gain)
    return node
