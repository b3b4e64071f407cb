"""Judges that compare two measurements of the same instances."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from statistics import correlation, fmean
from typing import Any, Literal, NamedTuple

from scipy.stats import norm

from assortium.experiments.report.scorecard.intervals import Interval
from assortium.experiments.report.scorecard.judge import Finding, Judge, Ratio, described
from assortium.experiments.report.wording import counted, figure, where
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


def _log(value: float, key: str) -> float:
    return math.log(value + 1 if "cuts" in key else max(value, 1e-9))  # a count may be zero


def _log_ratios(row: Row, top: str, bottom: str) -> Iterator[tuple[int, float, bool, bool]]:
    """For each replication with a ratio: its number, that ratio, and which way it may be off.

    Two stopped runs have none, since theirs would only compare their time limits.
    """
    a, b = row.cells[top], row.cells[bottom]
    for number, (x, y) in enumerate(zip(a.values, b.values, strict=False)):
        if x is not None and y is not None and (a.finished[number] or b.finished[number]):
            yield (
                number,
                _log(x, top) - _log(y, bottom),
                not b.finished[number],
                not a.finished[number],
            )


def paired_ratio(
    rows: list[Row], top: str, bottom: str, alpha: float, against_paper: bool = False
) -> Ratio | None:
    """With `against_paper`, the interval is that of ours over theirs, scaled back by theirs."""
    pairs, theirs = [], []
    for row in rows:
        known = {top, bottom} <= set(row.published)
        paper = _log(row.published[top], top) - _log(row.published[bottom], bottom) if known else 0
        for number, ratio, lower, higher in _log_ratios(row, top, bottom):
            pairs.append(Pair(_unit(row, number), ratio - paper * against_paper, lower, higher))
            theirs += [Pair(pairs[-1].unit, paper, False, False)] * known
    if not pairs:
        return None
    published = _interval(theirs, alpha)[0].exp().estimate if len(theirs) == len(pairs) else None
    interval, count = _interval(pairs, alpha)
    basis = counted(count, "model" if "samples" in rows[0].setting else "budget")
    if left_out := sum(min(row.cells[top].runs, row.cells[bottom].runs) for row in rows) - len(
        pairs
    ):
        basis += f", without {counted(left_out, 'unfinished pair')}"
    scale = published if against_paper and published else 1.0
    stopped = any(p.may_be_higher for p in pairs), any(p.may_be_lower for p in pairs)
    return Ratio(interval.exp(scale), published, basis, *stopped)


_UNFINISHED = Finding("inconclusive", "Too few of the runs finished.")


def ratio_within(
    top: str, bottom: str, low: float, high: float = math.inf, is_share: bool = False
) -> Judge:
    def decide(rows: list[Row], alpha: float) -> Finding:
        if not (ratio := paired_ratio(rows, top, bottom, alpha)):
            return _UNFINISHED
        interval = ratio.interval.within(0, 1 if is_share else math.inf)
        text = f"{'Share' if is_share else 'Ratio'} {described(interval, 0)}, over {ratio.basis}."
        return Finding(interval.verdict(low, high), text, ratio)

    return Judge((top, bottom), decide)


def larger(top: str, bottom: str) -> Judge:
    return ratio_within(top, bottom, 1.0)


def ratio_as_published(top: str, bottom: str, factor: float) -> Judge:
    """The ratio is within `factor` of the paper's in the same rows."""

    def decide(rows: list[Row], alpha: float) -> Finding:
        rows = [row for row in rows if {top, bottom} <= set(row.published)]
        if not rows:
            return Finding("not tested", "")
        ratio = paired_ratio(rows, top, bottom, alpha, against_paper=True)
        if not ratio or not ratio.paper:
            return _UNFINISHED
        text = f"Ours {described(ratio.interval, 0)}, the paper's {figure(ratio.paper)}."
        return Finding(ratio.interval.verdict(ratio.paper / factor, ratio.paper * factor), text)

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
    *keys: str,
    along: str,
    rising: bool = True,
    ends: tuple[object, object] | Literal["up", "down"] = "up",
    unit: str = " points",
) -> Judge:
    """A cell, or the ratio of two, rises or falls between the two `ends` of a parameter.

    `up` goes from its least value to its greatest, and `down` the other way.
    """
    moving = (along, *_LINE_PARTNERS.get(along, ()), "time_limit")

    def decide(rows: list[Row], alpha: float) -> Finding:
        lines: dict[str, dict[Any, Row]] = defaultdict(dict)
        for row in rows:
            others = {key: value for key, value in row.setting.items() if key not in moving}
            lines[str(others)][row.setting[along]] = row
        pairs, steps = [], set()
        for line in lines.values():
            order = sorted(line, reverse=ends == "down") if isinstance(ends, str) else ends
            first, last = order[0], order[-1]
            if first == last or not {first, last} <= set(line):
                continue
            steps.add(" to ".join(where(line[end].setting, [along]) for end in (first, last)))
            before, after = _measure(line[first], keys), _measure(line[last], keys)
            for number in before.keys() & after.keys():
                (x, x_lower, x_higher), (y, y_lower, y_higher) = before[number], after[number]
                pair = _unit(line[first], number, moving)
                pairs.append(Pair(pair, y - x, y_lower or x_higher, y_higher or x_lower))
        if all(pair.may_be_lower and pair.may_be_higher for pair in pairs):
            return _UNFINISHED if steps else Finding("not tested", "")
        interval, count = _interval(pairs, alpha)
        step = f"From {steps.pop()}" if len(steps) == 1 else "From end to end"
        change = _change(interval, unit) if len(keys) == 1 else _growth(interval)
        verdict = interval.verdict(0, math.inf) if rising else interval.verdict(-math.inf, 0)
        return Finding(verdict, f"{step} it {change}, over {counted(count, 'pair')}.")

    return Judge(keys, decide)


def _change(interval: Interval, unit: str) -> str:
    verb, size = ("rises", interval) if interval.estimate >= 0 else ("falls", interval.negated())
    return f"{verb} by {described(size.within(-100, 100) if 'points' in unit else size, unit=unit)}"


def _growth(logs: Interval) -> str:
    verb, size = ("grows", logs) if logs.estimate >= 0 else ("shrinks", logs.negated())
    return f"{verb} by a factor of {described(size.exp(), 0)}"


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
            return Finding("not tested", "")
        r = correlation([x for x, _ in points], [y for _, y in points])
        z = math.atanh(max(-0.999999, min(0.999999, r)))
        half = norm.isf(alpha / 2) / math.sqrt(len(points) - 3)
        interval = Interval(r, math.tanh(z - half), math.tanh(z + half))
        text = f"Correlation {described(interval)}, over {len(points)} budgets."
        return Finding(interval.verdict(least, math.inf), text)

    return Judge((first, second), decide)
