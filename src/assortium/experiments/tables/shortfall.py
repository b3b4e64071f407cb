"""Beyond the paper: how near to the proved optimum sampling comes, beside its own estimate."""

from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables.gap import approximation_gap
from assortium.experiments.tables.kind import SOLVER_SETTINGS, Entries, Kind, first_method
from assortium.report.table import Cell, Column


def _true_shortfall(run: Run) -> float | None:
    best = run.exact_solution().load().optimum
    if not best or run.optimum() is None:
        return None
    return 100 * max(0.0, 1 - run.exact_validation().load().revenue / best)


def entries(runs: list[Run], table: TableRequest) -> Entries:
    estimates = [None if gap is None else 100 - gap for gap in approximation_gap(runs).values]
    true = Cell.mean([_true_shortfall(run) for run in runs])
    yield Column("shortfall", "True", "Shortfall", unit="%"), true
    yield Column("estimate", "Estimated", "Shortfall", unit="%"), Cell.mean(estimates)


KIND = Kind(
    "true and estimated shortfall",
    "The true shortfall is how far the revenue of a sample's best assortment, in closed form, lies "
    "below the mixture's proved optimum. It is estimated as the paper would: 100% less the "
    "approximation gap.",
    lambda run: [*run.solutions(), run.validation(), run.exact_solution(), run.exact_validation()],
    entries,
    methods=first_method,
    settings=(*SOLVER_SETTINGS, "validation_samples"),
    data=("mixture",),
    figure="shortfall",
)
