"""Times, and how far each formulation's relaxation lies above the optimum."""

from dataclasses import replace
from statistics import fmean

from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables import time
from assortium.experiments.tables.kind import Entries, Kind, label, mean_unless_infeasible
from assortium.report.table import Cell, Column


def _ratio(top: Cell, bottom: Cell) -> Cell:
    if top.text or bottom.text:  # skipped, or infeasible
        return top if top.text else bottom
    if top.value is None or not bottom.complete or not bottom.value or bottom.value < 1e-5:
        return Cell(None, None, min(top.runs, bottom.runs), min(top.counted, bottom.counted))
    # Replications that `top` skipped are left out of both means.
    paired = [y or 0.0 for x, y in zip(top.values, bottom.values, strict=False) if x is not None]
    divisor = fmean(paired)
    ratio = top.value / divisor if divisor >= 1e-5 else None
    return replace(
        top,
        value=ratio,
        error=None,
        runs=len(paired) if top.at_least else top.runs,
        values=(),
        finished=(),
    )


def _root_gap(run: Run, method: str) -> float | None:
    bound, best = run.relaxation(method).load().bound, run.optimum()
    return 100 * (bound - best) / abs(best) if bound is not None and best else None


def entries(runs: list[Run], table: TableRequest) -> Entries:
    yield from time.entries(runs, table)
    if {"xset", "mip"} <= set(table.methods):
        ratio = _ratio(time.total_time(runs, "mip"), time.total_time(runs, "xset"))
        yield Column("time_ratio", "MIP/XSET", time.SECONDS), ratio
    gaps = {}
    for method in dict.fromkeys(method for run in table.runs for method in run.formulations):
        gaps[method] = mean_unless_infeasible(
            runs, [_root_gap(run, method) for run in runs if method in run.formulations]
        )
        yield Column(f"root_gap_{method}", label(method), "Root gap", unit="%"), gaps[method]
    if {"xset", "mip"} <= set(gaps):
        yield Column("root_gap_ratio", "MIP/XSET", "Root gap"), _ratio(gaps["mip"], gaps["xset"])


KIND = Kind(
    "time and root gap",
    "The root gap is how far the linear relaxation lies above the optimum. A ratio is left out "
    "where its divisor is zero or unfinished.",
    lambda run: [*run.solutions(), *map(run.relaxation, run.formulations)],
    entries,
    timed=True,
    total_times=True,
    notes=time.notes,
)
