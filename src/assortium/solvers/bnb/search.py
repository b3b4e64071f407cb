"""The parallel search. Its course depends on the problem and the seed, never on the threads.

Dives run for an amount of counted work, not of time, and their results are merged in the order in
which they were started. A dive learns of a better assortment only when it is started again. So any
number of threads visits the same nodes and returns the same assortment, even where optima tie.
"""

import threading
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import numpy as np

from assortium.arrays import Bools
from assortium.problem.result import Status
from assortium.solvers.bnb.dive import Dive, Incumbent, Open
from assortium.solvers.bnb.endgame import best_pair, best_single, single_gains
from assortium.solvers.bnb.node import IN, OUT, Node
from assortium.solvers.bnb.relax import is_small, relax
from assortium.solvers.bnb.restarts import polish, restart
from assortium.solvers.bnb.restrict import restrict
from assortium.solvers.bnb.root import build_root
from assortium.solvers.bnb.rows import propagate, size_range
from assortium.solvers.task import Outcome, Progress, Task

FIRST_DIVES, MOST_DIVES = 4, 32  # under way at once; long searches widen to feed more cores
LEAST_BUDGET, MOST_BUDGET = 1_000_000, 20_000_000  # work between merges, in entries
RESTART_SHARE = 0.05  # of the work, at first; it halves as restarts keep failing
KEPT_ENTRIES = 1_000_000  # a dive keeps ready-made nodes up to this, or up to the root's size
POLL_SECONDS = 0.05


@dataclass
class _Running:
    """A dive or a restart, with a bound on whatever it held when it was started."""

    future: Future[Any]  # of a Dive, or of what `restart` returns
    bound: float


