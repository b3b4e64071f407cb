"""Confidence intervals, and the verdict that an interval supports."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import Literal, NamedTuple

from statsmodels.stats.multitest import multipletests
from statsmodels.stats.weightstats import DescrStatsW

ALPHA = 0.05
Verdict = Literal["reproduced", "differs", "inconclusive", "not tested"]


class Interval(NamedTuple):
    estimate: float
    low: float
    high: float

    @classmethod
    def of_mean(cls, values: Sequence[float], alpha: float) -> "Interval":
        """Student's interval, for independent values. One value alone rules nothing out."""
        if len(values) < 2:
            return cls(fmean(values), -math.inf, math.inf)
        return cls(fmean(values), *map(float, DescrStatsW(values).tconfint_mean(alpha)))

    def opened(self, below: bool, above: bool) -> "Interval":
        """Without the end that a stopped run leaves unknown."""
        return Interval(
            self.estimate, -math.inf if below else self.low, math.inf if above else self.high
        )

    def within(self, lowest: float, highest: float) -> "Interval":
        """Cut to what the quantity can be. An open end stays open."""
        low = max(self.low, min(lowest, self.estimate)) if math.isfinite(self.low) else self.low
        high = min(self.high, max(highest, self.estimate)) if self.high < math.inf else self.high
        return Interval(self.estimate, low, high)

    def negated(self) -> "Interval":
        return Interval(-self.estimate, -self.high, -self.low)

    def exp(self, times: float = 1.0) -> "Interval":
        return Interval(*(times * math.exp(end) if end < 700 else math.inf for end in self))

    def verdict(self, low: float, high: float) -> Verdict:
        """On the claim that the truth lies strictly between `low` and `high`."""
        if (self.low > low or low == -math.inf) and (self.high < high or high == math.inf):
            return "reproduced"
        return "differs" if self.high < low or self.low > high else "inconclusive"


def level_for_each(count: int, alpha: float) -> float:
    """The level at which `count` intervals all hold together (Bonferroni)."""
    return float(multipletests([1.0] * count, alpha, "bonferroni")[3])


def rejected(p_values: Sequence[float], alpha: float) -> int:
    """How many hypotheses are rejected, allowing for their number."""
    return int(multipletests(p_values, alpha, "bonferroni")[0].sum())


def together(verdicts: Iterable[Verdict]) -> Verdict:
    """On a claim that needs all of its parts."""
    found = set(verdicts)
    order: tuple[Verdict, ...] = ("differs", "not tested", "inconclusive")
    return next((verdict for verdict in order if verdict in found), "reproduced")
