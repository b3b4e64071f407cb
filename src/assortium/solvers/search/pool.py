"""The best assortment that a search has found, and the N best."""

from bisect import bisect_right
from collections.abc import Iterator
from copy import copy
from heapq import heappop, heappush
from typing import Any, NamedTuple, Self

import numpy as np

from assortium.arrays import Bools, Ints
from assortium.solvers.search.padding import Padding
from assortium.solvers.task import Task

TIE = 1e-13  # values that differ by no more than this share are equal


class Incumbent(NamedTuple):
    """An assortment that obeys the rules: its value in the search's units, and its positions."""

    value: float
    products: Ints

    def is_beaten_by(self, value: float) -> bool:
        return value > self.value + TIE * abs(self.value)


class SolutionPool:
    """The best alternatives so far, best first. Of equals, the one offered earlier stays ahead.

    Values are in units of `scale`. Products are numbered as the search numbers them: its product
    i is the task's `order[i]`.
    """

    def __init__(self, task: Task[Any], scale: float = 1.0, order: Ints | None = None) -> None:
        self.instance, self.scale = task.instance, scale
        self.size, self.margin = task.settings.alternatives, task.settings.margin / scale
        self.order = np.arange(len(task.feasible)) if order is None else order
        self.padding = Padding(task.instance, task.rules)
        self.entries: list[Incumbent] = []
        self._listed: set[bytes] = set()
        self._unexplored: dict[bytes, Incumbent] = {}
        self._queue: list[tuple[float, bytes]] = []  # a heap of those, and of some that have left
        self._added: list[Incumbent] = []  # this and the next since the list was forked
        self._explored: list[bytes] = []

    @classmethod
    def of(cls, task: Task[Any], scale: float = 1.0, order: Ints | None = None) -> Self | None:
        """An empty list, or None if the task asks only for the best."""
        return cls(task, scale, order) if task.settings.alternatives > 1 else None

    @property
    def floor(self) -> float:
        """The value that an assortment must beat to be worth offering; -inf while there is room."""
        return self.entries[-1].value - self.margin if len(self.entries) == self.size else -np.inf

    def offer(self, value: float, products: Ints) -> bool:
        """List an assortment that obeys the rules, less its padding, if it is new and good enough.

        Returns whether the list changed.
        """
        if not value > self.floor:
            return False
        products = np.sort(products).astype(np.int64)
        if products.tobytes() in self._listed:
            return False
        if self.padding.is_possible:
            positions = self.order[products]
            if len(kept := self.padding.trimmed(positions)) < len(positions):
                stays = np.isin(positions, kept)
                value += self.instance.products.fixed_cost[positions[~stays]].sum() / self.scale
                products = products[stays]
        if self.margin:
            value = self.instance.value(self._mask(products)) / self.scale
        return self._insert(Incumbent(float(value), products))

    def unexplored(self) -> Iterator[Incumbent]:
        """Each entry once, the best first, even those that are listed meanwhile."""
        while self._queue:
            if (key := heappop(self._queue)[1]) in self._unexplored:
                self._explored.append(key)
                yield self._unexplored.pop(key)

    def fork(self) -> Self:
        """A copy for another thread to add to."""
        fork = copy(self)
        fork.entries, fork._listed = self.entries.copy(), self._listed.copy()
        fork._unexplored, fork._added, fork._explored = self._unexplored.copy(), [], []
        fork._queue = sorted((-entry.value, key) for key, entry in self._unexplored.items())
        return fork

    def merge(self, fork: Self) -> None:
        """Take over what was added to a fork."""
        for entry in fork._added:
            self._insert(entry)
        for key in fork._explored:
            self._unexplored.pop(key, None)
        self._added.clear()
        self._queue.clear()  # only forks explore, and each makes its own

    def masks(self) -> list[Bools]:
        """The entries as masks over the task's products."""
        return [self._mask(entry.products) for entry in self.entries]

    def _mask(self, products: Ints) -> Bools:
        mask = np.zeros(len(self.instance.products), dtype=bool)
        mask[self.order[products]] = True
        return mask

    def _insert(self, entry: Incumbent) -> bool:
        key, full = entry.products.tobytes(), len(self.entries) == self.size
        if key in self._listed or (full and not self.entries[-1].is_beaten_by(entry.value)):
            return False
        if full:
            last = self.entries.pop().products.tobytes()
            self._listed.discard(last)
            self._unexplored.pop(last, None)
        place = bisect_right(self.entries, -entry.value, key=lambda each: -each.value)
        self.entries.insert(place, entry)
        self._listed.add(key)
        self._unexplored[key] = entry
        heappush(self._queue, (-entry.value, key))
        self._added.append(entry)
        return True
