"""Beyond the paper: how near to the proved optimum sampling comes, beside its own estimate."""

from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables.gap import approximation_gap, needs, true_shortfall
from assortium.experiments.tables.kind import (
    SOLVER_SETTINGS,
    Entries,
    Kind,
    first_proving,
    mean_unless_infeasible,
)
from assortium.report.table import Column


def entries(runs: list[Run], table: TableRequest) -> Entries:
    estimates = [None if gap is None else 100 - gap for gap in approximation_gap(runs).values]
    yield Column("shortfall", "True", "Shortfall", unit="%"), true_shortfall(runs)
    yield (
        Column("estimate", "Estimated", "Shortfall", unit="%"),
        mean_unless_infeasible(runs, estimates or [None]),
    )


KIND = Kind(
    "true and estimated shortfall",
    "The true shortfall is how far the revenue of a sample's best assortment, in closed form, lies "
    "below the mixture's proved optimum. It is estimated as the paper would: 100% less the "
    "approximation gap.",
    needs,
    entries,
    methods=first_proving,
    settings=(*SOLVER_SETTINGS, "validation_samples"),
    data=("mixture",),
    figure="shortfall",
)
