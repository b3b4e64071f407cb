"""Bounding one node: rounds of pricing every entry, finding cuts and descending."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import kernel_rolled
from assortium.compiled.simd import WIDTH
from assortium.solvers.engines.rankings.pairwise.bound import certify
from assortium.solvers.engines.rankings.pairwise.cuts import binding, separate
from assortium.solvers.engines.rankings.pairwise.descent import descend
from assortium.solvers.engines.rankings.pairwise.market import Market, Point, localize, point_of
from assortium.solvers.engines.rankings.pairwise.slots import lay_out
from assortium.solvers.search.rows import IN, OUT

# The bound lags behind the estimate by the point's move over the step. So where only the bound is
# left to fall, longer steps close the node sooner.
CLOSING_STEP = 5.0


class Effort(NamedTuple):
    """Between `fewest` and `most` rounds of `passes` each.

    They end once `patience` more of the latest progress would not bring the estimate to the cutoff.
    """

    fewest: int
    most: int
    passes: int
    patience: float
    closes: bool = False  # whether the bound matters, even if it cannot reach the cutoff


class Relaxation(NamedTuple):
    bound: float
    discarded: float  # the highest bound among the choices that were fixed away
    point: Point
    demand: Floats  # the weight that buys each product at the point
    work: int


@kernel_rolled
def relax(
    market: Market, fix: Ints, point: Point, cutoff: float, effort: Effort, stop: Ints
) -> Relaxation:
    """Bound the node, and add to `fix` what that proves."""
    local = localize(market, fix, point)
    cuts, decided = binding(local, point.cuts), np.zeros(len(local.product), np.int8)
    entries, work = local.start[len(local.weight)], len(market.item)
    bound, discarded, estimate, earlier = np.inf, -np.inf, point.estimate, np.inf
    for rounds in range(effort.most + 1):
        latest, ruled_out, prices = certify(local, cuts, decided, cutoff)
        bound, discarded = latest if latest < bound else bound, max(discarded, ruled_out)
        work += 3 * entries + (len(cuts.price) + len(local.weight)) * local.width // WIDTH
        is_settled = effort.patience * abs(earlier - estimate) < estimate - cutoff
        if bound <= cutoff or stop[0] or rounds == effort.most:
            break
        if rounds >= effort.fewest and is_settled:
            break
        stretch = CLOSING_STEP if effort.closes or (rounds and estimate < cutoff) else 1.0
        for k in range(len(local.step)):
            local.step[k] = stretch * market.step[k]
        cuts, searched = separate(local, cuts)
        slots, columns, cuts, members = lay_out(local, cuts, prices)
        if stop[0]:  # each step of a round can take a second
            break
        earlier, estimate = estimate, descend(local, slots, columns, cuts, members, effort.passes)
        work += searched + 2 * entries + (effort.passes + 4) * 4 * (len(members) + len(slots.item))
        cuts = binding(local, cuts)
        if stop[0]:
            break
    for i in range(len(decided)):
        if decided[i] == IN or decided[i] == OUT:
            fix[local.product[i]] = decided[i]
    reached, demand = point_of(market, local, cuts, min(estimate, bound))
    return Relaxation(bound, discarded, reached, demand, work)
