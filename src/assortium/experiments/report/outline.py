"""What a run's report holds. The Snakefile needs to know before any table exists."""

from collections.abc import Iterable
from dataclasses import dataclass

from assortium.errors import InputError
from assortium.experiments.report.paper import EXHIBITS, exhibit_of, reruns_the_paper, section_of
from assortium.experiments.runs import TableRequest
from assortium.experiments.tables import KINDS
from assortium.solvers.methods import DEFAULT_METHOD, METHODS

OVERVIEW, SPEED_UPS = "ours_and_theirs", "speed_ups"
TARGETS = {name.replace(" ", "").lower(): name for name in EXHIBITS}
# In the paper's sections, these only break down what another table's figure shows.
_BREAKDOWNS = ("phase_time", "cuts", "phase_one")


@dataclass(frozen=True)
class PlannedFigure:
    name: str
    kind: str
    tables: tuple[str, ...]


def _is_sweep(table: TableRequest) -> bool:
    return len(table.rows) > 1 and not (section_of(table) and table.kind in _BREAKDOWNS)


def plan_figures(tables: Iterable[TableRequest]) -> list[PlannedFigure]:
    tables, figures, compared = list(tables), [], []
    for table in tables:
        kind = KINDS[table.kind]
        if kind.series or _is_sweep(table):
            figures.append(
                PlannedFigure(table.name, "curves" if kind.series else "sweep", (table.name,))
            )
        exact = set(table.methods) & set(METHODS)
        if kind.total_times and DEFAULT_METHOD in exact and len(exact) > 1:
            compared.append(table.name)
    if compared:
        figures.append(PlannedFigure(SPEED_UPS, SPEED_UPS, tuple(compared)))
    if reruns_the_paper(tables):
        figures.append(PlannedFigure(OVERVIEW, OVERVIEW, tuple(table.name for table in tables)))
    return figures


def target_files(target: str, tables: Iterable[TableRequest], report: str) -> list[str]:
    """What a target such as `table7` makes."""
    wanted = TARGETS[target]
    name = next((table.name for table in tables if exhibit_of(table) == wanted), None)
    if name is None:
        experiment, kind, *_ = EXHIBITS[wanted]
        raise InputError(
            f"this config does not give the paper's {wanted}: that needs the experiment "
            f"{experiment!r}, with the table {kind!r} and the paper's kind of data"
        )
    if wanted.startswith("Figure"):
        return [f"{report}/figures/{name}.{ending}" for ending in ("svg", "pdf")]
    return [f"{report}/tables/{name}.{ending}" for ending in ("tex", "tabular.tex")]
