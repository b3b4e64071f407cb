"""What each table shows, in sentences made from its figures."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from statistics import fmean

from assortium.experiments.report.scorecard.levels import ROUNDING
from assortium.experiments.report.timings import (
    below_optimum,
    finished,
    leads,
    methods_in,
    published_times,
    solve_times,
    speed_ups,
)
from assortium.experiments.report.wording import (
    NAMES,
    figure,
    listed,
    out_of,
    percent,
    rough,
    span,
    telling,
    where,
)
from assortium.experiments.tables.kind import label
from assortium.report.table import Row, Table

Sentences = Iterator[str]


def _amount(value: float) -> str:
    return figure(value, 4)


def _known(table: Table, key: str) -> list[Row]:
    return [row for row in table.rows if finished([row], key)]


def _value(row: Row, key: str) -> float:
    return finished([row], key)[0]


def _beside(rows: list[Row], key: str) -> list[tuple[float, float]]:
    """Ours and the paper's, where there are both."""
    return [
        (_value(row, key), row.published[key])
        for row in rows
        if key in row.published and finished([row], key)
    ]


def _place(table: Table, row: Row) -> str:
    """Such as ` at budget 5`, by the settings that vary."""
    keys = telling(table.rows, [each.key for each in table.columns if each.kind == "setting"])
    words = where(row.setting, keys)
    word = "with" if words.startswith("no ") else "for" if set(keys) & set(NAMES) else "at"
    return f" {word} {words}" if words else ""


def _ends(table: Table, key: str, show: Callable[[float], str] = percent) -> str:
    """Such as `runs from 3% at K = 10 to 9% at K = 99`."""
    rows = sorted(_known(table, key), key=lambda row: _value(row, key))
    low, high = (f"{show(_value(row, key))}{_place(table, row)}" for row in (rows[0], rows[-1]))
    if show(_value(rows[0], key)) == show(_value(rows[-1], key)):
        return f"is {show(_value(rows[0], key))}"
    return f"runs from {low}{',' * (', ' in low)} to {high}"


def _points_apart(table: Table, key: str) -> Sentences:
    if pairs := _beside(table.rows, key):
        farthest = max(abs(ours - theirs) for ours, theirs in pairs)
        yield (
            f"The paper's figures are {span((theirs for _, theirs in pairs), percent)}, and no row "
            f"of ours is more than {math.ceil(10 * farthest) / 10:.1f} points from its own."
        )


def _time(table: Table) -> Sentences:
    yield from solve_times(table)
    yield from leads(table, "time")
    yield speed_ups(table.rows) or published_times(table.rows)


def _size(table: Table) -> Sentences:
    yield from leads(table, "variables", "constraints")
    parts = []
    for key in ("variables_xset", "variables_mip", "constraints_xset", "constraints_mip"):
        if pairs := _beside(table.rows, key):
            what, _, method = key.partition("_")
            parts.append(
                f"{fmean(ours / theirs for ours, theirs in pairs):.0%} for {label(method)}'s {what}"
            )
    if parts:
        yield f"As a share of the paper's, our counts average {listed(parts)}."


def _phase_one_alone(table: Table, measure: str, verb: str, unit: str) -> Sentences:
    show, parts = rough if unit == "s" else "{:,.0f}".format, []
    for method in methods_in(table, measure):
        if ours := finished(table.rows, f"{measure}_{method}"):
            theirs = [each for _, each in _beside(table.rows, f"{measure}_{method}")]
            rows = f" in {out_of(len(ours), len(table.rows))}" * (len(ours) < len(table.rows))
            paper = f" (paper: {span(theirs, show)})" if theirs else ""
            parts.append(f"{span(ours, show)} {unit} for {label(method)}{rows}{paper}")
    if parts and not table.is_supporting:
        yield f"Phase 1 {verb} {listed(parts)}."


def _phase_time(table: Table) -> Sentences:
    if table.part != "bd_variants":  # there, Phase 1 is that of the tables before
        yield from _phase_one_alone(table, "phase1_time", "takes", "s")
    yield from leads(table, "phase1_time", "phase2_time")


def _cuts(table: Table) -> Sentences:
    yield from _phase_one_alone(table, "phase1_cuts", "adds", "cuts")
    yield from leads(table, "phase1_cuts", "phase2_cuts")
    if (nodes := finished(table.rows, "nodes_bnb")) and not table.is_supporting:
        yield f"bnb searches {span(nodes, '{:,.0f}'.format)} nodes."


def _phase_one(table: Table) -> Sentences:
    for method in methods_in(table, "cut_time"):
        rows = [
            row
            for row in _known(table, f"cut_time_{method}")
            if _value(row, f"phase1_time_{method}")
        ]
        if rows:
            shares = (
                100 * _value(row, f"cut_time_{method}") / _value(row, f"phase1_time_{method}")
                for row in rows
            )
            yield f"Computing cuts takes {span(shares, percent)} of {label(method)}'s Phase 1."
        if unskipped := finished(rows, f"unskipped_time_{method}"):
            cuts = span(finished(rows, f"cut_time_{method}"), rough)
            would_be = span(unskipped, rough)
            yield f"That is {cuts} s, and would be {would_be} s if it visited every product."


