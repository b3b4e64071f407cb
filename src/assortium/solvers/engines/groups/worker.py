"""Depth-first search over lines of groups, and a forecast of its work."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from assortium.arrays import Ints
from assortium.solvers.engines.groups.hierarchy import Groups
from assortium.solvers.engines.groups.splitting import Lines, explore, split_each
from assortium.solvers.search.worker import SubtreeWorker

CALL_WORK = 20_000  # the interpreter's share of a call
ROOM = 256  # lines on the kernel's stack
SAMPLE = 10_000  # lines at each depth of a forecast


class Open(NamedTuple):
    line: Ints
    bound: float


def _empty_lines(room: int, length: int) -> Lines:
    group = np.empty((room + 1, length), np.int32)
    return Lines(group[:room], np.empty(room), np.full(1, -np.inf), group[room])


@dataclass(kw_only=True)
class Worker(SubtreeWorker[Open]):
    groups: Groups

    def forecast(self, seed: int) -> float:
        """The work that is left if nothing better is found, from a sample of each depth."""
        rng, work = np.random.default_rng(seed), 0.0
        for line, _ in self.stack:
            level, represents = line[None, :].copy(), 1.0
            while len(level) and not self.stop[0]:
                work += represents * len(level) * self._split_work(line)
                lines = _empty_lines(len(level) * (len(line) + 1), len(line))
                level = lines.group[: split_each(self.groups, level, self.cutoff, lines)]
                if (stride := len(level) / SAMPLE) > 1:
                    level = level[((np.arange(SAMPLE) + rng.random(SAMPLE)) * stride).astype(int)]
                    represents *= stride
        return work

    def _split_work(self, line: Ints) -> int:
        dearness = 1 if self.groups.attractions is None else 2
        return dearness * (10 + self.groups.width * (len(line) + 1) // 16)

    def _visit(self, subproblem: Open) -> None:
        line, bound = subproblem
        if self.is_pruned(bound):
            return
        lines, found = _empty_lines(ROOM + len(line), len(line)), line.copy()
        lines.group[0], lines.bound[0], each = line, bound, self._split_work(line)
        allowed = max(1, (self.budget - self.work) // each)
        left, splits, value = explore(self.groups, lines, found, self.floor, self.cutoff, allowed)
        self.stack += map(Open, lines.group[:left], lines.bound[:left].tolist())
        self.discarded = max(self.discarded, float(lines.discarded[0]))
        self.nodes += splits
        self.work += CALL_WORK + splits * each
        self.offer(value, self.groups.product[found])
