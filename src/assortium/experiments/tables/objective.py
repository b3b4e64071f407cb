"""Times, with the objectives of the relaxation and of the problem."""

from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables import phases, time
from assortium.experiments.tables.kind import Entries, Kind, benders_methods, mean_unless_infeasible
from assortium.report.table import Column


def entries(runs: list[Run], table: TableRequest) -> Entries:
    yield from time.entries(runs, table)
    if benders_methods(phases.methods_of(table)):
        asked = (run for run in runs if run.phase_one_only or benders_methods(list(run.methods)))
        relaxed = [phases.phase_one_objective(run) for run in asked]
        yield (
            Column("phase1_objective", "Phase 1", "Objective"),
            mean_unless_infeasible(runs, relaxed).steady(),
        )
    optimum = mean_unless_infeasible(runs, [run.optimum() for run in runs])
    yield Column("objective", "Optimum", "Objective"), optimum.steady()


KIND = Kind(
    "time and objective",
    "The Phase 1 objective is that of the linear relaxation, and the other is the optimum, "
    "whichever method proved it.",
    phases.needs,
    entries,
    timed=True,
    total_times=True,
    notes=time.notes,
)
