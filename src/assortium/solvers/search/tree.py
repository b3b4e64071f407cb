"""The parallel tree search. Its course depends on the problem and the seed, never on the threads.

Subtree workers run for an amount of counted work, not of time, and their results are merged in the
order in which they were started. One learns of a better assortment only when it starts again. So
any number of threads visits the same nodes and returns the same assortment, even where optima tie.

This module knows limits, threads, interruption and incumbents. An engine adds bounds and branching.
Where the N best are wanted, the last entry of a `SolutionPool` sets the cutoff. A search that runs
long may try another kind of worker, and hand the whole problem over to it. Under a time limit it
also proves looser gaps first, in the passes of `deepening`.
"""

import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple

import numpy as np

from assortium.arrays import Bools, Ints
from assortium.results.result import Progress, Status
from assortium.solvers.search.deepening import Deepening, Pass
from assortium.solvers.search.pool import Incumbent, SolutionPool
from assortium.solvers.search.worker import Subproblem, SubtreeWorker
from assortium.solvers.task import Outcome, Settings

FIRST_WORKERS, MOST_WORKERS = 4, 32  # under way at once; long searches widen to feed more cores
LEAST_BUDGET, MOST_BUDGET = 1_000_000, 20_000_000  # work between merges; a unit is about 1 ns
RESTART_SHARE = 0.05  # of the work, at first; it halves as restarts keep failing
POLL_SECONDS = 0.05


Restart = Callable[[], tuple[Incumbent, int]]  # gives what it found, and the work that it took


class Verdict(NamedTuple):
    """What came of trying another kind of worker."""

    best: Incumbent
    successor: SubtreeWorker[Any] | None = None  # holds the whole problem, and is to take over
    wait: float = np.inf  # the work until the next trial
    bound: float = np.inf  # on the whole problem


Trial = Callable[[], Verdict]


@dataclass
class _Running:
    """A worker, a restart or a trial, with a bound on whatever it held when it was started."""

    future: Future[Any]  # of a worker, a verdict, or what a restart returns
    bound: float


