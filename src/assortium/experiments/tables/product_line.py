"""The best products for each budget."""

from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables.kind import Entries, Kind, first_method
from assortium.report.table import Cell, Column


def entries(runs: list[Run], table: TableRequest) -> Entries:
    best = runs[0].solutions()[0].load()
    stopped = best.status == "time_limit"
    revenue = Cell(best.revenue, counted=int(not stopped), at_least=stopped)
    yield Column("revenue", "Revenue"), revenue
    yield Column("bound", "Bound"), Cell(best.bound)
    reach = None if best.reach is None else 100 * best.reach
    yield Column("reach", "Reach", digits=1, unit="%"), Cell(reach)
    yield Column("status", "Status", kind="text"), Cell(text=best.status.replace("_", " "))
    names = "; ".join(best.assortment) or best.message
    yield Column("assortment", "Products", kind="text"), Cell(text=names)


KIND = Kind(
    "the best products for each size",
    "Revenue is per customer, and reach is the share who buy. No assortment earns more than the "
    "bound. With several replications, the first is shown.",
    Run.solutions,
    entries,
    methods=first_method,
)
