"""What all judges share."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from assortium.experiments.report.scorecard.intervals import (
    Interval,
    Verdict,
    level_for_each,
    together,
)
from assortium.experiments.report.wording import figure
from assortium.report.table import Row


class Ratio(NamedTuple):
    """A geometric mean over paired runs, and the paper's in the same rows if it has them all."""

    interval: Interval
    paper: float | None
    basis: str  # what it is a mean over, in words
    at_least: bool = False  # runs that were stopped would raise it
    at_most: bool = False


class Finding(NamedTuple):
    verdict: Verdict
    text: str
    ratio: Ratio | None = None


class Judge(NamedTuple):
    keys: tuple[str, ...]  # the cells that a row needs
    decide: Callable[[list[Row], float], Finding]  # at this chance of a false verdict


def all_of(parts: Sequence[Judge], openings: Sequence[str] = ()) -> Judge:
    """A claim in parts, which share the chance of a false verdict."""

    def decide(rows: list[Row], alpha: float) -> Finding:
        level = level_for_each(len(parts), alpha)
        found = [part.decide(rows, level) for part in parts]
        texts = [finding.text for finding in found]
        if len(set(texts)) == 1:
            texts = texts[:1]
        elif openings:
            texts = [f"{a}{b[:1].lower()}{b[1:]}" for a, b in zip(openings, texts, strict=True)]
        return Finding(together(finding.verdict for finding in found), " ".join(texts))

    return Judge(tuple(dict.fromkeys(key for part in parts for key in part.keys)), decide)


def described(interval: Interval, lowest: float = -math.inf, unit: str = "") -> str:
    """Such as `4.10 [2.00 to 8.30]`. A low end at `lowest` is open, as that of a ratio is at 0."""
    has_low, has_high = interval.low > lowest, interval.high < math.inf
    estimate, low, high = (figure(end) if math.isfinite(end) else "" for end in interval)
    if has_low and has_high:
        return f"{estimate}{unit} [{low} to {high}]"
    if has_low:
        return f"at least {estimate}{unit} [{low} or more]"
    if has_high:
        return f"at most {estimate}{unit} [{high} or less]"
    return f"{estimate}{unit} [no interval]"
