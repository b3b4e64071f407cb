"""Cuts added in each phase of the Benders methods."""

from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables import phases
from assortium.experiments.tables.kind import (
    Entries,
    Kind,
    benders_methods,
    label,
    solutions,
    why_unsearched,
)
from assortium.report.table import Cell, Column
from assortium.solvers.methods import DEFAULT_METHOD


def entries(runs: list[Run], table: TableRequest) -> Entries:
    for method in benders_methods(phases.methods_of(table)):
        for phase in (1, 2):
            key, group = f"phase{phase}_cuts_{method}", f"{label(method)} cuts"
            cuts = phases.time_and_cuts(runs, method, phase)[1]
            yield Column(key, f"Phase {phase}", group, 0), cuts
    if DEFAULT_METHOD in table.methods:
        solves = solutions(runs, DEFAULT_METHOD)
        nodes = [each.details.get("nodes") if each.finished else None for each in solves]
        column = Column(f"nodes_{DEFAULT_METHOD}", "Nodes", label(DEFAULT_METHOD), 0)
        yield column, why_unsearched(solves) or Cell.mean(nodes)


def _counted(methods: list[str]) -> list[str]:
    return [*benders_methods(methods), *[DEFAULT_METHOD] * (DEFAULT_METHOD in methods)]


def _notes(table: TableRequest) -> list[str]:
    note = "a search by bnb adds no rows, as each ranking holds one cut, so its nodes are counted"
    return [note] * (DEFAULT_METHOD in table.methods)


KIND = Kind(
    "cuts by phase",
    "The initial cuts are not counted.",
    phases.needs,
    entries,
    methods=_counted,
    notes=_notes,
    timed=True,
    needs_phases=True,
    phase_one_will_do=True,
)
