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
from assortium.solvers.engines.rankings.bound import ROUNDING, select
from assortium.solvers.engines.rankings.node import FREE, IN, OUT
from assortium.solvers.engines.rankings.pairwise.market import ABSENT, Cuts, Table
from assortium.solvers.engines.rankings.rows import priced_limits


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
def _terms(table: Table, cuts: Cuts) -> Terms:
    start = np.zeros(len(table.weight) + 2, np.int32)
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
            terms.row[t], terms.rank[t] = cuts.rival[c] * table.width, cuts.rank[c]
            terms.amount[t] = sign * cuts.price[c]
            start[k + 1] += 1
    return terms


@kernel_in_place
def _gains(table: Table, terms: Terms, k: int, level: float, gain: Floats, surplus: Floats) -> None:
    """Customer k's gain from each product that the ranking lists, added to `surplus` if above 0."""
    first, last = np.uint32(terms.start[k]), np.uint32(terms.start[k + 1])
    for i in range(0, table.width, WIDTH):
        listed = load(table.place, k * table.width + i) < ABSENT
        if pack(listed):
            worth = load(table.revenue, i) * table.weight[k] - level
            for t in range(first, last):
                inside = load(table.place, terms.row[t] + i) <= terms.rank[t]
                worth = where(inside, worth + terms.amount[t], worth)
            store(gain, i, worth)
            store(surplus, i, load(surplus, i) + where(listed, maximum(worth, 0), 0))


@kernel_in_place
def _price_customer(table: Table, terms: Terms, k: int, gain: Floats, prices: Prices) -> float:
    """Fill in customer k's part of `prices`. Returns the level that the bound counts."""
    fallback = table.weight[k] * table.fallback[k]
    level = table.level[k] if table.level[k] > fallback else fallback
    _gains(table, terms, k, level, gain, prices.surplus)
    gain[len(table.product)] = fallback - level
    first, end = np.uint32(table.start[k]), np.uint32(table.start[k + 1])
    raised = level - table.level[k]
    for e in range(first, end):
        prices.gain[e] = gain[np.uint32(table.item[e])] + raised
    best = -np.inf
    for e in range(first, end):
        best = max(best, gain[np.uint32(table.item[e])])
        if best >= 0:
            break
    spare, best = min(best, 0.0), -np.inf  # the level can fall to the best worth at no cost
    for e in range(first, end):
        i = np.uint32(table.item[e])
        best = max(best, gain[i])
        if best >= spare:
            break
        prices.harm[i] += best - spare
    size = abs(level) + table.weight[k]
    for t in range(terms.start[k], terms.start[k + 1]):
        size += abs(terms.amount[t])
    return level + spare + ROUNDING * size


@kernel
def certify(table: Table, cuts: Cuts, fix: Ints, cutoff: float) -> tuple[float, float, Prices]:
    """Bound the node, and fix each of the table's products whose other choice cannot beat `cutoff`.

    Returns the bound, the highest bound among the choices ruled out, and the prices.
    """
    count, rows, customers = len(fix), table.rows, len(table.weight)
    terms, gain = _terms(table, cuts), aligned(table.width, 0.0)
    by_entry, slope = np.empty(table.start[customers], np.float32), np.empty(count)
    prices = Prices(by_entry, aligned(table.width, 0.0), slope, np.zeros(table.width))
    bound = table.settled + priced_limits(rows)
    for k in range(customers):
        bound += _price_customer(table, terms, k, gain, prices)
    for i in range(count):
        slope[i] = -np.inf if fix[i] == OUT else prices.surplus[i] + table.linear[i]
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
                table.revenue[i], table.x[i], slope[i] = -np.inf, 0, -np.inf
            elif forced_out <= cutoff:
                fix[i], discarded = IN, max(discarded, forced_out)
    return bound, discarded, prices
