"""What the best assortment earns from each segment of the customers."""

from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables.kind import Entries, Kind, first_method
from assortium.report.table import Cell, Column


def entries(runs: list[Run], table: TableRequest) -> Entries:
    found = runs[0].by_segment().load()
    status = Column("status", "Status", kind="text"), Cell(text=found.status.replace("_", " "))
    for each in found.segments:
        reach = None if each.reach is None else 100 * each.reach
        yield Column("segment", "Segment", kind="text"), Cell(text=each.name)
        yield Column("market", "Market", digits=1, unit="%"), Cell(100 * each.weight)
        yield Column("revenue", "Revenue"), Cell(each.revenue)
        yield Column("reach", "Reach", digits=1, unit="%"), Cell(reach)
        yield status
    if not found.segments:
        yield status


KIND = Kind(
    "results by segment",
    "The assortment is the one chosen for the whole market. Revenue and reach are per customer of "
    "the segment.",
    lambda run: [run.by_segment()],
    entries,
    methods=first_method,
    data=("files", "conjoint"),
)
