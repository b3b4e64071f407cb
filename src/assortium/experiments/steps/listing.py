"""All the solves of a run, as one tidy table."""

from collections.abc import Iterator
from typing import Any

from assortium.experiments.records import Folds, Solution
from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables import KINDS
from assortium.io.writing import joined, write_csv
from assortium.report.table import Setting

_FIRST = ("experiment", "data", "family", "products", "samples", "cutoff", "budget")
_MEASURES = ("method", "status", "revenue", "bound", "gap", "reach", "seconds")


def list_solves(tables: list[TableRequest], csv: str) -> None:
    """A solve that two experiments share has a row in each."""
    rows: dict[tuple[str, str, int | None], dict[str, Any]] = {}
    for table in tables:
        for planned in table.rows:
            for run in planned.runs:
                for path, fold, solve in _solves(table, run):
                    row = rows.setdefault((table.experiment, path, fold), {})
                    setting = _setting(table, planned.setting, run, path)
                    row |= setting | {"products": solve.products, "fold": fold}
                    row |= _measures(solve) | {"file": path}
    settings = (key for table in tables for row in table.rows for key in row.setting)
    first = [*_FIRST, *settings, "replication", "fold", *_MEASURES]
    columns = list(dict.fromkeys([*first, *(key for row in rows.values() for key in row)]))
    write_csv(csv, [columns, *([row.get(key) for key in columns] for row in rows.values())])


def _solves(table: TableRequest, run: Run) -> Iterator[tuple[str, int | None, Solution]]:
    for stored in KINDS[table.kind].needs(run):
        record = stored.load() if stored.kind in (Solution, Folds) else None
        if isinstance(record, Solution):
            yield stored.path, None, record
        elif isinstance(record, Folds):
            yield from ((stored.path, *each) for each in enumerate(record.solutions, start=1))


def _setting(table: TableRequest, setting: Setting, run: Run, path: str) -> Setting:
    values = {"experiment": table.experiment, "data": table.origin, **setting}
    if run.provable and path == run.exact_solution().path:  # of the model, and of no sample
        values["samples"] = None
    return values | {"replication": run.replication}


def _measures(solve: Solution) -> dict[str, Any]:
    measures = {key: getattr(solve, key) for key in _MEASURES}
    if solve.status == "skipped":
        measures["seconds"] = None
    return {
        **measures,
        "customers": solve.customers,
        "offered": None if solve.revenue is None else len(solve.assortment),
        "assortment": joined(solve.assortment),
        "solved_on": solve.backend,
        **{key: value for key, value in solve.details.items() if key not in measures},
    }
