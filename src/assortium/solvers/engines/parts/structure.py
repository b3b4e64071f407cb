"""Which products belong together: components that nothing ties, and clusters that little does."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from assortium.arrays import Bools, Ints
from assortium.problem.constraints import Rules
from assortium.problem.rankings import Rankings
from assortium.solvers.feasibility import decided

LOOSE = 1 / 3  # a cluster joins another if more than this share of its ties lead out of it


class Ties(NamedTuple):
    """Pairs of products that follow each other in a list, among so many `nodes`."""

    first: Ints
    second: Ints
    nodes: int

    @classmethod
    def of(cls, lists: Rankings, count: int) -> "Ties":
        follows = np.flatnonzero(np.diff(lists.owners) == 0)
        return cls(lists.items[follows], lists.items[follows + 1], count)


class Binding(NamedTuple):
    """The products that the rules force in and out, and the rows that can fail even so."""

    inside: Bools
    outside: Bools
    rules: Rules

    @classmethod
    def of(cls, rules: Rules) -> "Binding":
        inside, outside = decided(rules)
        free, (lower, upper) = 1.0 - inside - outside, rules.widened()
        used, net, gross = rules.matrix @ inside, rules.matrix @ free, abs(rules.matrix) @ free
        can_fail = (used + (net - gross) / 2 < lower) | (used + (net + gross) / 2 > upper)
        return cls(inside, outside, rules.rows(np.flatnonzero(can_fail)))

    @property
    def members(self) -> Rankings:
        """The products of each row."""
        return Rankings(self.rules.matrix.indptr, self.rules.matrix.indices)


def crossing(rankings: Rankings, labels: Ints) -> Bools:
    """Which entries come once their ranking, which is not empty, has left its first label."""
    label = labels[rankings.items]
    first = np.repeat(label[rankings.starts[:-1]], rankings.lengths)
    return rankings.running_sums(label != first) > 0


def components(*ties: Ties) -> Ints:
    """A label from 0 for each product, which is the same for those that any of `ties` connect."""
    first, second = (np.concatenate([each[side] for each in ties]) for side in (0, 1))
    graph = sparse.coo_array((np.ones(len(first)), (first, second)), shape=(ties[0].nodes,) * 2)
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


def clusters(ties: Ties) -> Ints:
    """Each cluster with many outside ties joins the one that most of them lead to, in rounds."""
    labels = np.arange(ties.nodes)
    while True:
        count, ends = int(labels.max()) + 1, labels[np.array([ties.first, ties.second])]
        leaving = ends[:, ends[0] != ends[1]]
        volume, outward = (np.bincount(each.ravel(), minlength=count) for each in (ends, leaving))
        source, target = leaving.ravel(), leaving[::-1].ravel()
        is_loose = (outward > LOOSE * volume)[source]
        if not is_loose.any():
            return labels
        pairs, times = np.unique((source * count + target)[is_loose], return_counts=True)
        source, target = np.divmod(pairs[np.argsort(-times, kind="stable")], count)
        source, strongest = np.unique(source, return_index=True)
        labels = components(Ties(source, target[strongest], count))[labels]


def places(labels: Ints, order: Ints | None = None) -> Ints:
    """Each item's place, from 0, among those with its label. They are taken in `order`."""
    order = np.arange(len(labels)) if order is None else order
    order, sizes = order[np.argsort(labels[order], kind="stable")], np.bincount(labels)
    place = np.empty(len(labels), np.int64)
    place[order] = np.arange(len(labels)) - (np.cumsum(sizes) - sizes)[labels[order]]
    return place


def chopped(labels: Ints, most: int, ties: Ties) -> Ints:
    """Labels for at most `most` products each. The products with most ties stay together."""
    volume = np.bincount(np.append(ties.first, ties.second), minlength=ties.nodes)
    piece = places(labels, np.argsort(-volume, kind="stable")) // most
    return np.unique(labels * len(labels) + piece, return_inverse=True)[1]
