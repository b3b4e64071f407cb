"""Which figures a run has. The Snakefile needs to know before any table exists."""

from collections.abc import Iterable
from dataclasses import dataclass

from assortium.experiments.runs import TableRequest
from assortium.experiments.tables import KINDS
from assortium.solvers.methods import DEFAULT_METHOD


@dataclass(frozen=True)
class PlannedFigure:
    name: str
    kind: str
    tables: tuple[str, ...]  # it follows the last of these in the report


def plan_figures(tables: Iterable[TableRequest]) -> list[PlannedFigure]:
    figures, compared = [], []
    for table in tables:
        kind = KINDS[table.kind]
        swept = len({row.setting.get("samples") for row in table.rows}) > 1
        if kind.figure and (swept or kind.series):
            figures.append(PlannedFigure(table.name, kind.figure, (table.name,)))
        if kind.total_times and DEFAULT_METHOD in table.methods and len(table.methods) > 1:
            compared.append(table.name)
    if compared:
        figures.append(PlannedFigure("speed_ups", "speed_ups", tuple(compared)))
    return figures
