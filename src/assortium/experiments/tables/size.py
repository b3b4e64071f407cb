"""The formulations' numbers of variables and constraints."""

from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables.kind import Entries, Kind, label, no_method
from assortium.report.table import Cell, Column


def entries(runs: list[Run], table: TableRequest) -> Entries:
    counts = [run.counts().load() for run in runs]
    for what in ("variables", "constraints"):
        for method in ("xset", "mip"):
            cell = Cell.mean([getattr(each, what)[method] for each in counts])
            yield Column(f"{what}_{method}", label(method), what.capitalize(), 0), cell
    padded = Cell.mean([each.constraints["xset"] + each.final_sets for each in counts])
    yield Column("constraints_xset_with_final", "XSET with final sets", "Constraints", 0), padded


KIND = Kind(
    "variables and constraints",
    "Counted as the formulations are printed, so that the bounds y ≥ 0 and z ≤ 1 are constraints. "
    "Equal rankings are not merged.",
    lambda run: [run.counts()],
    entries,
    methods=no_method,
    settings=(),
    published_as={"constraints_xset_with_final": "constraints_xset"},
)
