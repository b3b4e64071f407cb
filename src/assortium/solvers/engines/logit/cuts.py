"""A linear bound on each class's gain, with one number to choose: its intercept.

Give each product of a set the share `p = u / mass`. The shares sum to one, so for any intercept a,

    gain = a + sum over the set of  p (m mass / (1 + mass) - a).

A product's slope is the most that its term can be, over the masses of the sets that may hold it.
For a >= 0 the term peaks at `u (sqrt(m) - sqrt(a))^2`; otherwise the most is at an end of the
range. A set without mass gains nothing, so a may be negative only where every set has mass.
"""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import kernel, kernel_in_place, kernel_step
from assortium.compiled.simd import WIDTH, Vector, fill, load, maximum, store, total, where
from assortium.solvers.engines.logit.node import Node, mass_range, terms
from assortium.solvers.engines.logit.vectors import absolute, sqrt
from assortium.solvers.search.selection import ROUNDING


class Cuts(NamedTuple):
    intercept: Floats
    root_intercept: Floats  # this and the next hold square roots, or 0 for negative numbers
    root_margin: Floats


@kernel
def make_cuts(node: Node) -> Cuts:
    classes = len(node.weight)
    cuts = Cuts(np.zeros(classes), np.zeros(classes), np.empty(len(node.attraction)))
    for i in range(len(node.revenue)):
        for k in range(0, classes, WIDTH):
            store(cuts.root_margin, i * classes + k, sqrt(maximum(terms(node, i, k)[1], 0.0)))
    return cuts


@kernel_step
def set_intercept(node: Node, cuts: Cuts, k: int, wanted: Vector) -> None:
    """Set the intercepts of the classes from k, as near to `wanted` as is valid and useful."""
    lowest = where(load(node.least_others, k) > 1e-130, load(node.least_gain, k), 0.0)
    highest = load(node.most_gain, k)
    intercept = maximum(where(wanted < highest, wanted, highest), lowest)
    store(cuts.intercept, k, intercept)
    store(cuts.root_intercept, k, sqrt(maximum(intercept, 0.0)))


@kernel_step
def slope_and_share(node: Node, cuts: Cuts, i: int, k: int) -> tuple[Vector, Vector]:
    """A product's slopes in the cuts from k, and the shares at which its terms attain them."""
    u, margin = terms(node, i, k)
    light, heavy = mass_range(node, k, u)
    a, root = load(cuts.intercept, k), load(cuts.root_intercept, k)
    lead = load(cuts.root_margin, i * len(node.weight) + k) - root
    peaks = (light * lead < root) & (root < heavy * lead)
    mass = where(margin * light * heavy > a * (1 + light) * (1 + heavy), light, heavy)
    at_end = u * (margin * mass - a * (1 + mass)) / (mass * (1 + mass))
    return where(peaks, u * lead * lead, at_end), where(peaks, u * lead / root, u / mass)


@kernel_in_place
def sum_cuts(node: Node, cuts: Cuts, products: Ints, slope: Floats) -> float:
    """Set the slopes of `products` in the weighted sum of the cuts, and give its constant."""
    for i in products:
        rate = fill(0.0)
        for k in range(0, len(node.weight), WIDTH):
            rate += load(node.weight, k) * slope_and_share(node, cuts, i, k)[0]
        slope[i] = total(rate) + node.linear[i]
    constant = fill(0.0)
    for k in range(0, len(node.weight), WIDTH):
        payment, intercept = load(node.payment, k), load(cuts.intercept, k)
        rounding = ROUNDING * (absolute(payment) + absolute(intercept))
        constant += load(node.weight, k) * (payment + intercept + rounding)
    return total(constant)


@kernel_in_place
def raise_levels(node: Node, cuts: Cuts, i: int, level: Floats) -> None:
    """Move each cut's level, its payment plus intercept, to where offering product i puts it."""
    for k in range(0, len(node.weight), WIDTH):
        store(level, k, load(level, k) + slope_and_share(node, cuts, i, k)[0])
