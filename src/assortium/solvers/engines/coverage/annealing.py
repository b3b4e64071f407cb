"""Better assortments for a long search, by simulated annealing with heat-bath moves.

A move takes one product out, and puts in any other with a chance in proportion to
`exp(gain / temperature)`. So a product shifts to a near copy, or leaves for a better gap, in one
step. Gains are kept up to date for every product, which is cheap where few reach each customer.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from assortium.arrays import Bools, Floats, Ints
from assortium.compiled import kernel_in_place, kernel_step
from assortium.solvers.engines.coverage.cover import Cover
from assortium.solvers.engines.coverage.limits import RowLimits, add_up, fits
from assortium.solvers.search.pool import Incumbent
from assortium.solvers.search.tree import TreeSearch, Trial, Verdict
from assortium.solvers.task import tiny_task

HOT, COLD = 0.04, 0.004  # as shares of what an average product of the best assortment reaches
FIRST_SWEEPS, LENGTHENING = (
    100,
    1.6,
)  # moves for each place in the first run; their growth
SHARE, PAUSE = 1.0, 20_000_000  # of the tree's work, at first; its least work between slices
FAILED = 0.85  # the factor on that share, for each run that finds nothing better
UNLIKELY = 9.0  # temperatures below the present gain, where a product has no chance to speak of
NOISE = 2**16  # Gumbel draws, which a slice of a run goes round and round


class Incidence(NamedTuple):
    """Who is reached by what, both ways round, in compressed rows."""

    customer_starts: Ints
    customers: Ints
    product_starts: Ints
    products: Ints
    weight: Ints


class Chain(NamedTuple):
    members: Ints
    is_barred: Bools  # the products that are in, or are no candidates
    reached_by: Ints  # for each customer, how many members
    gain: Ints  # for each product, the weight that it reaches and no member does
    used: Floats  # of each rule
    best: Ints
    counted: Ints  # what `members` and `best` reach


@kernel_step
def _shift(incidence: Incidence, chain: Chain, product: int, sign: int) -> None:
    """Put a product in (`sign` 1), or take it out (-1)."""
    chain.is_barred[product] = sign > 0
    for entry in range(incidence.customer_starts[product], incidence.customer_starts[product + 1]):
        k = incidence.customers[entry]
        chain.reached_by[k] += sign
        if chain.reached_by[k] == (sign > 0):
            change = sign * incidence.weight[k]
            chain.counted[0] += change
            for other in range(incidence.product_starts[k], incidence.product_starts[k + 1]):
                chain.gain[incidence.products[other]] -= change


@kernel_in_place
def _enter(incidence: Incidence, chain: Chain) -> None:
    for product in chain.members:
        _shift(incidence, chain, product, 1)


@kernel_in_place
def _anneal(
    incidence: Incidence,
    limits: RowLimits,
    chain: Chain,
    places: Ints,
    temperatures: Floats,
    noise: Floats,
    stop: Ints,
) -> None:
    """Move the member at each of `places`. The highest gain plus Gumbel noise has that chance."""
    members, last, draw = chain.members, len(chain.members) - 1, 0
    for step, place in enumerate(places):
        if stop[0]:
            break
        chosen, members[place], heat = members[place], members[last], temperatures[step]
        _shift(incidence, chain, chosen, -1)
        add_up(limits, members, last, chain.used)
        least, highest = np.int64(chain.gain[chosen] - UNLIKELY * heat), -np.inf
        for product in range(len(chain.gain)):
            if chain.gain[product] >= least and not chain.is_barred[product]:
                draw = (draw + 1) % NOISE
                score = chain.gain[product] + heat * noise[draw]
                if score > highest and fits(limits, chain.used, product):
                    chosen, highest = product, score
        members[last] = members[place]
        members[place] = chosen
        _shift(incidence, chain, chosen, 1)
        if chain.counted[0] > chain.counted[1]:
            chain.counted[1] = chain.counted[0]
            for other in range(len(members)):
                chain.best[other] = members[other]


class Annealing:
    """Ever longer runs, each from the best assortment, in slices between the tree's own jobs."""

    def __init__(self, cover: Cover, seed: int) -> None:
        self.cover, self.rng = cover, np.random.default_rng([seed, 1])
        rankings, weights = cover.instance.buyers()[0], cover.counts
        usable = np.isin(rankings.items, np.append(cover.whole.chosen, cover.whole.candidates))
        entries = np.ones(usable.sum(), bool), (rankings.owners[usable], rankings.items[usable])
        rows = sparse.csr_array(entries, shape=(len(weights), cover.count))
        columns = rows.tocsc()
        lists = columns.indptr, columns.indices, rows.indptr, rows.indices
        self.incidence = Incidence._make([*(each.astype(np.uint32) for each in lists), weights])
        self.move_work = cover.count // 2 + (np.diff(rows.indptr) ** 2.0).sum() / cover.count
        self.share, self.sweeps, self.paid_for = SHARE, float(FIRST_SWEEPS), 0
        self.chain: Chain | None = None
        self.step = self.steps = self.began_at = 0

    def next(self, search: TreeSearch[Any]) -> Trial:
        """A slice that takes its share of what the tree has done since the last one."""
        work, self.paid_for = self.share * (search.work - self.paid_for), search.work
        return partial(self._slice, search.best, int(work / self.move_work) + 1, search.stop)

    def _slice(self, best: Incumbent, moves: int, stop: Ints) -> Verdict:
        fixed = len(self.cover.whole.chosen)
        if len(best.products) <= fixed:
            return Verdict(best)
        chain = self.chain = self.chain or self._begin(best)
        steps = np.arange(self.step, min(self.step + moves, self.step + NOISE, self.steps))
        places, self.step = fixed + steps % (len(chain.members) - fixed), self.step + len(steps)
        heat = self.began_at / len(chain.members) * HOT * (COLD / HOT) ** (steps / self.steps)
        noise = self.rng.gumbel(size=NOISE)
        _anneal(self.incidence, self.cover.limits, chain, places, heat, noise, stop)
        found = self.cover.assortment(chain.best.copy())
        if self.step == self.steps:
            self.share *= 1.0 if chain.counted[1] > self.began_at else FAILED
            self.chain, self.sweeps = None, self.sweeps * LENGTHENING
        return Verdict(found, wait=PAUSE)

    def _begin(self, best: Incumbent) -> Chain:
        inside, free, _, _ = self.cover.whole
        members = np.append(inside, np.setdiff1d(best.products, inside))
        starts, customers, _, _, weight = self.incidence
        gain = np.diff(np.append(0, np.cumsum(weight[customers]))[starts])
        is_barred = ~np.isin(np.arange(len(gain)), free)
        used = np.empty(len(self.cover.limits.ceiling))
        counts = np.zeros(len(weight), np.int32), gain
        chain = Chain(members, is_barred, *counts, used, members.copy(), np.zeros(2, np.int64))
        _enter(self.incidence, chain)
        self.began_at = int(chain.counted[0])
        self.step, self.steps = 0, int(self.sweeps * len(members))
        return chain


def load_kernels() -> None:
    task = tiny_task()
    cover = Cover(task._replace(instance=task.instance.for_reach()))
    Annealing(cover, 0)._slice(cover.assortment(np.arange(1)), 1, np.zeros(1, np.int8))
