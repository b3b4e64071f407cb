"""Sentences about the methods: which finished, how fast, and by how much one leads another."""

from collections.abc import Iterable, Iterator

from assortium.experiments.report.scorecard.comparisons import paired_ratio
from assortium.experiments.report.scorecard.intervals import ALPHA
from assortium.experiments.report.scorecard.judge import Ratio
from assortium.experiments.report.wording import listed, out_of, percent, rough, span
from assortium.experiments.tables.kind import label
from assortium.report.table import Cell, Row, Table
from assortium.solvers.methods import DEFAULT_METHOD, METHODS

# Each baseline, and the method that the paper sets against it.
_RIVALS = (("mip", "xset"), ("abd", "xset"), ("bd", "abd"), ("bd0", "bd"))
_LEADS = {
    "time": "{slow} takes {times} as long as {fast}",
    "phase1_time": "{slow}'s Phase 1 takes {times} as long as {fast}'s",
    "phase2_time": "{slow}'s Phase 2 takes {times} as long as {fast}'s",
    "phase1_cuts": "{slow} adds {times} as many cuts as {fast} in Phase 1",
    "phase2_cuts": "{slow} adds {times} as many cuts as {fast} in Phase 2",
    "variables": "{slow} has {times} as many variables as {fast}",
    "constraints": "{slow} has {times} as many constraints as {fast}",
}


def finished(rows: Iterable[Row], key: str) -> list[float]:
    """The figures of the rows in which every run finished."""
    cells = (row.cells[key] for row in rows if key in row.cells)
    return [cell.value for cell in cells if cell.complete and cell.value is not None]


def methods_in(table: Table, measure: str = "time") -> list[str]:
    keys = (key for key in table.rows[0].cells if key.startswith(f"{measure}_"))
    names = (key.removeprefix(f"{measure}_") for key in keys)
    return [name for name in names if name != "ratio"]


def lead(top: str, bottom: str, ratio: Ratio, theirs: str = "paper", aside: str = "") -> str:
    """Such as `MIP takes 5.1 times as long as XSET (paper: 5.7)`, from two columns' keys."""
    (measure, _, slow), fast = top.rpartition("_"), bottom.rpartition("_")[2]
    limits = {(True, False): "at least ", (False, True): "at most ", (True, True): "an uncertain "}
    times = (
        f"{limits.get((ratio.at_least, ratio.at_most), '')}{rough(ratio.interval.estimate)} times"
    )
    text = _LEADS[measure].format(slow=label(slow), fast=label(fast), times=times)
    notes = "; ".join(
        filter(None, [f"{theirs}: {rough(ratio.paper)}" if ratio.paper else "", aside])
    )
    return f"{text} ({notes})" if notes else text


def _in_rows(count: int, which: str) -> str:
    return f"In the one row {which}" if count == 1 else f"In the {count} rows {which}"


def leads(table: Table, *measures: str) -> Iterator[str]:
    for slow, fast in _RIVALS:
        for measure in measures:
            top, bottom = f"{measure}_{slow}", f"{measure}_{fast}"
            if not {top, bottom} <= set(table.rows[0].cells):
                continue
            rows = [row for row in table.rows if paired_ratio([row], top, bottom, ALPHA)]
            if ratio := paired_ratio(rows, top, bottom, ALPHA):
                some = len(rows) < len(table.rows)
                opening = f"{_in_rows(len(rows), 'with both')}, " * some
                yield f"{opening}{lead(top, bottom, ratio)}."


def _fate(table: Table, method: str) -> str:
    """Of a method that did not finish every row."""
    cells = [row.cells[f"time_{method}"] for row in table.rows]
    times = finished(table.rows, f"time_{method}")
    others = {
        "hits its time limit in": sum(cell.at_least and False in _fates(cell) for cell in cells),
        "is skipped in": sum(cell.text == "skipped" for cell in cells),
        "is not run in": sum(not (cell.runs or cell.text) for cell in cells),
    }
    text = f"{label(method)} finishes {out_of(len(times), len(cells))}"
    text += f", in {span(times, rough)} s" if times else ""
    rest = [f"{words} {count}" for words, count in others.items() if count]
    return f"{text}; it {listed(rest)}." if rest else f"{text}."


def _fates(cell: Cell) -> list[bool]:
    return [
        done for value, done in zip(cell.values, cell.finished, strict=True) if value is not None
    ]


def solve_times(table: Table) -> Iterator[str]:
    names = [
        name
        for name in methods_in(table)
        if any(row.cells[f"time_{name}"].runs for row in table.rows)
    ]
    times = {name: finished(table.rows, f"time_{name}") for name in names}
    whole = [name for name in names if len(times[name]) == len(table.rows)]
    if exact := [(label(name), span(times[name], rough)) for name in whole if name in METHODS]:
        (first, seconds), *others = exact
        what = "every row" if len(table.rows) > 1 else "the optimum"
        parts = [f"{first} proves {what} in {seconds} s", *(f"{a} in {b} s" for a, b in others)]
        yield f"{listed(parts)}."
    for name in names:
        if name not in whole:
            yield _fate(table, name)
        elif name not in METHODS:
            yield f"{label(name)} answers in {span(times[name], rough)} s."
    yield from below_optimum(table)


def below_optimum(table: Table) -> Iterator[str]:
    for name in methods_in(table, "below"):
        if below := finished(table.rows, f"below_{name}"):
            amount = "equals" if max(below) < 1e-4 else f"falls {span(below, percent)} below"
            rows = f", in {out_of(len(below), len(table.rows))}" * (len(below) < len(table.rows))
            yield f"The revenue of {label(name)} {amount} the proved optimum{rows}."


def speed_ups(rows: list[Row]) -> str:
    """How bnb compares with the fastest of the other exact methods, row by row."""
    ratios = []
    for row in rows:
        keys = [f"time_{name}" for name in METHODS if name != DEFAULT_METHOD]
        others = [cell for key in keys if (cell := row.cells.get(key)) and cell.value is not None]
        ours = finished([row], f"time_{DEFAULT_METHOD}")
        if others and ours and ours[0] > 0:
            best = min(others, key=lambda cell: cell.value or 0)
            ratios.append(((best.value or 0) / ours[0], best.at_least))
    if not ratios:
        return ""
    opening = _in_rows(len(ratios), "where the paper's methods ran too") + ", the fastest of them"
    if 1 < len(ratios) == len(rows):
        opening = "Row by row, the fastest of the paper's methods"
    stopped = ", counting a stopped run at its limit" * any(stopped for _, stopped in ratios)
    times = f"{span((ratio for ratio, _ in ratios), rough)} times as long as bnb{stopped}"
    return f"{opening} takes {times}."


def published_times(rows: list[Row]) -> str:
    """The paper's best, where none of its methods ran here."""
    keys = [f"time_{name}" for name in METHODS if name != DEFAULT_METHOD]
    best = [
        min(times)
        for row in rows
        if (times := [row.published[key] for key in keys if key in row.published])
    ]
    if not best:
        return ""
    return (
        f"The paper's fastest method took {span(best, rough)} s there, with Gurobi on ten cores "
        "and on its own draws."
    )
