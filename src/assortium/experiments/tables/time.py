"""Seconds to a proof, for each method."""

from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables.kind import (
    Entries,
    Kind,
    backend_of,
    label,
    searched,
    solutions,
    why_unsearched,
)
from assortium.report.table import Cell, Column

SECONDS = "Time (s)"


def total_time(runs: list[Run], method: str) -> Cell:
    solves = solutions(runs, method)
    seconds = [each.seconds if searched([each]) else None for each in solves]
    finished = [each.status in ("optimal", "feasible") for each in solves]
    return why_unsearched(solves) or Cell.duration(seconds, finished, backend_of(solves))


def entries(runs: list[Run], table: TableRequest) -> Entries:
    for method in table.methods:
        yield Column(f"time_{method}", label(method), SECONDS), total_time(runs, method)


KIND = Kind(
    "time to prove the optimum",
    "Times cover building and solving the model.",
    Run.solutions,
    entries,
    timed=True,
    total_times=True,
    figure="time",
)
