"""The model that was fitted to the user's transactions."""

from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables.kind import Entries, Kind, no_method
from assortium.report.table import Cell, Column


def entries(runs: list[Run], table: TableRequest) -> Entries:
    for each in runs[0].estimates().load().coefficients:
        yield Column("estimate", "Estimate", digits=4), Cell(each.value, each.error)
        yield Column("coefficient", "Coefficient", kind="text"), Cell(text=each.name)


KIND = Kind(
    "the fitted model",
    "Estimates by maximum likelihood, ± one standard error.",
    lambda run: [run.estimates()],
    entries,
    methods=no_method,
    settings=(),
    ignores=("samples", "cutoff", "seed"),
    data=("sales",),
    notes=lambda table: table.runs[0].estimates().load().notes,
)
