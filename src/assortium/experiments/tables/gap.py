"""What a sample's best assortment earns on new samples."""

from assortium.experiments.origins import ORIGINS
from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables import time
from assortium.experiments.tables.kind import SOLVER_SETTINGS, Entries, Kind, first_method
from assortium.report.table import Cell, Column


def approximation_gap(runs: list[Run]) -> Cell:
    pairs = [(run.validation().load().revenue, run.optimum()) for run in runs]
    return Cell.mean([100 * earned / optimum if optimum else None for earned, optimum in pairs])


def entries(runs: list[Run], table: TableRequest) -> Entries:
    yield from time.entries(runs, table)
    yield Column("gap", "Approximation gap", unit="%"), approximation_gap(runs)


KIND = Kind(
    "revenue out of sample",
    "The approximation gap is the assortment's revenue on new samples over the optimum of its own "
    "sample, so higher is better. These solves share the machine, so their times are rough.",
    lambda run: [*run.solutions(), run.validation()],
    entries,
    methods=first_method,
    settings=(*SOLVER_SETTINGS, "validation_samples"),
    data=tuple(origin.data for origin in ORIGINS.values() if origin.sampled),
    figure="gap",
)
