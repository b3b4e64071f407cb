"""What all judges share."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from assortium.experiments.report.scorecard.intervals import (
    Interval,
    Verdict,
    level_for_each,
    together,
)
from assortium.report.table import Row


class Finding(NamedTuple):
    verdict: Verdict
    text: str


class Judge(NamedTuple):
    keys: tuple[str, ...]  # the cells that a row needs
    decide: Callable[[list[Row], float], Finding]  # at this chance of a false verdict


def all_of(parts: dict[str, Judge]) -> Judge:
    """A claim in named parts, which share the chance of a false verdict."""

    def decide(rows: list[Row], alpha: float) -> Finding:
        level = level_for_each(len(parts), alpha)
        found = {name: part.decide(rows, level) for name, part in parts.items()}
        text = " ".join(f"{name}: {finding.text}" for name, finding in found.items())
        if len(texts := {finding.text for finding in found.values()}) == 1:
            (text,) = texts
        return Finding(together(finding.verdict for finding in found.values()), text)

    return Judge(tuple(dict.fromkeys(key for part in parts.values() for key in part.keys)), decide)


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    digits = min(4, max(0, 2 - math.floor(math.log10(abs(value))))) if value else 0
    return f"{value:,.{digits}f}"


def span(values: Iterable[float], show: Callable[[float], str] = figure) -> str:
    ends = sorted(values)
    return " to ".join(dict.fromkeys([show(ends[0]), show(ends[-1])]))


def described(interval: Interval, lowest: float = -math.inf) -> str:
    """Such as `4.10 (2.00 to 8.30)`. `lowest` is where the scale itself ends."""
    has_low, has_high = interval.low > lowest, interval.high < math.inf
    if has_low and has_high:
        return f"{figure(interval.estimate)} ({figure(interval.low)} to {figure(interval.high)})"
    if has_low:
        return f"at least {figure(interval.estimate)} ({figure(interval.low)} or more)"
    if has_high:
        return f"at most {figure(interval.estimate)} ({figure(interval.high)} or less)"
    return f"{figure(interval.estimate)} (no interval)"
