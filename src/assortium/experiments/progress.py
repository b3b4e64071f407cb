"""How much of a run is done, by expected work and not by the count of its jobs."""

import json
import math
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

from assortium.experiments.execution import Job
from assortium.experiments.paths import Options
from assortium.solvers.methods import METHOD_TABLE

# First guesses, in seconds. The jobs that end then correct those of their kind.
SHORT_JOB = 0.5
LONGER_JOBS = {"compile_kernels": 5.0, "figure": 2.0, "report": 4.0, "pdf": 4.0}
BACKEND_START = 1.0
BACKEND_SEARCH = 0.02  # times the root of the entries in a sample's rankings
UNDER_A_BUDGET, RELAXED = 5, 0.3  # factors on that
SHARE_OF_LIMIT = 0.15  # where the path does not tell the size


class Work(NamedTuple):
    """A job that is to run."""

    experiment: str  # its title; empty for a job that serves no table
    step: str  # such as `solve xset`
    seconds: float
    most_seconds: float
    cores: int

    @property
    def label(self) -> str:
        return f"{self.experiment}: {self.step}" if self.experiment else self.step

    @property
    def kind(self) -> tuple[str, str]:
        return self.experiment, self.step


def plan(jobs: list[Job], titles: Mapping[str, str]) -> dict[int, Work]:
    """The work of each pending job, by its id. `titles` has each table's experiment."""
    readers = {job.id: job.needed_by for job in jobs}
    tables = {job.id: job.wildcards["table"] for job in jobs if "table" in job.wildcards}
    order = {table: place for place, table in enumerate(titles)}

    def experiment(job: Job) -> str:
        """The first of the nearest tables that need the job."""
        reached = {job.id}
        while reached and job.rule != "compile_kernels":
            if found := {tables.get(each) for each in reached} & order.keys():
                return titles[min(map(str, found), key=order.__getitem__)]
            reached = {later for each in reached for later in readers.get(each, ())}
        return ""

    return {job.id: _work(job, experiment(job)) for job in jobs if job.pending}


def _work(job: Job, experiment: str) -> Work:
    name = job.wildcards.get("method", "")
    seconds, most = LONGER_JOBS.get(job.rule, SHORT_JOB), float("inf")
    solves = job.rule in ("solve", "relax", "time_phase_one", "cross_validate")
    if solves and name in METHOD_TABLE and METHOD_TABLE[name].needs_backend:
        limit = Options.parse(job.wildcards["options"]).time_limit
        limit *= int(job.wildcards.get("folds", 1))
        search = SHARE_OF_LIMIT * limit
        if size := re.search(r"/L(\d+)_K(\d+)", job.wildcards["customers"]):
            search = BACKEND_SEARCH * math.sqrt(int(size[1]) * int(size[2]))
            search *= 1 if job.wildcards["budget"] == "any" else UNDER_A_BUDGET
        search *= RELAXED if job.rule in ("relax", "time_phase_one") else 1
        seconds, most = BACKEND_START + min(search, limit), BACKEND_START + limit
    step = f"{job.rule.replace('_', ' ')} {name}".strip()
    return Work(experiment, step, seconds, most, job.threads)


class Progress:
    """Follows a run. On a cluster, a job's time is mostly its wait, so nothing is `timed`."""

    def __init__(self, work: Mapping[int, Work], timed: bool) -> None:
        self.work, self.timed = work, timed
        self.running: dict[int, float] = {}  # when each began
        self.done = 0
        self._left = Counter(work.values())
        self._paces: dict[tuple[str, str], list[float]] = defaultdict(list)  # time over guess
        self._spent = self._share = 0.0

    def finish(self, job: int, now: float) -> None:
        work, began = self.work[job], self.running.pop(job, now)
        seconds = now - began if self.timed else work.seconds
        self._paces[work.kind].append(seconds / work.seconds)
        self._spent += seconds * work.cores
        self._left[work] -= 1
        self.done += 1

    def share(self, now: float) -> float:
        """It never falls, and is 1 only at the end."""
        running = [(self.work[job], now - began) for job, began in self.running.items()]
        running *= self.timed
        # The median over the kinds tells how fast the machine is, and counts as one job of each.
        known = [fmean(paces) for paces in self._paces.values()]
        usual = median(known or [max(1, so_far / work.seconds) for work, so_far in running] or [1])
        pace = {kind: fmean([usual, *paces]) for kind, paces in self._paces.items()}

        def expected(work: Work) -> float:
            return min(pace.get(work.kind, usual) * work.seconds, work.most_seconds)

        spent = self._spent + sum(so_far * work.cores for work, so_far in running)
        left = sum(count * expected(work) * work.cores for work, count in self._left.items())
        left -= sum(min(so_far, 0.9 * expected(work)) * work.cores for work, so_far in running)
        self._share = max(self._share, spent / (spent + left) if left else 1.0)
        return self._share

    def at_work(self) -> str:
        """The job that has been running longest."""
        return next((self.work[job].label for job in self.running), "")


def outcome(jobs: list[Job], report: str) -> list[str]:
    """The last lines of a run that succeeded. A report that it did not ask for may be stale."""
    rules, folder = {job.rule for job in jobs}, Path(report).resolve()
    if "report" not in rules or any(job.pending for job in jobs):
        return []
    verdicts = folder / "verdicts.json"
    summary = json.loads(verdicts.read_bytes())["summary"] if verdicts.exists() else ""
    files = ["report.pdf"] * ("pdf" in rules) + ["index.html"]
    return [summary] * bool(summary) + [f"Report: {folder / name}" for name in files]
