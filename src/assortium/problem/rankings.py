"""Customers' rankings as flat arrays, cut at no purchase."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.limits import MAX_ENTRIES, check_limit

CHUNK_CELLS = 2_000_000  # utilities held at one time while rankings are built


class Rankings(NamedTuple):
    """Customer k would buy `items[starts[k]:starts[k + 1]]`, best first."""

    starts: Ints
    items: Ints

    @classmethod
    def from_lengths(cls, lengths: Ints, items: Ints) -> "Rankings":
        starts = np.zeros(len(lengths) + 1, dtype=np.int64)
        np.cumsum(lengths, out=starts[1:])
        return cls(starts, np.require(items, np.int32, ["C", "W"]))

    @classmethod
    def from_utilities(cls, utility: Floats, cutoff: int | Ints | None = None) -> "Rankings":
        """Rank the products of positive utility, ties in listed order, keeping the top `cutoff`."""
        lengths = (utility > 0).sum(axis=1)
        if cutoff is not None:
            lengths = np.minimum(lengths, cutoff)
        order = _best_first(utility, int(lengths.max(initial=0)))
        return cls.from_lengths(lengths, order[np.arange(order.shape[1]) < lengths[:, None]])

    @classmethod
    def from_margins(cls, margins: Floats) -> "Rankings":
        """As `from_utilities`, some customers at a time, so that sorting takes little memory."""
        chunks = np.split(margins, np.cumsum(chunk_sizes(*margins.shape))[:-1])
        return cls.join(map(cls.from_utilities, chunks))

    @classmethod
    def join(cls, parts: Iterable["Rankings"]) -> "Rankings":
        lengths, items, entries = [], [], 0
        for part in parts:
            entries += len(part.items)
            check_limit("ranking entries", entries, MAX_ENTRIES)
            lengths.append(part.lengths)
            items.append(part.items)
        return cls.from_lengths(np.concatenate(lengths), np.concatenate(items))

    @property
    def lengths(self) -> Ints:
        return np.diff(self.starts)

    @property
    def owners(self) -> Ints:
        """The customer of each entry."""
        return np.repeat(np.arange(len(self.starts) - 1, dtype=np.int32), self.lengths)

    def select(self, keep: Bools) -> "Rankings":
        return Rankings.from_lengths(self.lengths[keep], self.items[np.repeat(keep, self.lengths)])

    def take(self, customers: Ints) -> "Rankings":
        """As `select`, by number, in time that follows what is taken."""
        lengths = self.starts[customers + 1] - (starts := self.starts[customers])
        return Rankings.from_lengths(lengths, self.items[spans(starts, lengths)])

    def running_sums(self, values: Ints | Bools) -> Ints:
        """For each entry, the sum of `values` from the top of its ranking down to it."""
        sums = np.append(0, np.cumsum(values))
        return sums[1:] - np.repeat(sums[self.starts[:-1]], self.lengths)

    def cut(self, cutoff: int | None) -> "Rankings":
        """Each customer's first `cutoff` products."""
        if cutoff is None or cutoff >= self.lengths.max():
            return self
        places = np.arange(len(self.items)) - np.repeat(self.starts[:-1], self.lengths)
        return Rankings.from_lengths(np.minimum(self.lengths, cutoff), self.items[places < cutoff])

    def choices(self, offered: Bools) -> Ints:
        """The product that each customer buys, or -1."""
        hits = np.append(np.flatnonzero(offered[self.items]), len(self.items))
        first = hits[np.searchsorted(hits, self.starts[:-1])]
        buys = first < self.starts[1:]
        bought = np.full(len(first), -1, dtype=np.int32)
        bought[buys] = self.items[first[buys]]
        return bought


def spans(starts: Ints, lengths: Ints) -> Ints:
    """The ranges of these `lengths` from these `starts`, end to end."""
    return np.arange(lengths.sum()) + np.repeat(starts - np.cumsum(lengths) + lengths, lengths)


def _best_first(utility: Floats, count: int) -> Ints:
    """The columns of each row's `count` highest utilities, in falling order."""
    loss = -utility
    if count + 1 < loss.shape[1] // 2:
        order = np.argpartition(loss, count, axis=1)[:, : count + 1]
        order = np.take_along_axis(order, np.argsort(np.take_along_axis(loss, order, 1)), 1)
    else:
        order = np.argsort(loss)[:, : count + 1]
    # The quick sorts above are not stable, so the rare rows with ties are sorted again.
    ranked = np.take_along_axis(loss, order, 1)
    tied = ((ranked[:, 1:] == ranked[:, :-1]) & (ranked[:, 1:] < 0)).any(axis=1)
    order[tied] = np.argsort(loss[tied], kind="stable")[:, : count + 1]
    return order[:, :count]


def chunk_sizes(customers: int, product_count: int) -> list[int]:
    """Split customers so that each chunk's utilities stay small."""
    step = max(1, CHUNK_CELLS // product_count)
    return [min(step, customers - start) for start in range(0, customers, step)]
