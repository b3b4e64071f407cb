"""A model's best assortment for each budget, checked on customers drawn from that model."""

from itertools import zip_longest

from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables.kind import SOLVER_SETTINGS, Entries, Kind, first_method
from assortium.report.findings import FORECAST_SCOPE
from assortium.report.table import Cell, Column

_FORECAST = ("forecast", "Revenue"), ("forecast_low", "95% from"), ("forecast_high", "95% to")


def _has_forecast(table: TableRequest) -> bool:
    return any(run.recommendation().load().forecast for run in table.runs)


def entries(runs: list[Run], table: TableRequest) -> Entries:
    best = runs[0].recommendation().load()
    checks = [run.recommendation_validation().load().revenue for run in runs]
    if _has_forecast(table):
        for (key, heading), value in zip_longest(_FORECAST, best.forecast or ()):
            yield Column(key, heading, "Forecast for the market"), Cell(value)
    yield Column("revenue", "Model", "Revenue"), Cell(best.revenue)
    yield Column("bound", "Bound", "Revenue"), Cell(best.bound)
    yield Column("validated", "Validation", "Revenue"), Cell.mean(checks)
    status = "see the caveat" if best.caveat else best.status.replace("_", " ")
    yield Column("status", "Status", kind="text"), Cell(text=status)
    names = "; ".join(best.assortment) or best.message
    yield Column("assortment", "Products", kind="text"), Cell(text=names)


def caveats(table: TableRequest) -> list[str]:
    found = {run.recommendation().load().caveat for run in table.runs}
    scope = [FORECAST_SCOPE] * _has_forecast(table)
    return scope + [f"caveat: {caveat}" for caveat in found if caveat]


KIND = Kind(
    "the best products under the model",
    "Revenue is per customer. Under the model, no assortment earns more than the bound. Validation "
    "is what the assortment earns from new customers drawn from the model.",
    lambda run: [run.recommendation(), run.recommendation_validation()],
    entries,
    methods=first_method,
    settings=(*SOLVER_SETTINGS, "validation_samples"),
    ignores=("samples",),
    data=("model", "sales"),
    notes=caveats,
)
