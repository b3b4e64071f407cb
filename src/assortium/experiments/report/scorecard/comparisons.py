"""Judges that compare two measurements of the same instances."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from statistics import correlation, fmean
from typing import NamedTuple

from scipy.stats import norm

from assortium.experiments.report.scorecard.intervals import Interval
from assortium.experiments.report.scorecard.judge import Finding, Judge, described, figure
from assortium.report.table import Cell, Row

_MODEL = ("products", "ground_truth", "transactions", "seed")
_LINE_PARTNERS = {"products": ("cutoff",)}  # the paper moves these together


class Pair(NamedTuple):
    """One instance's difference. It is only a limit if a run that it rests on was stopped."""

    unit: Hashable
    difference: float
    may_be_lower: bool
    may_be_higher: bool


def _unit(row: Row, replication: int, apart_from: tuple[str, ...] = ()) -> Hashable:
    """What is independent: a fitted model with all its rows, or on fixed data, a problem."""
    if "samples" not in row.setting:
        return row.setting.get("budget")
    return replication, *(row.setting.get(key) for key in _MODEL if key not in apart_from)


def _interval(pairs: list[Pair], alpha: float) -> tuple[Interval, int]:
    units = defaultdict(list)
    for pair in pairs:
        units[pair.unit].append(pair.difference)
    interval = Interval.of_mean([fmean(each) for each in units.values()], alpha)
    below, above = any(p.may_be_lower for p in pairs), any(p.may_be_higher for p in pairs)
    return interval.opened(below, above), len(units)


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count > 1)}"


def _log(value: float, key: str) -> float:
    return math.log(value + 1 if "cuts" in key else max(value, 1e-9))  # a count may be zero


def _log_ratios(row: Row, top: str, bottom: str) -> Iterator[tuple[int, float, bool, bool]]:
    """For each replication that has both: its number, the ratio, and which way it may be off."""
    a, b = row.cells[top], row.cells[bottom]
    for number, (x, y) in enumerate(zip(a.values, b.values, strict=False)):
        if x is not None and y is not None:
            yield (
                number,
                _log(x, top) - _log(y, bottom),
                not b.finished[number],
                not a.finished[number],
            )


def _ratio(
    rows: list[Row], top: str, bottom: str, alpha: float, published: bool
) -> tuple[Interval, float, str]:
    """The geometric mean ratio, the paper's for these rows if asked, and the count in words."""
    pairs, theirs = [], []
    for row in rows:
        paper = (
            _log(row.published[top], top) - _log(row.published[bottom], bottom)
            if published
            else 0.0
        )
        for number, ratio, lower, higher in _log_ratios(row, top, bottom):
            pairs.append(Pair(_unit(row, number), ratio - paper, lower, higher))
            theirs.append(Pair(pairs[-1].unit, paper, False, False))
    if not pairs:
        return Interval(1.0, 0.0, math.inf), 1.0, "no finished pair of runs"
    (interval, count), paper = _interval(pairs, alpha), _interval(theirs, alpha)[0].exp().estimate
    unit = "model" if "samples" in rows[0].setting else "budget"
    left_out = sum(min(row.cells[top].runs, row.cells[bottom].runs) for row in rows) - len(pairs)
    note = f", leaving out {left_out} stopped" if left_out else ""
    return interval.exp(paper), paper, _counted(count, unit) + note


def ratio_within(top: str, bottom: str, low: float, high: float = math.inf) -> Judge:
    def decide(rows: list[Row], alpha: float) -> Finding:
        interval, _, count = _ratio(rows, top, bottom, alpha, published=False)
        text = f"The ratio is {described(interval, 0)}, over {count}."
        return Finding(interval.verdict(low, high), text)

    return Judge((top, bottom), decide)


def larger(top: str, bottom: str) -> Judge:
    return ratio_within(top, bottom, 1.0)


def ratio_as_published(top: str, bottom: str, factor: float) -> Judge:
    """The ratio is within `factor` of the paper's in the same rows."""

    def decide(rows: list[Row], alpha: float) -> Finding:
        if not all({top, bottom} <= set(row.published) for row in rows):
            return Finding("not tested", larger(top, bottom).decide(rows, alpha).text)
        interval, paper, count = _ratio(rows, top, bottom, alpha, published=True)
        text = f"Ours is {described(interval, 0)}, over {count}; the paper's is {figure(paper)}."
        return Finding(interval.verdict(paper / factor, paper * factor), text)

    return Judge((top, bottom), decide)