class TreeSearch(ABC, Generic[Subproblem]):
    """The search for a subset of `count` products, from the assortment `start`.

    Values and bounds are in units of `scale`. If `grid` is not 0, the values of any two assortments
    differ by a multiple of it. With a `pool`, the search fills that as well.
    """

    def __init__(
        self,
        settings: Settings,
        count: int,
        start: Incumbent,
        scale: float,
        grid: float = 0.0,
        pool: SolutionPool | None = None,
    ) -> None:
        self.settings, self.count, self.best = settings, count, start
        self.scale, self.grid, self.pool = scale, grid, pool
        self.stop = np.zeros(1, dtype=np.int8)
        self.status: Status = "optimal"
        self.discarded = -np.inf
        self.running: deque[_Running] = deque()
        self.nodes = self.work = self.merges = 0
        self.restarts = self.failed_restarts = 0
        self.next_restart = self.next_trial = np.inf  # in work
        self.ceiling = np.inf  # what was proved before the latest handover, or by a pass
        self.whole: SubtreeWorker[Any] | None = None  # each pass starts from a copy of it
        self.deepening = Deepening(settings.time_limit)

    @abstractmethod
    def root_worker(self) -> SubtreeWorker[Subproblem]:
        """A worker that holds the whole problem."""

    @abstractmethod
    def restart(self, number: int) -> Restart:
        """The `number`-th job that looks for a better assortment outside the tree."""

    def basics(self) -> tuple[Incumbent, float, float, Ints]:
        """What a new worker is given after its stack."""
        return self.best, self.settings.gap, self.grid, self.stop

    def after_root(self) -> None:
        """Called once, when the root has been visited and no job is running."""

    def trial(self) -> Trial:
        """The job that is started once the work reaches `next_trial`."""
        return lambda: Verdict(self.best)

    def trim(self, worker: SubtreeWorker[Subproblem]) -> None:
        """Called on a worker between runs, for a solver that must bound its memory."""

    def offered(self, assortment: Incumbent) -> Bools:
        """The assortment as a mask over the task's products."""
        mask = np.zeros(self.count, dtype=bool)
        mask[assortment.products] = True
        return mask

    def run(self) -> Outcome:
        self._take_restart(self.best)
        with ThreadPoolExecutor(self.settings.threads) as self.executor:
            try:
                self._check_time()  # first, or a search without time would race its own root
                # Until the root is under way no bound covers it, so Ctrl-C here is the caller's.
                self._start_whole(self.root_worker())
                self._merge_all()
            finally:
                self.stop[0] = 1
        if self.status != "optimal":
            self._collect()
        details = {"nodes": self.nodes}
        outcome = Outcome(self.status, self.offered(self.best), self._bound(), details=details)
        if self.pool is not None:
            outcome.alternatives = self.pool.masks()
            if self.status == "optimal":
                outcome.unlisted_bound = self._attainable(self.discarded)
        return outcome

    def _merge_all(self) -> None:
        try:
            while self.running:
                self._wait()
                self._merge()
                while self.whole and self._is_pass_due():
                    self._deepen(self.whole)
        except KeyboardInterrupt:
            self.status = "interrupted"

    def _is_pass_due(self) -> bool:
        return (
            self.deepening.due <= self.work < self.next_trial
            and self.status == "optimal"
            and min((job.bound for job in self.running), default=-np.inf) > -np.inf  # workers only
        )

    def _deepen(self, whole: SubtreeWorker[Subproblem]) -> None:
        """Set the open subproblems aside, and search the whole problem to a looser gap."""
        self.ceiling, value = self.open_bound(), self.best.value
        proved = self.ceiling / value - 1 if value > 0 else np.inf
        gap = self.deepening.next_gap(proved, self.settings.gap)
        if gap is None or (worker := whole.copy()) is None:
            self.deepening.due = 2 * self.work
            return
        worker.gap, worker.discarded, began = gap, -np.inf, self.work
        aside = self.running, self.discarded, self.next_trial
        try:
            self.running, self.next_trial = deque([self._submit(worker, 0)]), np.inf
            while self.running:
                self._wait()
                if isinstance(latest := self.running[0].future.result(), SubtreeWorker):
                    worker = latest
                self._merge()
            self.ceiling = min(self.ceiling, max(self.best.value, self.discarded))
            self.whole = replace(worker, stack=whole.stack)  # with what it has learned
        finally:
            unmerged = () if self.running is aside[0] else self.running
            self.running, self.discarded, self.next_trial = aside
            self.running.extend(unmerged)
        self.deepening.record(Pass(gap, self.work - began), self.settings.gap, self.work)

    def _check_time(self) -> None:
        if self.settings.remaining == 0:
            self.status, self.stop[0] = "time_limit", 1

    def _wait(self) -> None:
        """Block until the oldest job ends, or stop everything at the time limit."""
        oldest = self.running[0].future
        while not self.stop[0]:
            self._check_time()
            if self.settings.progress:
                value = self.best.value * self.scale
                self.settings.progress(
                    Progress(self.settings.elapsed, value, self._bound(), self.nodes)
                )
            if wait([oldest], min(POLL_SECONDS, self.settings.remaining)).done:
                return

    def _merge(self) -> None:
        result = self.running[0].future.result()
        if isinstance(result, SubtreeWorker):
            self._absorb(result)
            if result.stack and self.work > self.settings.work_limit:
                self.status = "time_limit"  # without `stop`, which would make the rest a race
            if self.stop[0] or self.status != "optimal":
                self.discarded = max(self.discarded, min(self.ceiling, result.highest_bound()))
            elif result.stack:
                self._continue(result)
        elif isinstance(result, Verdict):
            self._absorb_verdict(result)
        else:
            self._absorb_restart(*result)
        self.running.popleft()  # last, so that Ctrl-C at any point leaves its bound counted

    def _collect(self) -> None:
        for job in self.running:
            result = job.future.result()
            if isinstance(result, SubtreeWorker):
                self._take_worker(result)
            elif isinstance(result, Verdict):
                self._take_verdict(result)
            else:
                self._take_restart(result[0])

    def _improve(self, found: Incumbent) -> bool:
        if better := self.best.is_beaten_by(found.value):
            self.best = found
        return better

    def _take_worker(self, worker: SubtreeWorker[Subproblem]) -> None:
        self._improve(worker.best)
        if self.pool is not None and worker.pool is not None:
            self.pool.merge(worker.pool)

    def _take_restart(self, found: Incumbent) -> bool:
        if self.pool is not None:
            self.pool.offer(*found)
        return self._improve(found)

    def _take_verdict(self, verdict: Verdict) -> None:
        self._take_restart(verdict.best)
        self.ceiling = min(self.ceiling, verdict.bound)

    def _absorb(self, worker: SubtreeWorker[Subproblem]) -> None:
        self._take_worker(worker)
        self.discarded = max(self.discarded, worker.discarded)
        self.nodes += worker.nodes
        self.work += worker.work
        self.merges += 1
        if self.merges == 1:
            self.after_root()
            self.next_restart = 2 * self.work

    def _absorb_restart(self, found: Incumbent, work: int) -> None:
        self.failed_restarts = 0 if self._take_restart(found) else self.failed_restarts + 1
        self.next_restart = self.work + work * (1 + self.failed_restarts / 20) / RESTART_SHARE

    def _absorb_verdict(self, verdict: Verdict) -> None:
        self._take_verdict(verdict)
        self.next_trial = self.work + verdict.wait
        if verdict.wait < np.inf and self.work < self.deepening.due:
            self.next_trial = min(
                self.next_trial, self.deepening.due
            )  # passes need the best worker
        highest = max(job.bound for job in self.running)
        if verdict.successor is None or self.stop[0] or highest == -np.inf:
            return
        self.ceiling = min(self.ceiling, highest)
        self._take_worker(verdict.successor)  # what it has ruled out rests on its own list
        self._start_whole(verdict.successor)
        while len(self.running) > 2:
            dropped = self.running[1]
            del self.running[1]
            dropped.future.cancel()
        self.next_restart = min(self.next_restart, 2 * self.work)  # one may have been dropped

    def _continue(self, worker: SubtreeWorker[Subproblem]) -> None:
        """Start the worker again, and new workers on its oldest subproblems if there is room."""
        width = min(MOST_WORKERS, FIRST_WORKERS + self.merges // 64)
        workers = [worker]
        while len(worker.stack) > 1 and len(self.running) - 1 + len(workers) < width:
            workers.append(worker.split())
        self.trim(worker)
        budget = min(MOST_BUDGET, LEAST_BUDGET + self.work // 200)
        if len(self.running) - 1 + len(workers) < 2:
            budget = 0  # alone, so come back at once with something to share
        for each in workers:
            self.running.append(self._submit(each, budget))
        if self.work >= self.next_restart:
            self.running.append(
                _Running(self.executor.submit(self.restart(self.restarts)), -np.inf)
            )
            self.restarts, self.next_restart = self.restarts + 1, np.inf
        if self.work >= self.next_trial:
            self.running.append(_Running(self.executor.submit(self.trial()), -np.inf))
            self.next_trial = np.inf

    def _start_whole(self, worker: SubtreeWorker[Subproblem]) -> None:
        self.discarded = max(self.discarded, worker.discarded)
        self.whole = worker.copy() if self.pool is None else None
        self.running.append(self._submit(worker, 0))

    def _submit(self, worker: SubtreeWorker[Subproblem], budget: int) -> _Running:
        worker.best, bound = self.best, worker.highest_bound()
        worker.pool = None if self.pool is None else self.pool.fork()
        return _Running(self.executor.submit(worker.run, budget), bound)

    def open_bound(self) -> float:
        """A bound on all that is still to be searched."""
        return min(self.ceiling, max((job.bound for job in self.running), default=-np.inf))

    def _bound(self) -> float:
        return self._attainable(max(self.best.value, self.discarded, self.open_bound()))

    def _attainable(self, bound: float) -> float:
        """The bound in money, rounded down to the grid."""
        if self.grid and np.isfinite(bound):
            steps = np.floor((bound - self.best.value) / self.grid + 0.005)
            bound = self.best.value + self.grid * steps
        return float(bound * self.scale)


@contextmanager
def stop_in_time(settings: Settings) -> Iterator[Ints]:
    """A `stop` flag that is set at the time limit, for a kernel that runs outside a search."""
    stop = np.full(1, settings.remaining == 0, dtype=np.int8)
    alarm = threading.Timer(min(settings.remaining, threading.TIMEOUT_MAX), stop.fill, [1])
    alarm.start()
    try:
        yield stop
    finally:
        alarm.cancel()
        alarm.join()
