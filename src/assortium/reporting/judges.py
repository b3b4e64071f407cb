"""Ways to test a claim against rows of measurements. `keys` name the cells to look at."""

import math
from collections.abc import Callable, Iterable
from statistics import geometric_mean
from typing import NamedTuple

from assortium.reporting.table import Row

STANDARD_ERRORS = 3


class Finding(NamedTuple):
    holds: bool | None  # None if the rows cannot tell
    text: str


Judge = Callable[[list[Row], tuple[str, ...]], Finding]


def mean_of(row: Row, key: str) -> float:
    return row.cells[key].value or 0.0


def _span(values: Iterable[float], form: str) -> str:
    ends = sorted(values)
    return " to ".join(dict.fromkeys(form.format(end) for end in (ends[0], ends[-1])))


def larger(rows: list[Row], keys: tuple[str, ...]) -> Finding:
    """The first measure exceeds the second, as a geometric mean over the rows."""
    top, bottom = keys
    both = [(mean_of(row, top), mean_of(row, bottom)) for row in rows]
    ratios = [(a + 1) / (b + 1) if "cuts" in top else max(a, 1e-9) / max(b, 1e-9) for a, b in both]
    ratio = geometric_mean(ratios)
    top_open, bottom_open = (any(not row.cells[key].complete for row in rows) for key in keys)
    if (top_open and bottom_open) or (bottom_open if ratio > 1 else top_open):
        return Finding(None, "Too many runs hit the time limit to tell.")
    bound = "at least " if top_open else "at most " if bottom_open else ""
    return Finding(
        ratio > 1,
        f"The ratio is {bound}{ratio:.2f}, and above 1 in "
        f"{sum(r > 1 for r in ratios)} of {len(rows)} rows.",
    )


def never_above(rows: list[Row], keys: tuple[str, ...]) -> Finding:
    held = sum(mean_of(row, keys[0]) <= mean_of(row, keys[1]) + 1e-4 for row in rows)
    ends = (max(mean_of(row, key) for row in rows) for key in keys)
    return Finding(
        held == len(rows),
        "True in {} of {} rows; at worst {:.2f}% against {:.2f}%.".format(held, len(rows), *ends),
    )


def matches_paper(rows: list[Row], keys: tuple[str, ...]) -> Finding:
    """The paper gives no standard errors, so its are taken to equal ours."""
    pairs = [
        (row.cells[key], row.published[key]) for row in rows for key in keys if key in row.published
    ]
    if not pairs or any(not cell.error for cell, _ in pairs):
        return Finding(
            None, "Ours: " + _span((mean_of(row, keys[0]) for row in rows), "{:,.2f}") + "."
        )
    distances = [
        abs((cell.value or 0) - theirs) / (math.sqrt(2) * (cell.error or 1))
        for cell, theirs in pairs
    ]
    close = sum(distance <= STANDARD_ERRORS for distance in distances)
    text = (
        f"{close} of {len(pairs)} means are within {STANDARD_ERRORS} standard errors; the "
        f"farthest is {max(distances):.1f} away."
    )
    return Finding(close == len(pairs), text)


def equals_paper(rows: list[Row], keys: tuple[str, ...]) -> Finding:
    worst = max(abs(mean_of(row, keys[0]) - row.published.get(keys[0], math.nan)) for row in rows)
    return Finding(worst <= 0.0051, f"The largest difference in {len(rows)} rows is {worst:.3f}.")


def trend(along: str, rising: bool) -> Judge:
    """A measure, or the ratio of two, moves one way from the least to the greatest `along`."""

    def judge(rows: list[Row], keys: tuple[str, ...]) -> Finding:
        lines: dict[str, list[tuple[float, float]]] = {}
        for row in rows:
            others = str({key: value for key, value in row.setting.items() if key != along})
            value = mean_of(row, keys[0]) / (mean_of(row, keys[1]) if len(keys) > 1 else 1)
            lines.setdefault(others, []).append((row.setting[along], value))
        ends = [(min(line)[1], max(line)[1]) for line in lines.values() if len(line) > 1]
        if not ends or any(not row.cells[key].complete for row in rows for key in keys):
            return Finding(None, "This needs finished runs at two or more values.")
        moves = ", ".join(f"{first:.1f} to {last:.1f}" for first, last in ends)
        return Finding(all((last > first) == rising for first, last in ends), f"From {moves}.")

    return judge


def within(
    low: float, high: float, form: str, measure: Callable[[Row, tuple[str, ...]], float]
) -> Judge:
    def judge(rows: list[Row], keys: tuple[str, ...]) -> Finding:
        values = [measure(row, keys) for row in rows]
        return Finding(
            all(low <= value <= high for value in values), f"Ours: {_span(values, form)}."
        )

    return judge


def peaks_inside(rows: list[Row], keys: tuple[str, ...]) -> Finding:
    ordered = sorted(rows, key=lambda row: row.setting["budget"] or math.inf)
    peak = max(ordered, key=lambda row: mean_of(row, keys[0]))
    text = (
        f"It is largest, at {mean_of(peak, keys[0]):.2f}%, for a budget of "
        f"{peak.setting['budget'] or 'none'}."
    )
    return Finding(peak not in (ordered[0], ordered[-1]) if len(rows) > 2 else None, text)