def never_above(lower: str, upper: str) -> Judge:
    """True of every instance, as a theorem is, so that one exception refutes it."""

    def decide(rows: list[Row], alpha: float) -> Finding:
        pairs = [
            (x, y)
            for row in rows
            for x, y in zip(row.cells[lower].values, row.cells[upper].values, strict=False)
            if x is not None and y is not None
        ]
        held = sum(x <= y + 1e-4 for x, y in pairs)
        text = f"True of {held} of {len(pairs)} instances."
        if not pairs:
            return Finding("inconclusive", text)
        return Finding("reproduced" if held == len(pairs) else "differs", text)

    return Judge((lower, upper), decide)


def _measure(row: Row, keys: tuple[str, ...]) -> dict[int, tuple[float, bool, bool]]:
    """By replication: a cell or the log ratio of two, and whether it may be lower, or higher."""
    if len(keys) == 2:
        return {number: (x, low, high) for number, x, low, high in _log_ratios(row, *keys)}
    cell: Cell = row.cells[keys[0]]
    return {
        number: (value, False, not cell.finished[number])
        for number, value in enumerate(cell.values)
        if value is not None
    }


def trend(
    *keys: str, along: str, rising: bool = True, ends: tuple[object, object] | None = None
) -> Judge:
    """A cell, or the ratio of two, moves one way between the `ends` of a parameter.

    By default those are its least and its greatest value.
    """
    moving = (along, *_LINE_PARTNERS.get(along, ()), "time_limit")

    def decide(rows: list[Row], alpha: float) -> Finding:
        lines: dict[str, dict[object, Row]] = defaultdict(dict)
        for row in rows:
            others = {key: value for key, value in row.setting.items() if key not in moving}
            lines[str(others)][row.setting[along]] = row
        pairs = []
        for line in lines.values():
            values = [row.setting[along] for row in line.values()]
            first, last = ends or (min(values), max(values))
            if first == last or not {first, last} <= set(line):
                continue
            before, after = _measure(line[first], keys), _measure(line[last], keys)
            for number in before.keys() & after.keys():
                (x, x_lower, x_higher), (y, y_lower, y_higher) = before[number], after[number]
                unit = _unit(line[first], number, moving)
                pairs.append(Pair(unit, y - x, y_lower or x_higher, y_higher or x_lower))
        if not pairs:
            return Finding("not tested", "This needs runs at both ends.")
        interval, count = _interval(pairs, alpha)
        change = f"a factor of {described(interval.exp(), 0)}" if keys[1:] else described(interval)
        verdict = interval.verdict(0, math.inf) if rising else interval.verdict(-math.inf, 0)
        return Finding(verdict, f"It changes by {change}, over {_counted(count, 'pair')}.")

    return Judge(keys, decide)


def correlated(first: str, second: str, least: float) -> Judge:
    """Across the rows, the logarithms of two ratios correlate by `least` or more (Fisher's z)."""

    def decide(rows: list[Row], alpha: float) -> Finding:
        cells = [(row.cells[first], row.cells[second]) for row in rows]
        points = [
            (math.log(x.value), math.log(y.value))
            for x, y in cells
            if x.complete and y.complete and x.value and y.value and min(x.value, y.value) > 0
        ]
        if len(points) < 4 or min(len(set(each)) for each in zip(*points, strict=True)) < 2:
            return Finding("not tested", "This needs finished runs at four or more budgets.")
        r = correlation([x for x, _ in points], [y for _, y in points])
        z = math.atanh(max(-0.999999, min(0.999999, r)))
        half = norm.isf(alpha / 2) / math.sqrt(len(points) - 3)
        interval = Interval(r, math.tanh(z - half), math.tanh(z + half))
        text = f"The correlation is {described(interval)}, over {len(points)} budgets."
        return Finding(interval.verdict(least, math.inf), text)

    return Judge((first, second), decide)