class Search:
    def __init__(self, task: Task) -> None:
        self.task, self.settings = task, task.settings
        self.root, self.scale, self.grid = build_root(task.instance, task.rules)
        self.stop = np.zeros(1, dtype=np.int8)
        self.status: Status = "optimal"
        start = task.instance.value(task.feasible) if task.feasible.any() else 0.0
        self.best = Incumbent(start / self.scale, np.flatnonzero(task.feasible))
        self.discarded = -np.inf
        self.running: deque[_Running] = deque()
        self.nodes = self.work = self.merges = 0
        self.restarts = self.failed_restarts = 0
        self.next_restart = np.inf

    def run(self) -> Outcome:
        with ThreadPoolExecutor(self.settings.threads) as self.pool:
            fix = np.zeros(len(self.root.product), dtype=np.int8)
            first = Open(self.root, fix, np.inf)
            try:
                # Until the root is under way no bound covers it, so Ctrl-C here is the caller's.
                self._start(Dive([first], self.best, self.settings.gap, self.grid, self.stop), 0)
                self._merge_all()
            finally:
                self.stop[0] = 1
        if self.status != "optimal":
            self._collect()
        offered = np.zeros(len(fix), dtype=bool)
        offered[self.best.products] = True
        return Outcome(self.status, offered, self._bound(), details={"nodes": self.nodes})

    def _merge_all(self) -> None:
        try:
            while self.running:
                self._wait()
                self._merge()
        except KeyboardInterrupt:
            self.status = "interrupted"

    def _wait(self) -> None:
        """Block until the oldest job ends, or stop everything at the time limit."""
        oldest = self.running[0].future
        while not self.stop[0]:
            if self.settings.remaining == 0:
                self.status, self.stop[0] = "time_limit", 1
            if self.settings.progress:
                value = self.best.value * self.scale
                self.settings.progress(
                    Progress(self.settings.elapsed, value, self._bound(), self.nodes)
                )
            if wait([oldest], min(POLL_SECONDS, self.settings.remaining)).done:
                return

    def _merge(self) -> None:
        result = self.running[0].future.result()
        if isinstance(result, Dive):
            self._absorb(result)
            if self.stop[0]:
                self.discarded = max(self.discarded, _highest_bound(result))
            elif result.stack:
                self._continue(result)
        else:
            self._absorb_restart(*result)
        self.running.popleft()  # last, so that Ctrl-C at any point leaves its bound counted

    def _collect(self) -> None:
        for job in self.running:
            result = job.future.result()
            self._improve(result.best if isinstance(result, Dive) else result[0])

    def _improve(self, found: Incumbent) -> bool:
        if better := found.value > self.best.value + 1e-13 * abs(self.best.value):
            self.best = found
        return better

    def _absorb(self, dive: Dive) -> None:
        self._improve(dive.best)
        self.discarded = max(self.discarded, dive.discarded)
        self.nodes += dive.nodes
        self.work += dive.work
        self.merges += 1
        if self.merges == 1:
            self.root = _frozen(self.root)
            self.next_restart = 2 * self.work

    def _absorb_restart(self, found: Incumbent, work: int) -> None:
        self.failed_restarts = 0 if self._improve(found) else self.failed_restarts + 1
        self.next_restart = self.work + work * (1 + self.failed_restarts / 20) / RESTART_SHARE

    def _continue(self, dive: Dive) -> None:
        """Start the dive again, and new dives on its oldest subproblems if there is room."""
        width = min(MOST_DIVES, FIRST_DIVES + self.merges // 64)
        dives = [dive]
        while len(dive.stack) > 1 and len(self.running) - 1 + len(dives) < width:
            stack = [dive.stack.pop(0)]
            debt = dive.heuristic_debt
            dives.append(
                Dive(stack, self.best, dive.gap, dive.grid, self.stop, heuristic_debt=debt)
            )
        self._trim(dive.stack)
        budget = min(MOST_BUDGET, LEAST_BUDGET + self.work // 200)
        if len(self.running) - 1 + len(dives) < 2:
            budget = 0  # alone, so come back at once with something to share
        for each in dives:
            self._start(each, budget)
        if self.work >= self.next_restart:
            job = self.root, self.best, self.restarts, self.settings.seed, self.stop
            self.running.append(_Running(self.pool.submit(restart, *job), -np.inf))
            self.restarts, self.next_restart = self.restarts + 1, np.inf

    def _start(self, dive: Dive, budget: int) -> None:
        dive.best, bound = self.best, _highest_bound(dive)
        self.running.append(_Running(self.pool.submit(dive.run, budget), bound))

    def _trim(self, stack: list[Open]) -> None:
        """Keep only the decisions of the subproblems deep in the stack, to bound the memory."""
        allowance = max(KEPT_ENTRIES, len(self.root.tiles.item))
        for place in reversed(range(len(stack))):
            node, fix, bound, shared = stack[place]
            if allowance < 0 and not shared:
                decisions = np.full(len(self.root.product), OUT, dtype=np.int8)
                decisions[node.product], decisions[node.chosen] = fix, IN
                stack[place] = Open(self.root, decisions, bound, shared=True)
            elif not shared:
                allowance -= len(node.tiles.item)

    def _bound(self) -> float:
        bound = max(self.best.value, self.discarded, *(job.bound for job in self.running))
        if self.grid and np.isfinite(bound):
            steps = np.floor((bound - self.best.value) / self.grid + 0.005)
            bound = self.best.value + self.grid * steps
        return float(bound * self.scale)


def _highest_bound(dive: Dive) -> float:
    return max((subproblem.bound for subproblem in dive.stack), default=-np.inf)


def _frozen(node: Node) -> Node:
    """A copy whose cuts, multipliers and x stay put while the search goes on changing `node`."""
    tiles = node.tiles._replace(top=node.tiles.top.copy(), drop=node.tiles.drop.copy())
    rows = node.rows._replace(multiplier=node.rows.multiplier.copy())
    return node._replace(tiles=tiles, rows=rows, x=node.x.copy())


def solve_bnb(task: Task) -> Outcome:
    return Search(task).run()


def load_kernels(task: Task) -> None:
    """Call every kernel that the search calls from Python, on a tiny task."""
    root, stop = build_root(task.instance, task.rules).node, np.zeros(1, dtype=np.int8)
    fix = np.zeros(len(root.product), dtype=np.int8)
    propagate(root.rows, fix)
    size_range(root.rows)
    is_small(root)
    relax(restrict(root, fix, True)[0], fix.copy(), 0.0, stop)
    best_single(root, *single_gains(root))
    best_pair(root, fix, np.inf, np.zeros(len(fix)), 0.0, stop)
    restart(root, Incumbent(0.0, root.chosen), 0, 0, stop)


def local_optimum(task: Task) -> Bools:
    """Where add, drop and swap moves lead from `task.feasible` in the time allowed.

    It proves nothing.
    """
    root = build_root(task.instance, task.rules).node
    offered, stop = task.feasible.copy(), np.zeros(1, dtype=np.int8)
    alarm = threading.Timer(min(task.settings.remaining, threading.TIMEOUT_MAX), stop.fill, [1])
    alarm.start()
    try:
        polish(root, offered, stop)
    finally:
        alarm.cancel()
    return offered
