"""The bound that proofs rest on, in double precision, and the fixings that follow from it.

A cut with price p adds p to what its products are worth to the rival, and takes p from what they
are worth to the buyer. No assortment's total falls by that. For any level v of a customer that is
at least the fallback's worth, the purchase is then worth at most v plus the surplus over v of
every product on offer. So the levels and the best sum of surpluses bound the optimum.
"""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints, Singles
from assortium.compiled import kernel, kernel_in_place
from assortium.compiled.alignment import aligned
from assortium.compiled.simd import WIDTH, load, maximum, pack, store, where
from assortium.solvers.engines.rankings.pairwise.market import ABSENT, Cuts, LocalProblem
from assortium.solvers.search.rows import FREE, IN, OUT, priced_limits
from assortium.solvers.search.selection import ROUNDING, select


class Terms(NamedTuple):
    """The cuts by customer. Term t adds `amount[t]` where `place[row[t] + i] <= rank[t]`."""

    start: Ints
    row: Ints
    rank: Ints
    amount: Floats


class Prices(NamedTuple):
    gain: Singles  # by entry: its worth less the customer's level
    surplus: Floats  # by product: the sum of its positive gains
    slope: Floats  # the surplus, less fixed costs and the rows' prices
    harm: Floats  # what customers must lose if the product is offered, as they cannot pass it


@kernel
def _terms(local: LocalProblem, cuts: Cuts) -> Terms:
    start = np.zeros(len(local.weight) + 2, np.int32)
    for c in range(len(cuts.price)):
        start[cuts.rival[c] + 2] += 1
        start[cuts.buyer[c] + 2] += 1
    for k in range(2, len(start)):
        start[k] += start[k - 1]
    count = 2 * len(cuts.price)
    terms = Terms(start, np.empty(count, np.int32), np.empty(count, np.int16), np.empty(count))
    for c in range(len(cuts.price)):
        for k, sign in ((cuts.rival[c], 1.0), (cuts.buyer[c], -1.0)):
            t = start[k + 1]
            terms.row[t], terms.rank[t] = cuts.rival[c] * local.width, cuts.rank[c]
            terms.amount[t] = sign * cuts.price[c]
            start[k + 1] += 1
    return terms


@kernel_in_place
def _gains(
    local: LocalProblem, terms: Terms, k: int, level: float, gain: Floats, surplus: Floats
) -> None:
    """Customer k's gain from each product that the ranking lists, added to `surplus` if above 0."""
    first, last = np.uint32(terms.start[k]), np.uint32(terms.start[k + 1])
    for i in range(0, local.width, WIDTH):
        listed = load(local.place, k * local.width + i) < ABSENT
        if pack(listed):
            worth = load(local.revenue, i) * local.weight[k] - level
            for t in range(first, last):
                inside = load(local.place, terms.row[t] + i) <= terms.rank[t]
                worth = where(inside, worth + terms.amount[t], worth)
            store(gain, i, worth)
            store(surplus, i, load(surplus, i) + where(listed, maximum(worth, 0), 0))


@kernel_in_place
def _price_customer(
    local: LocalProblem, terms: Terms, k: int, gain: Floats, prices: Prices
) -> float:
    """Fill in customer k's part of `prices`. Returns the level that the bound counts."""
    fallback = local.weight[k] * local.fallback[k]
    level = local.level[k] if local.level[k] > fallback else fallback
    _gains(local, terms, k, level, gain, prices.surplus)
    gain[len(local.product)] = fallback - level
    first, end = np.uint32(local.start[k]), np.uint32(local.start[k + 1])
    raised = level - local.level[k]
    for e in range(first, end):
        prices.gain[e] = gain[np.uint32(local.item[e])] + raised
    best = -np.inf
    for e in range(first, end):
        best = max(best, gain[np.uint32(local.item[e])])
        if best >= 0:
            break
    spare, best = min(best, 0.0), -np.inf  # the level can fall to the best worth at no cost
    for e in range(first, end):
        i = np.uint32(local.item[e])
        best = max(best, gain[i])
        if best >= spare:
            break
        prices.harm[i] += best - spare
    size = abs(level) + local.weight[k]
    for t in range(terms.start[k], terms.start[k + 1]):
        size += abs(terms.amount[t])
    return level + spare + ROUNDING * size


@kernel
def certify(
    local: LocalProblem, cuts: Cuts, fix: Ints, cutoff: float
) -> tuple[float, float, Prices]:
    """Bound the node, and fix each free product whose other choice cannot beat `cutoff`.

    Returns the bound, the highest bound among the choices ruled out, and the prices.
    """
    count, rows, customers = len(fix), local.rows, len(local.weight)
    terms, gain = _terms(local, cuts), aligned(local.width, 0.0)
    by_entry, slope = np.empty(local.start[customers], np.float32), np.empty(count)
    prices = Prices(by_entry, aligned(local.width, 0.0), slope, np.zeros(local.width))
    bound = local.settled + priced_limits(rows)
    for k in range(customers):
        bound += _price_customer(local, terms, k, gain, prices)
    for i in range(count):
        slope[i] = -np.inf if fix[i] == OUT else prices.surplus[i] + local.linear[i]
    for j in range(1, len(rows.lower)):
        for i in range(count):
            slope[i] -= rows.multiplier[j] * rows.matrix[j, i]
    best = select(slope, rows)
    bound, discarded = bound + best.value, -np.inf
    for i in range(count if bound > cutoff else 0):
        if fix[i] == FREE:
            forced_in = bound + min(slope[i] - best.displaced, 0.0) + prices.harm[i]
            forced_out = bound - slope[i] + best.replacement
            if forced_in <= cutoff:
                fix[i], discarded = OUT, max(discarded, forced_in)
                local.revenue[i], local.x[i], slope[i] = -np.inf, 0, -np.inf
            elif forced_out <= cutoff:
                fix[i], discarded = IN, max(discarded, forced_out)
    return bound, discarded, prices
