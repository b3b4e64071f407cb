"""What a line of groups can earn from customers who buy their first choice.

A customer is sure to find a product no worse than the best of the groups' worst ranks. Only a group
whose best rank is at least as good can make the sale, and it earns at most its highest revenue.
"""

import numpy as np

from assortium.arrays import Ints, Singles
from assortium.compiled import kernel_in_place, kernel_step
from assortium.compiled.simd import WIDTH, fill, load, maximum, minimum, total, where
from assortium.problem.instance import Instance
from assortium.solvers.engines.groups.hierarchy import ROUNDING, Groups, Preferences, padded

ABSENT, COARSE_ABSENT = 2**31 - 1, 2**15 - 1  # the rank of a product that a customer would not buy
JUMP = 0.3  # between the last product of a ranking and one outside it, as a share of all ranks


def preferences(instance: Instance) -> Preferences:
    """There must be somebody who might buy."""
    (starts, items), lengths = instance.rankings, instance.rankings.lengths
    (customers,) = np.nonzero((instance.weights > 0) & (lengths > 0))
    rank = np.full((padded(len(customers)), len(instance.products)), ABSENT, np.int32)
    for row, k in zip(rank, customers, strict=False):
        row[items[starts[k] : starts[k + 1]]] = np.arange(lengths[k])
    rank, padding = np.ascontiguousarray(rank.T), (0, len(rank) - len(customers))
    shift = int(lengths[customers].max() // (COARSE_ABSENT - 1)).bit_length()
    coarse = np.minimum(rank >> shift, COARSE_ABSENT).astype(np.int16)
    last = np.pad((lengths[customers] >> shift) + 1, padding).astype(np.float32)

    def appeal(ranks: Ints) -> Singles:
        return np.maximum(last - ranks, 0, dtype=np.float32) / last.max()

    weight = np.pad(instance.weights[customers], padding)
    return Preferences(weight, coarse, coarse, appeal, JUMP, ranks=rank.ravel())


@kernel_step
def bound_sales(groups: Groups, line: Ints, first: int) -> tuple[float, float]:
    """Bounds on the line's revenue with `first`, and with the next group, in its last place."""
    width, others = groups.width, len(line) - 1
    sum_a = sum_b = fill(np.float32(0))
    for k in range(0, width, WIDTH):
        sure = fill(np.int16(COARSE_ABSENT - 1))
        for place in range(others):
            sure = minimum(sure, load(groups.high, np.uint32(line[place]) * width + k))
        a, b = first * width + k, (first + 1) * width + k
        paid_a = where(load(groups.low, a) <= sure, fill(groups.revenue[first]), 0)
        paid_b = where(load(groups.low, b) <= sure, fill(groups.revenue[first + 1]), 0)
        sure_a, sure_b = minimum(sure, load(groups.high, a)), minimum(sure, load(groups.high, b))
        for place in range(others):
            g = np.uint32(line[place])
            best, revenue = load(groups.low, g * width + k), groups.revenue[g]
            paid_a = where(best <= sure_a, maximum(paid_a, revenue), paid_a)
            paid_b = where(best <= sure_b, maximum(paid_b, revenue), paid_b)
        weight = load(groups.weight, k)
        sum_a, sum_b = sum_a + paid_a * weight, sum_b + paid_b * weight
    margin = 1 + ROUNDING * (width // WIDTH + 5) / 2
    return total(sum_a) * margin, total(sum_b) * margin


@kernel_in_place
def exact_sales(groups: Groups, ranks: Ints, line: Ints) -> float:
    """What a line of single products earns."""
    sales = 0.0
    for k in range(groups.width):
        best, paid = ABSENT, 0.0
        for g in line:
            rank = ranks[groups.product[g] * groups.width + k]
            if rank < best:
                best, paid = rank, groups.exact_revenue[groups.product[g]]
        sales += groups.exact_weight[k] * paid
    return sales
