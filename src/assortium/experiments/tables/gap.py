"""What a sample's best assortment earns on new samples."""

from assortium.experiments.origins import ORIGINS
from assortium.experiments.own_methods import is_own
from assortium.experiments.records import Record
from assortium.experiments.runs import Run, Stored, TableRequest
from assortium.experiments.tables import time
from assortium.experiments.tables.kind import (
    SOLVER_SETTINGS,
    Entries,
    Kind,
    first_and_own,
    label,
    mean_unless_infeasible,
)
from assortium.report.table import Cell, Column


def needs(run: Run) -> list[Stored[Record]]:
    exact: list[Stored[Record]] = [run.exact_solution(), run.exact_validation()]
    return [*run.solutions(), *map(run.validation, run.methods), *exact * run.provable]


def _gap(run: Run, method: str) -> float | None:
    optimum, found = run.optimum(), run.solution(method).load().revenue is not None
    return 100 * run.validation(method).load().revenue / optimum if optimum and found else None


def approximation_gap(runs: list[Run]) -> Cell:
    return mean_unless_infeasible(runs, [_gap(run, run.methods[0]) for run in runs])


def _shortfall(run: Run) -> float | None:
    best = run.exact_solution().load().optimum
    if not best or run.optimum() is None:
        return None
    return 100 * max(0.0, 1 - run.exact_validation().load().revenue / best)


def true_shortfall(runs: list[Run]) -> Cell:
    return mean_unless_infeasible(runs, [_shortfall(run) for run in runs if run.provable])


def entries(runs: list[Run], table: TableRequest) -> Entries:
    yield from time.entries(runs, table)
    yield Column("gap", "Approximation gap", unit="%"), approximation_gap(runs)
    if any(run.provable for run in table.runs):
        yield Column("shortfall", "True shortfall", unit="%"), true_shortfall(runs)
    for method in filter(is_own, table.methods):
        gaps = [_gap(run, method) for run in runs if method in run.methods]
        column = Column(f"gap_{method}", label(method), "Approximation gap", unit="%")
        yield column, mean_unless_infeasible(runs, gaps)


def notes(table: TableRequest) -> list[str]:
    shortfall = (
        "the true shortfall is how far its revenue under the model lies below the model's proved "
        "optimum, which is known for logit customers with no cutoff"
    )
    return [shortfall] * any(run.provable for run in table.runs) + time.notes(table)


KIND = Kind(
    "revenue out of sample",
    "The approximation gap is the assortment's revenue on new samples over the optimum of its own "
    "sample, so higher is better. These solves share the machine, so their times are rough.",
    needs,
    entries,
    methods=first_and_own,
    settings=(*SOLVER_SETTINGS, "validation_samples"),
    data=tuple(origin.data for origin in ORIGINS.values() if origin.sampled),
    figure="gap",
    notes=notes,
)
