"""Cuts added in each phase of the Benders methods."""

from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables.kind import (
    Entries,
    Kind,
    backend_of,
    benders_methods,
    label,
    solutions,
)
from assortium.experiments.tables.phase_time import phase_ended
from assortium.report.table import Cell, Column


def entries(runs: list[Run], table: TableRequest) -> Entries:
    for method in table.methods:
        solves = solutions(runs, method)
        for phase in (1, 2):
            key = f"phase{phase}_cuts"
            cuts = [each.details[key] if phase_ended(each, phase) else None for each in solves]
            column = Column(f"{key}_{method}", f"Phase {phase}", f"{label(method)} cuts", 0)
            yield column, Cell.mean(cuts, backend_of(solves))


KIND = Kind(
    "cuts by phase",
    "The initial cuts are not counted.",
    Run.solutions,
    entries,
    methods=benders_methods,
    timed=True,
    needs_phases=True,
)
