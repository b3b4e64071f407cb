"""Cuts added in each phase of the Benders methods."""

from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables import phases
from assortium.experiments.tables.kind import Entries, Kind, benders_methods, label
from assortium.report.table import Column


def entries(runs: list[Run], table: TableRequest) -> Entries:
    for method in phases.methods_of(table):
        for phase in (1, 2):
            key, group = f"phase{phase}_cuts_{method}", f"{label(method)} cuts"
            cuts = phases.time_and_cuts(runs, method, phase)[1]
            yield Column(key, f"Phase {phase}", group, 0), cuts


KIND = Kind(
    "cuts by phase",
    "The initial cuts are not counted.",
    phases.needs,
    entries,
    methods=benders_methods,
    timed=True,
    needs_phases=True,
    phase_one_will_do=True,
)
