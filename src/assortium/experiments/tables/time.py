"""Seconds to a proof, for each method."""

from assortium.experiments.own_methods import is_own
from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables.kind import (
    Entries,
    Kind,
    backend_of,
    label,
    mean_unless_infeasible,
    searched,
    solutions,
    why_unsearched,
)
from assortium.report.table import Cell, Column

SECONDS = "Time (s)"


def total_time(runs: list[Run], method: str) -> Cell:
    solves = solutions(runs, method)
    seconds = [each.seconds if searched([each]) else None for each in solves]
    finished = [each.finished and each.status != "infeasible" for each in solves]
    return why_unsearched(solves) or Cell.duration(seconds, finished, backend_of(solves))


def _below_optimum(run: Run, method: str) -> float | None:
    best, earned = run.optimum(), run.solution(method).load().revenue
    if best is None or earned is None:
        return None
    return 0.0 if earned >= best else 100 * (best - earned) / (abs(best) or -earned)


def entries(runs: list[Run], table: TableRequest) -> Entries:
    for method in sorted(table.methods, key=is_own):
        group = "Time to answer (s)" if is_own(method) else SECONDS
        yield Column(f"time_{method}", label(method), group), total_time(runs, method)
    for method in filter(is_own, table.methods):
        below = [_below_optimum(run, method) for run in runs if method in run.methods]
        column = Column(f"below_{method}", label(method), "Below the optimum", unit="%")
        yield column, mean_unless_infeasible(runs, below)


def notes(table: TableRequest) -> list[str]:
    return [
        "the time of a method in a file of its own is to its answer, which need not be proved; how "
        "far that lies below the proved optimum is measured on the same customers"
    ] * any(map(is_own, table.methods))


KIND = Kind(
    "time to prove the optimum",
    "Times cover building and solving the model.",
    Run.solutions,
    entries,
    timed=True,
    total_times=True,
    figure="time",
    notes=notes,
)
