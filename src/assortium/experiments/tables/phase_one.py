"""Phase 1 alone: its objective, and how much of its time goes into computing cuts."""

from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables.kind import INFEASIBLE, Entries, Kind, benders_methods, label
from assortium.report.table import Cell, Column


def entries(runs: list[Run], table: TableRequest) -> Entries:
    for method in table.methods:
        phases = [run.phase_one(method).load() for run in runs if method in run.methods]
        ended = [each.objective is not None for each in phases]
        parts = {
            ("phase1_time", "Phase 1"): [each.seconds for each in phases],
            ("cut_time", "Cuts"): [each.cut_seconds for each in phases],
        }
        if method != "abd":  # its cuts never look at a product outside the ranking
            parts["unskipped_time", "Unskipped"] = [each.unskipped_cut_seconds for each in phases]
        for (key, heading), seconds in parts.items():
            cell = Cell.duration(seconds, ended, phases[0].backend if phases else "")
            column = Column(f"{key}_{method}", heading, f"{label(method)} (s)")
            yield column, INFEASIBLE if any(each.infeasible for each in phases) else cell
    values = [[run.phase_one(method).load().objective for method in run.methods] for run in runs]
    known = [next((value for value in each if value is not None), None) for each in values]
    yield Column("phase1_objective", "Phase 1", "Objective"), Cell.mean(known).steady()


KIND = Kind(
    "where Phase 1 spends its time",
    "Cuts is the part of Phase 1 spent computing cuts; the rest solves the master problem. "
    "Unskipped is what the same cuts take if BD does not pass over the products at zero.",
    lambda run: [run.phase_one(method) for method in run.methods],
    entries,
    methods=benders_methods,
    timed=True,
    needs_phases=True,
)
