"""The model that was fitted to the user's transactions."""

from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables.kind import Entries, Kind, no_method
from assortium.report.table import Cell, Column


def entries(runs: list[Run], table: TableRequest) -> Entries:
    for each in runs[0].estimates().load().coefficients:
        yield Column("coefficient", "Coefficient", kind="text"), Cell(text=each.name)
        yield Column("estimate", "Estimate", digits=4), Cell(each.value, each.error)


def notes(table: TableRequest) -> list[str]:
    """In a sweep over types, each note says which it is about."""
    return [
        f"with {row.setting['model']}, {note}" if "model" in row.setting else note
        for row in table.rows
        for note in row.runs[0].estimates().load().notes
    ]


KIND = Kind(
    "the fitted model",
    "Estimates, ± one standard error.",
    lambda run: [run.estimates()],
    entries,
    methods=no_method,
    settings=(),
    ignores=("samples", "cutoff", "seed"),
    data=("sales",),
    notes=notes,
)
