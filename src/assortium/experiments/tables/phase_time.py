"""Seconds in each phase of the Benders methods."""

from assortium.experiments.records import Solution
from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables.kind import Entries, Kind, backend_of, label, solutions
from assortium.experiments.tables.time import total_time
from assortium.report.table import Cell, Column
from assortium.solvers.methods import METHOD_TABLE


def phase_ended(solve: Solution, phase: int) -> bool:
    relaxed = solve.details.get("phase1_objective") is not None
    return solve.status == "optimal" or (phase == 1 and relaxed)


def entries(runs: list[Run], table: TableRequest) -> Entries:
    for method in table.methods:
        group, solves = f"{label(method)} (s)", solutions(runs, method)
        if not METHOD_TABLE[method].has_phases:
            yield Column(f"time_{method}", "Total", group), total_time(runs, method)
            continue
        for phase in (1, 2):
            seconds = [each.details.get(f"phase{phase}_seconds") or 0.0 for each in solves]
            ended = [phase_ended(each, phase) for each in solves]
            column = Column(f"phase{phase}_time_{method}", f"Phase {phase}", group)
            yield column, Cell.duration(seconds, ended, backend_of(solves))


KIND = Kind(
    "time by phase",
    "Phase 1 solves the linear relaxation; Phase 2 is branch and cut.",
    Run.solutions,
    entries,
    timed=True,
    needs_phases=True,
)
