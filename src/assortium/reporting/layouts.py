"""The kinds of table: their columns, and how a row's replications become its cells."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from statistics import fmean
from typing import Any, NamedTuple

from assortium.experiments.config import BENDERS
from assortium.reporting.table import Cell, Column
from assortium.saa.cross_validation import accuracy

Run = dict[str, dict[str, Any]]  # one replication's records, by method or role
Entries = Iterator[tuple[Column, Cell]]

SECONDS = "Time (s)"


def label(method: str) -> str:
    return method if method == "bnb" else method.upper()


def _solved(record: dict[str, Any]) -> bool:
    return record["status"] == "optimal"


def _duration(seconds: list[float], finished: list[bool]) -> Cell:
    if all(finished):
        return Cell.mean(seconds)
    return Cell(fmean(seconds), None, len(seconds), sum(finished), at_least=True)


def _total_time(runs: list[Run], method: str) -> Cell:
    records = [run[method] for run in runs]
    return _duration(
        [each["seconds"] for each in records], [each["status"] != "time_limit" for each in records]
    )


def _phase_ended(record: dict[str, Any], phase: int) -> bool:
    return _solved(record) or (phase == 1 and record["details"].get("phase1_objective") is not None)


def _optimum(run: Run, methods: list[str]) -> float | None:
    return next((run[method]["revenue"] for method in methods if _solved(run[method])), None)


def _ratio(top: Cell, bottom: Cell) -> Cell:
    if top.value is None or not bottom.complete or not bottom.value or bottom.value < 1e-5:
        return Cell(None, None, bottom.runs, min(top.counted, bottom.counted))
    return replace(top, value=top.value / bottom.value, error=None)


def _time(runs: list[Run], methods: list[str]) -> Entries:
    for method in methods:
        yield Column(f"time_{method}", label(method), SECONDS), _total_time(runs, method)


def _size(runs: list[Run], methods: list[str]) -> Entries:
    for count in ("variables", "constraints"):
        for method in ("xset", "mip"):
            cell = Cell.mean([run["measure"][method][count] for run in runs])
            yield Column(f"{count}_{method}", label(method), count.capitalize(), 0), cell


def _phase_time(runs: list[Run], methods: list[str]) -> Entries:
    for method in methods:
        if method not in BENDERS:
            yield (
                Column(f"time_{method}", "Total", f"{label(method)} (s)"),
                _total_time(runs, method),
            )
            continue
        for phase in (1, 2):
            seconds = [run[method]["details"].get(f"phase{phase}_seconds", 0.0) for run in runs]
            cell = _duration(seconds, [_phase_ended(run[method], phase) for run in runs])
            yield (
                Column(f"phase{phase}_time_{method}", f"Phase {phase}", f"{label(method)} (s)"),
                cell,
            )


def _cuts(runs: list[Run], methods: list[str]) -> Entries:
    for method in methods:
        for phase in (1, 2):
            records, key = [run[method] for run in runs], f"phase{phase}_cuts"
            cell = Cell.mean(
                [each["details"][key] if _phase_ended(each, phase) else None for each in records]
            )
            yield Column(f"{key}_{method}", f"Phase {phase}", f"{label(method)} cuts", 0), cell


def _gap(runs: list[Run], methods: list[str]) -> Entries:
    pairs = [(run[f"{methods[0]} evaluation"]["revenue"], _optimum(run, methods)) for run in runs]
    ratios = [100 * validated / optimum if optimum else None for validated, optimum in pairs]
    yield Column("gap", "Approximation gap", unit="%"), Cell.mean(ratios)


def _objective(runs: list[Run], methods: list[str]) -> Entries:
    yield from _time(runs, methods)
    if set(methods) & set(BENDERS):
        values = [
            [run[method]["details"].get("phase1_objective") for method in methods] for run in runs
        ]
        known = [next((value for value in each if value is not None), None) for each in values]
        yield Column("phase1_objective", "Phase 1", "Objective"), _steady(Cell.mean(known))
    yield (
        Column("objective", "Optimum", "Objective"),
        _steady(Cell.mean([_optimum(run, methods) for run in runs])),
    )


def _steady(cell: Cell) -> Cell:
    """Repeats on the same data give the same objective, which has no standard error."""
    return replace(cell, error=None) if (cell.error or 0) <= 1e-6 * abs(cell.value or 0) else cell


def _shares(runs: list[Run], methods: list[str]) -> Entries:
    shares = [run["measure"]["shares"] for run in runs]
    for key, heading, pick in (("highest_share", "Highest", max), ("lowest_share", "Lowest", min)):
        yield (
            Column(key, heading, "Share of samples", unit="%"),
            Cell.mean([100 * pick(each) for each in shares]),
        )
    yield (
        Column("unranked", "Products in no sample", digits=1),
        Cell.mean([each.count(0) for each in shares]),
    )


def _root_gap(runs: list[Run], methods: list[str]) -> Entries:
    both = {"xset", "mip"} <= set(methods)
    yield from _time(runs, methods)
    if both:
        yield (
            Column("time_ratio", "MIP/XSET", SECONDS),
            _ratio(_total_time(runs, "mip"), _total_time(runs, "xset")),
        )
    gaps = {}
    for method in (method for method in ("xset", "mip") if method in methods):
        pairs = [(run[f"{method} relaxation"]["bound"], _optimum(run, methods)) for run in runs]
        gaps[method] = Cell.mean(
            [
                100 * (bound - best) / abs(best) if bound is not None and best else None
                for bound, best in pairs
            ]
        )
        yield Column(f"root_gap_{method}", label(method), "Root gap", unit="%"), gaps[method]
    if both:
        yield Column("root_gap_ratio", "MIP/XSET", "Root gap"), _ratio(gaps["mip"], gaps["xset"])


def _cross_validation(runs: list[Run], methods: list[str]) -> Entries:
    folds = [fold for run in runs for fold in run[methods[0]]["folds"]]
    for key, heading in (("revenue", "Training"), ("held_out", "Held out")):
        yield (
            Column(key, heading, "Revenue"),
            Cell.mean([each[key] if _solved(each) else None for each in folds]),
        )
    scores = [
        accuracy(each["revenue"], each["held_out"]) if _solved(each) else None for each in folds
    ]
    yield Column("accuracy", "100% − MAPE", unit="%"), Cell.mean(scores)


def _product_line(runs: list[Run], methods: list[str]) -> Entries:
    record = runs[0][methods[0]]
    stopped = record["status"] == "time_limit"
    yield (
        Column("revenue", "Revenue", digits=6),
        Cell(record["revenue"], counted=int(not stopped), at_least=stopped),
    )
    yield Column("bound", "Bound", digits=6), Cell(record["bound"])
    reach = None if record["reach"] is None else 100 * record["reach"]
    yield Column("reach", "Reach", digits=1, unit="%"), Cell(reach)
    yield Column("status", "Status", kind="text"), Cell(text=record["status"].replace("_", " "))
    yield (
        Column("assortment", "Products", kind="text"),
        Cell(text="; ".join(record["assortment"]) or record["message"]),
    )


class Layout(NamedTuple):
    subject: str
    entries: Callable[[list[Run], list[str]], Entries]
    explanation: str


LAYOUTS = {
    "time": Layout(
        "time to prove the optimum", _time, "Times cover building and solving the model."
    ),
    "size": Layout(
        "variables and constraints",
        _size,
        "Counted as the formulations are printed, so that the bounds y ≥ 0 "
        "and z ≤ 1 are constraints. "
        "Equal rankings are not merged.",
    ),
    "phase_time": Layout(
        "time by phase",
        _phase_time,
        "Phase 1 solves the linear relaxation; Phase 2 is branch and cut.",
    ),
    "cuts": Layout("cuts by phase", _cuts, "The initial cuts are not counted."),
    "gap": Layout(
        "revenue out of sample",
        _gap,
        "The approximation gap is the assortment's revenue on new samples "
        "over the optimum of its own "
        "sample, so higher is better.",
    ),
    "objective": Layout(
        "time and objective", _objective, "The Phase 1 objective is that of the linear relaxation."
    ),
    "shares": Layout(
        "how often products beat no purchase",
        _shares,
        "A product's share is the part of the samples that would buy it if it were offered alone.",
    ),
    "root_gap": Layout(
        "time and root gap",
        _root_gap,
        "The root gap is how far the linear relaxation lies above the optimum. A ratio is left out "
        "where its divisor is zero or unfinished.",
    ),
    "cross_validation": Layout(
        "revenue on held-out customers",
        _cross_validation,
        "Each fold's best assortment is scored on the customers held out from it. MAPE is the mean "
        "absolute difference of the two revenues, as a share of the training revenue.",
    ),
    "product_line": Layout(
        "the best products for each size",
        _product_line,
        "Revenue is per customer, and reach is the share who buy. No "
        "assortment earns more than the "
        "bound. With several replications, the first is shown.",
    ),
}
