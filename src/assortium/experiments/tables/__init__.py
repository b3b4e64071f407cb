"""The kinds of table. Each module says what its table needs computed, and how that is shown."""

from pkgutil import resolve_name

from assortium.experiments.records import Record, Source
from assortium.experiments.runs import Stored, TableRequest
from assortium.experiments.tables.kind import Kind

_MODULES = (
    "assortium.experiments.tables.time",
    "assortium.experiments.tables.size",
    "assortium.experiments.tables.phase_time",
    "assortium.experiments.tables.cuts",
    "assortium.experiments.tables.phase_one",
    "assortium.experiments.tables.gap",
    "assortium.experiments.tables.objective",
    "assortium.experiments.tables.shares",
    "assortium.experiments.tables.root_gap",
    "assortium.experiments.tables.cross_validation",
    "assortium.experiments.tables.product_line",
    "assortium.experiments.tables.segments",
    "assortium.experiments.tables.shortfall",
    "assortium.experiments.tables.coefficients",
    "assortium.experiments.tables.recommendation",
)
KINDS: dict[str, Kind] = {
    module.rpartition(".")[2]: resolve_name(f"{module}:KIND") for module in _MODULES
}


def needs(table: TableRequest) -> list[Stored[Record]]:
    """The records that a table is made from, with those that its caption speaks of."""
    wanted = [stored for run in table.runs for stored in KINDS[table.kind].needs(run)]
    if table.origin == "synthetic":
        wanted += [run.fitted_model() for run in table.runs]
    if table.origin == "toubia":
        wanted.append(toubia_source(table))
    return list(dict.fromkeys(wanted))


def toubia_source(table: TableRequest) -> Stored[Source]:
    return Stored(f"{table.runs[0].customers}/source.json", Source)
