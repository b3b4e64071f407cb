"""Seconds in each phase of the Benders methods."""

from assortium.experiments.own_methods import described
from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables import phases
from assortium.experiments.tables.kind import Entries, Kind, label
from assortium.experiments.tables.time import total_time
from assortium.report.table import Column


def entries(runs: list[Run], table: TableRequest) -> Entries:
    for method in phases.methods_of(table):
        group = f"{label(method)} (s)"
        if not described(method).has_phases:
            yield Column(f"time_{method}", "Total", group), total_time(runs, method)
            continue
        for phase in (1, 2):
            column = Column(f"phase{phase}_time_{method}", f"Phase {phase}", group)
            yield column, phases.time_and_cuts(runs, method, phase)[0]


KIND = Kind(
    "time by phase",
    "Phase 1 solves the linear relaxation; Phase 2 is branch and cut.",
    phases.needs,
    entries,
    timed=True,
    needs_phases=True,
    phase_one_will_do=True,
)
