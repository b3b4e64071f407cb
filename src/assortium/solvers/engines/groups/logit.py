"""What a line of groups can earn from logit classes.

A class pays `sum(r v) / (1 + sum(v))`. Each v lies in its group's range, and r is at most the
group's highest. The payment is highest with v at its top in each group that earns more than that
payment, and at its bottom in the rest. So raise them in order of revenue, for as long as it pays.
"""

import numpy as np

from assortium.arrays import Floats, Ints, Singles
from assortium.compiled import kernel_in_place, kernel_step
from assortium.compiled.simd import WIDTH, fill, load, total, where
from assortium.problem.mixture import LogitMixture
from assortium.solvers.engines.groups.hierarchy import (
    ROUNDING,
    Groups,
    Preferences,
    padded,
    rounded_up,
)

TINY = 1e-20  # attractions are rounded away from the range below this, where arithmetic is slow
UNSOLD = -3.0  # utilities below this look alike


def preferences(mixture: LogitMixture, order: Ints) -> Preferences:
    """The search's product i is the mixture's `order[i]`."""
    classes = np.flatnonzero(mixture.weights)
    padding, utility = (0, padded(len(classes)) - len(classes)), mixture.utilities[classes]
    attraction = np.ascontiguousarray(np.pad(np.exp(utility.T[order]), ((0, 0), padding)))
    span = np.float32(max(utility.max() - UNSOLD, 1.0))

    def appeal(attractions: Singles) -> Singles:
        return np.log(np.maximum(attractions * np.float32(np.exp(-UNSOLD)), 1)) / span

    low = -rounded_up(np.where(attraction < TINY, 0.0, -attraction))
    high, weight = rounded_up(attraction.clip(TINY)), np.pad(mixture.weights[classes], padding)
    return Preferences(weight, low, high, appeal, attractions=attraction.ravel())


@kernel_step
def _sort_by_revenue(groups: Groups, line: Ints, result: Ints) -> None:
    for slot, g in enumerate(line):
        place, revenue = 0, groups.revenue[np.uint32(g)]
        for rival, other in enumerate(line):
            theirs = groups.revenue[np.uint32(other)]
            place += (theirs > revenue) | ((theirs == revenue) & (rival < slot))
        result[np.uint32(place)] = g


@kernel_step
def bound_sales(groups: Groups, line: Ints, scratch: Ints) -> float:
    """A bound on the line's revenue."""
    width, sales = groups.width, fill(np.float32(0))
    _sort_by_revenue(groups, line, scratch)
    for k in range(0, width, WIDTH):
        paid, mass = fill(np.float32(0)), fill(np.float32(1))
        for g in scratch:
            low = load(groups.low, np.uint32(g) * width + k)
            paid, mass = paid + low * groups.revenue[np.uint32(g)], mass + low
        for g in scratch:
            at, revenue = np.uint32(g) * width + k, groups.revenue[np.uint32(g)]
            rise = where(mass * revenue > paid, load(groups.high, at) - load(groups.low, at), 0)
            paid, mass = paid + rise * revenue, mass + rise
        sales += load(groups.weight, k) * paid / mass
    return float(total(sales) * (1 + ROUNDING * (width // WIDTH + 12 * len(line) + 8) / 2))


@kernel_in_place
def exact_sales(groups: Groups, attractions: Floats, line: Ints) -> float:
    """What a line of single products earns."""
    sales = fill(0.0)
    for k in range(0, groups.width, WIDTH):
        paid, mass = fill(0.0), fill(1.0)
        for g in line:
            attraction = load(attractions, groups.product[g] * groups.width + k)
            paid += attraction * groups.exact_revenue[groups.product[g]]
            mass += attraction
        sales += load(groups.exact_weight, k) * paid / mass
    return float(total(sales))
