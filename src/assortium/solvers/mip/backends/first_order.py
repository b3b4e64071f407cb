"""Branching on relaxations that a first-order method solves.

On many samples, a simplex or barrier solve takes time quadratic in their number, and a first-order
one about linear. Its prices are not exact, but any prices give a true Lagrangian bound.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats
from assortium.results.result import Status
from assortium.solvers.mip.backends.program import Program, Solution

MARGIN = 1e-6  # relative; a back end's value for a point is no more exact than this
WHOLE = 1e-3  # how near to 0 or 1 the method brings a binary that belongs there
LARGE = 25_000  # rows; with fewer, a warm simplex is faster


class Point(NamedTuple):
    """Where the method ended. It has neither values nor prices if it failed or was stopped."""

    status: Status | None
    values: Floats | None = None
    prices: Floats | None = None


def lagrangian(program: Program, prices: Floats) -> tuple[float, Floats]:
    """The bound that these prices of the rows prove, and the binaries' reduced costs."""
    sides = np.where(prices > 0, program.row_upper, program.row_lower)
    usable = np.isfinite(sides) & np.isfinite(prices)
    prices, sides = np.where(usable, prices, 0.0), np.where(usable, sides, 0.0)
    reduced = program.objective - program.matrix.T @ prices
    best = np.where(reduced > 0, program.upper, np.where(reduced < 0, program.lower, 0.0))
    return float(prices @ sides + reduced @ best), reduced[: program.binaries]


def _fixed(program: Program, chosen: Bools, ones: Bools) -> Program:
    """The `chosen` binaries are fixed: at their upper bound if in `ones`, or else their lower."""
    lower, upper = program.lower.copy(), program.upper.copy()
    at = np.flatnonzero(chosen)
    lower[at] = upper[at] = np.where(ones[at], upper[at], lower[at])
    return program._replace(lower=lower, upper=upper)


class Search:
    """Depth first. `finish` is the back end's own search, for nodes with no fractional binary."""

    def __init__(
        self, relax: Callable[[Program], Point], finish: Callable[[Program], Solution], gap: float
    ) -> None:
        self.relax, self.finish, self.gap = relax, finish, gap
        self.best: Floats | None = None
        self.value = -np.inf
        self.stopped: Status | None = None

    def run(self, program: Program) -> Solution:
        bound = max(self._visit(program, np.inf), self.value)
        status = self.stopped or ("infeasible" if self.best is None else "optimal")
        return Solution(status, self.best, np.inf if status == "infeasible" else bound)

    def _visit(self, node: Program, bound: float) -> float:
        """A bound on the node's points that beat the best one, given such a `bound` already."""
        if self.stopped or self._closes(bound):
            return bound
        point = self.relax(node)
        if point.status in ("time_limit", "interrupted"):
            self.stopped = point.status
            return bound
        if point.values is None or point.prices is None:
            return min(bound, self._finished(node))
        priced, reduced = lagrangian(node, point.prices)
        bound, relaxed = min(bound, priced), point.values[: node.binaries]
        ones = relaxed > 0.5
        if not self._closes(bound):
            self._finished(_fixed(node, np.ones_like(ones), ones))
        if self.stopped or self._closes(bound):
            return bound
        room = priced - self.value + MARGIN * abs(priced)
        node = _fixed(node, np.abs(reduced) > room, reduced > 0)
        doubt = np.abs(relaxed - ones) * (node.lower < node.upper)[: node.binaries]
        if doubt.max() < WHOLE:
            return min(bound, self._finished(node))
        chosen = np.arange(node.binaries) == np.argmax(doubt)
        return max(self._visit(_fixed(node, chosen, side), bound) for side in (ones, ~ones))

    def _closes(self, bound: float) -> bool:
        return self.best is not None and bound - self.value <= self.gap * abs(self.value)

    def _finished(self, node: Program) -> float:
        status, values, bound = self.finish(node)
        if status in ("time_limit", "interrupted"):
            self.stopped = status
        if values is not None and (value := float(node.objective @ values)) > self.value:
            self.best, self.value = values, value
        return -np.inf if status == "infeasible" else bound
