"""Iterative deepening on the gap: when a long search proves a looser claim first, and which.

Depth first, the bound that a stopped search can report stays near the root's. A search that may
leave a gap prunes and fixes far more, and so ends early with a better bound. Its work grows about
exponentially as the gap narrows. So each pass aims at a multiple of the work of the one before, and
the same curve says when the proof itself is near enough to go on with. A search with no time
limit is run for its proof alone, and makes no passes.
"""

import math
from typing import NamedTuple

LONG_SEARCH = 1_000_000_000  # work before the first pass, at least
WORK_FOR_A_SECOND = 40_000_000  # of the time limit, so passes begin about a tenth of the way in
GROWTH = 2.0  # of the work, from one pass to the next
BOLDEST, MEEKEST = 0.8, 0.97  # the share of its gap that a pass leaves to the next
NEAR = 4.0  # the proof goes on once its forecast is at most this many times the latest pass


class Pass(NamedTuple):
    gap: float
    work: int


class Deepening:
    def __init__(self, time_limit: float) -> None:
        self.due = max(LONG_SEARCH, WORK_FOR_A_SECOND * time_limit)  # in work
        self.passes: list[Pass] = []

    def next_gap(self, proved: float, wanted: float) -> float | None:
        """The gap of the next pass. None if that would be no looser than the one that is wanted."""
        gap = min([proved, *(each.gap for each in self.passes)])
        step = math.log(GROWTH) / self._rate() if len(self.passes) > 1 else math.inf
        gap = min(max(gap - step, BOLDEST * gap), MEEKEST * gap)
        return gap if max(wanted, 1e-5) < gap < math.inf else None

    def record(self, ended: Pass, wanted: float, spent: int) -> None:
        """The next pass is due at once, or else when the proof has had the work that it needs."""
        self.passes.append(ended)
        self.due = spent
        if len(self.passes) > 1 and self._rate() * (ended.gap - wanted) <= math.log(NEAR):
            self.due += 2 * NEAR * ended.work

    def _rate(self) -> float:
        """How fast the logarithm of the work has lately risen, as the gap fell."""
        earlier, latest = self.passes[-3:][0], self.passes[-1]
        rise = math.log((latest.work + 1) / (earlier.work + 1))
        return max(rise, 0.1) / (earlier.gap - latest.gap)
