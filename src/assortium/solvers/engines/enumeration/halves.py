"""Every assortment as a head and a tail: the first half of its products, and the rest.

There are far fewer halves than assortments. So each half is summed up once, and whole blocks of
assortments are then valued together, as every pair of some heads and some tails.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.solvers.search.free_rules import FreeRules


class Halves(NamedTuple):
    """Sets of one size: a row of products for each, and its activity in each rule."""

    members: Ints
    activity: Floats

    def rows(self, begin: int, end: int) -> "Halves":
        return Halves(self.members[begin:end], self.activity[begin:end])


class Block(NamedTuple):
    """The heads from `begin` to `end`, each with each of the first `tails` tails."""

    begin: int
    end: int
    tails: int


class Split(NamedTuple):
    """The assortments of one size."""

    heads: Halves
    tails: Halves
    blocks: list[Block]


def broken(rules: FreeRules, heads: Halves, tails: Halves) -> Bools:
    """Heads by tails: whether the two together break a rule other than the size."""
    breaks = np.zeros((len(heads.members), len(tails.members)), dtype=bool)
    for rule in range(len(rules.lower)):
        activity = heads.activity[:, rule, None] + tails.activity[:, rule]
        breaks |= (activity < rules.lower[rule]) | (activity > rules.upper[rule])
    return breaks


def splits(rules: FreeRules, most_halves: float) -> list[Split] | None:
    """The assortments of each allowed size. None if that takes over `most_halves` heads."""
    sizes, last = rules.sizes, len(rules.columns) - 1
    heads = _beginnings(rules, sizes.stop // 2, most_halves)
    if heads is None:
        return None
    mirrored = rules._replace(columns=rules.columns[::-1])
    endings = _beginnings(mirrored, (sizes.stop - 1) // 2, most_halves)
    if endings is None:
        return None
    tails = [each._replace(members=last - each.members) for each in endings]
    halves = ((heads[size - size // 2], tails[size // 2]) for size in sizes)
    return [Split(*pair, list(_blocks(*pair))) for pair in halves]


def _beginnings(rules: FreeRules, largest: int, allowance: float) -> list[Halves] | None:
    """For each size, the sets that leave room for another half, in order of their last product."""
    count = len(rules.columns)
    levels = [Halves(np.zeros((1, 0), dtype=np.intp), np.zeros((1, len(rules.lower))))]
    last = np.array([-1])
    for size in range(1, largest + 1):
        parents = np.searchsorted(last, np.arange(count - size + 1))  # that each product follows
        allowance -= parents.sum()
        if allowance < 0:
            return None
        last = np.repeat(np.arange(len(parents)), parents)
        parent = np.arange(len(last)) - (np.cumsum(parents) - parents)[last]
        activity = levels[-1].activity[parent] + rules.columns[last]
        kept = rules.may_hold(activity)
        last = last[kept]
        levels.append(
            Halves(np.column_stack([levels[-1].members[parent[kept]], last]), activity[kept])
        )
    return levels


def _blocks(heads: Halves, tails: Halves) -> Iterator[Block]:
    """A head goes with the tails that begin after its last product, which are the first few."""
    if tails.members.shape[1] == 0:
        yield Block(0, len(heads.members), 1)
        return
    later = np.searchsorted(-tails.members[:, -1], -heads.members[:, -1])
    edges = np.flatnonzero(np.diff(later, prepend=-1, append=-1)).tolist()
    for begin, end in pairwise(edges):
        if later[begin]:
            yield Block(begin, end, int(later[begin]))
