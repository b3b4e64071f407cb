"""Times, with the objectives of the relaxation and of the problem."""

from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables import time
from assortium.experiments.tables.kind import Entries, Kind, benders_methods
from assortium.report.table import Cell, Column


def _relaxed(run: Run) -> float | None:
    values = (each.load().details.get("phase1_objective") for each in run.solutions())
    return next((value for value in values if value is not None), None)


def entries(runs: list[Run], table: TableRequest) -> Entries:
    yield from time.entries(runs, table)
    if benders_methods(table.methods):
        relaxed = [_relaxed(run) for run in runs if benders_methods(list(run.methods))]
        yield Column("phase1_objective", "Phase 1", "Objective"), Cell.mean(relaxed).steady()
    optimum = Cell.mean([run.optimum() for run in runs])
    yield Column("objective", "Optimum", "Objective"), optimum.steady()


KIND = Kind(
    "time and objective",
    "The Phase 1 objective is that of the linear relaxation.",
    Run.solutions,
    entries,
    timed=True,
    total_times=True,
)
