"""What a block of assortments earns before fixed costs, and the work of finding that out.

Products are numbered by their place in `free`. Those in `inside` are in every assortment.
"""

from functools import cached_property
from typing import Protocol

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture

MERGED_PRODUCTS = 16  # up to this many, a table of all sets merges equal terms
CHUNK_CELLS = 100_000  # stay in the processor's cache


class Sales(Protocol):
    """The work is counted in units of about a nanosecond, and is known before any is done."""

    setup_work: float
    half_work: float
    pair_work: float

    def summary(self, members: Ints) -> Floats:
        """A row for each set, which holds all that `paired` needs of it."""

    def paired(self, heads: Floats, tails: Floats) -> Floats:
        """Heads by tails: the sales of the two together."""


class FirstChoiceSales:
    """A customer pays `r_1`, plus `r_(j+1) - r_j` if none of their first j products is offered.

    An assortment misses those j exactly if both its halves do, so sales are a matrix product.
    Under reach only each ranking's last term is not zero.
    """

    def __init__(self, instance: Instance, inside: Bools, free: Ints) -> None:
        self.instance, self.inside, self.free = instance, inside, free
        entries, customers = len(instance.rankings.items), len(instance.weights)
        terms = entries if np.ptp(instance.products.revenue) else min(entries, customers)
        self.setup_work = 50.0 * entries + 5 * (terms + customers) * len(inside)
        if len(free) <= MERGED_PRODUCTS:
            terms = min(terms, 2 ** len(free))
        self.half_work, self.pair_work = 2.0 * terms, 0.06 * terms

    @cached_property
    def _terms(self) -> tuple[Bools, Floats, float]:
        """Products by terms, whether the term outlasts the product; the amounts; the sum of r_1."""
        rankings, weights = self.instance.rankings, self.instance.weights
        (starts, items), owners = rankings, rankings.owners
        paid = self.instance.products.revenue[items] * weights[owners]
        firsts, following = starts[:-1][rankings.lengths > 0], paid.copy()
        following[firsts] = 0.0
        steps = np.append(following[1:], 0.0) - paid
        entries = np.flatnonzero(steps)
        entry_of = np.full((len(weights), len(self.inside)), len(items), dtype=np.int32)
        entry_of[owners, items] = np.arange(len(items))
        leaves = (entry_of[owners[entries]] > entries[:, None]).T
        possible = leaves[self.inside].all(axis=0)
        leaves, amounts = leaves[self.free][:, possible], steps[entries[possible]]
        if len(self.free) <= MERGED_PRODUCTS:
            bits = 1 << np.arange(len(self.free))
            amounts = np.bincount(bits @ leaves, amounts)
            codes = np.flatnonzero(amounts)
            leaves, amounts = codes & bits[:, None] > 0, amounts[codes]
        return np.ascontiguousarray(leaves), amounts, paid[firsts].sum()

    def summary(self, members: Ints) -> Floats:
        return np.asarray(self._terms[0][members].all(axis=1), dtype=np.float64)

    def paired(self, heads: Floats, tails: Floats) -> Floats:
        _, amounts, constant = self._terms
        return constant + (heads * amounts) @ tails.T


class LogitSales:
    """A class pays the ratio of two sums over the offered products, each of them head plus tail."""

    def __init__(self, mixture: LogitMixture, inside: Bools, free: Ints) -> None:
        self.mixture, self.inside, self.free = mixture, inside, free
        classes = len(mixture.weights)
        self.setup_work = 20.0 * mixture.utilities.size
        self.half_work, self.pair_work = 8.0 * classes, 10 + 2.0 * classes

    @cached_property
    def _terms(self) -> tuple[Floats, Floats]:
        """What each free product adds to each class's two sums, and what those begin at."""
        attraction = np.exp(self.mixture.utilities.T)
        terms = np.stack([attraction * self.mixture.products.revenue[:, None], attraction], axis=1)
        return terms[self.free], terms[self.inside].sum(axis=0) + np.array([[0.0], [1.0]])

    def summary(self, members: Ints) -> Floats:
        return self._terms[0][members].sum(axis=1)

    def paired(self, heads: Floats, tails: Floats) -> Floats:
        heads, sales = heads + self._terms[1], np.empty((len(heads), len(tails)))
        step = max(1, CHUNK_CELLS // tails.size)
        for begin in range(0, len(heads), step):
            some = heads[begin : begin + step, None]
            payments = some[:, :, 0] + tails[:, 0]
            payments /= some[:, :, 1] + tails[:, 1]
            sales[begin : begin + step] = payments @ self.mixture.weights
        return sales