def as_published(table: Table, key: str) -> str:
    """For a figure that the data fixes. It is empty if the paper has none for these rows."""
    pairs = _beside(table.rows, key)
    rows = out_of(sum(abs(ours - theirs) <= ROUNDING for ours, theirs in pairs), len(pairs))
    return f"equals the published one, to two decimals, in {rows}" if pairs else ""


def _objective(table: Table) -> Sentences:
    if optimum := as_published(table, "objective"):
        yield f"Our optimum {optimum}."
    elif _known(table, "objective"):
        yield f"The optimum {_ends(table, 'objective', _amount)}."
    if relaxed := as_published(table, "phase1_objective"):
        yield f"Our Phase 1 objective {relaxed}."
    yield from _time(table)


def gaps(table: Table) -> Sentences:
    if _known(table, "gap"):
        yield f"The approximation gap {_ends(table, 'gap')}."
        yield from _points_apart(table, "gap")


def by_family(table: Table) -> list[Row]:
    """The rows with the most samples, if they give the approximation gaps of several families."""
    known = _known(table, "gap")
    most = max((row.setting["samples"] for row in known), default=0)
    rows = [row for row in known if row.setting["samples"] == most]
    return rows if len({row.setting.get("family") for row in rows}) > 1 else []


def _shortfall(table: Table) -> Sentences:
    if rows := _known(table, "shortfall"):
        some = (
            "Where the model's optimum can be proved, the" if len(rows) < len(table.rows) else "The"
        )
        yield f"{some} true shortfall {_ends(table, 'shortfall')}."
        estimates = [
            finished([row], "estimate") or [100 - gap for gap in finished([row], "gap")]
            for row in rows
        ]
        above = [
            each[0] > _value(row, "shortfall")
            for each, row in zip(estimates, rows, strict=True)
            if each
        ]
        if above:
            yield f"The paper's estimate of it is too high in {out_of(sum(above), len(above))}."


def _gap(table: Table) -> Sentences:
    yield from gaps(table)
    if max(finished(table.rows, "gap"), default=0) > 100:
        yield "It is estimated on new samples, so chance can take it past 100%."
    if 0 < len(rows := by_family(table)) < len(table.rows):
        most = where(rows[0].setting, ["samples"])
        yield f"With {most}, it {_ends(replace(table, rows=rows), 'gap')}."
    for method in methods_in(table, "gap"):
        if _known(table, key := f"gap_{method}"):
            yield f"For the answers of {label(method)}, it {_ends(table, key)}."
    yield from _shortfall(table)
    yield from solve_times(table)


def _root_gap(table: Table) -> Sentences:
    for method in methods_in(table, "root_gap"):
        if rows := _known(table, key := f"root_gap_{method}"):
            widest = max(rows, key=lambda row: _value(row, key))
            text = f"{label(method)}'s root gap reaches {percent(_value(widest, key))}"
            text += _place(table, widest)
            if published := [row for row in rows if key in row.published]:
                theirs = max(published, key=lambda row: row.published[key])
                text += f" (paper: {percent(theirs.published[key])}{_place(table, theirs)})"
            yield f"{text}."
    yield from _time(table)


def _cross_validation(table: Table) -> Sentences:
    if _known(table, "accuracy"):
        yield f"The accuracy on held-out customers {_ends(table, 'accuracy')}."
        yield from _points_apart(table, "accuracy")


def _shares(table: Table) -> Sentences:
    if _known(table, "highest_share"):
        yield f"The top product's share of the samples {_ends(table, 'highest_share')}."
        yield f"The bottom one's {_ends(table, 'lowest_share', '{:.2f}%'.format)}."


def _revenue(table: Table) -> Sentences:
    if any(row.cells["status"].text == "see the caveat" for row in table.rows):
        yield "The model's revenue cannot be trusted, for the reason in the table's caption."
    elif rows := _known(table, "forecast"):
        ends = span(finished(rows, "forecast_low") + finished(rows, "forecast_high"), _amount)
        interval = f", with a 95% interval of {ends}" * (len(rows) == 1)
        forecast = _ends(table, "forecast", _amount)
        yield f"The forecast revenue for each customer {forecast}{interval}."
        yield f"That of the fitted model itself {_ends(table, 'revenue', _amount)}."
    elif _known(table, "revenue"):
        yield f"The revenue for each customer {_ends(table, 'revenue', _amount)}."


_BY_KIND: dict[str, Callable[[Table], Sentences]] = {
    "time": _time, "size": _size, "phase_time": _phase_time, "cuts": _cuts,
    "phase_one": _phase_one, "objective": _objective, "gap": _gap, "shortfall": _shortfall,
    "root_gap": _root_gap, "cross_validation": _cross_validation, "shares": _shares,
    "product_line": _revenue, "recommendation": _revenue,
}  # fmt: skip


def findings(table: Table) -> list[str]:
    return list(filter(None, _BY_KIND.get(table.layout, below_optimum)(table)))
