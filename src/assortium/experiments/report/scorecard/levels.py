"""Judges that hold measurements against a threshold or a published figure."""

import math
from collections import defaultdict
from statistics import fmean

from scipy.stats import t as student

from assortium.experiments.report.scorecard.intervals import (
    Interval,
    Verdict,
    level_for_each,
    rejected,
    together,
)
from assortium.experiments.report.scorecard.judge import Finding, Judge, described
from assortium.experiments.report.wording import counted, figure, out_of, span, where
from assortium.experiments.tables.kind import label
from assortium.report.table import Cell, Row

ROUNDING = 0.0051  # the paper prints two decimals


def _interval(cell: Cell, alpha: float, per: float = 1.0, top: float = math.inf) -> Interval:
    """Of a quantity that lies between 0 and `top`."""
    known = [value / per for value in cell.values if value is not None]
    missing = len(known) < cell.runs
    return Interval.of_mean(known, alpha).opened(missing, missing or cell.at_least).within(0, top)


def bounded(
    key: str, low: float = -math.inf, high: float = math.inf, per: str = "", unit: str = ""
) -> Judge:
    """In every row, the cell's mean, divided by the parameter `per`, lies between two limits."""

    def decide(rows: list[Row], alpha: float) -> Finding:
        level = level_for_each(len(rows), alpha)
        top = 100 if unit == "%" else math.inf
        found = [_interval(row.cells[key], level, row.setting.get(per, 1), top) for row in rows]
        text = f"{span(each.estimate for each in found)}{unit} in {counted(len(rows), 'row')}"
        ends = [end for each in found for end in (each.low, each.high)]
        text += (
            f"; their intervals span {span(ends)}."
            if all(map(math.isfinite, ends))
            else "; some have too few finished runs for an interval."
        )
        return Finding(together(each.verdict(low, high) for each in found), text)

    return Judge((key,), decide)


def positive(key: str, their_runs: int = 10) -> Judge:
    """A claim that something occurs, which seeing it settles. Fewer runs may simply miss it."""

    def decide(rows: list[Row], alpha: float) -> Finding:
        values = [row.cells[key].value or 0.0 for row in rows]
        text = f"Its share is {span(values)}%, in {counted(len(rows), 'row')}."
        missed = [row.cells[key].runs for row in rows if not row.cells[key].value]
        if not missed:
            return Finding("reproduced", text)
        return Finding("differs" if max(missed) >= their_runs else "inconclusive", text)

    return Judge((key,), decide)


def equals_paper(key: str) -> Judge:
    """For a figure that the data fixes, so that only rounding may part ours from the paper's."""

    def decide(rows: list[Row], alpha: float) -> Finding:
        ours = [row.cells[key].value or 0.0 for row in rows]
        if not all(key in row.published for row in rows):
            return Finding("not tested", "")
        misses = [abs(value - row.published[key]) for value, row in zip(ours, rows, strict=True)]
        equal = sum(miss <= ROUNDING for miss in misses)
        text = f"Equal to two decimals in {out_of(equal, len(rows))}."
        text += f" The farthest is {max(misses):.3f} off." * (equal < len(rows))
        return Finding("reproduced" if equal == len(rows) else "differs", text)

    return Judge((key,), decide)


def matches_paper(key: str, margin: float, their_runs: int = 10) -> Judge:
    """For a mean over random draws. The paper prints no spread, so it is taken to equal ours.

    It differs if any row does, allowing for their number. Finding none is not enough: it is
    reproduced only if the rows' mean relative difference is also shown to be within `margin`.
    """

    def decide(rows: list[Row], alpha: float) -> Finding:
        if not all(key in row.published for row in rows):
            return Finding("not tested", "")
        if not all(row.cells[key].complete and row.cells[key].error for row in rows):
            return Finding("inconclusive", "A standard error needs more finished runs.")
        differences, errors, p_values = [], [], []
        for row in rows:
            cell, paper = row.cells[key], row.published[key]
            differences.append((cell.value or 0) / paper - 1)
            errors.append((cell.error or 0) * math.sqrt(1 + cell.runs / their_runs) / paper)
            p_values.append(2 * student.sf(abs(differences[-1]) / errors[-1], cell.runs - 1))
        # Rows share their draws, so their errors are taken to add up and not to cancel.
        freedom = min(row.cells[key].runs for row in rows) - 1
        mean, half = 100 * fmean(differences), 100 * fmean(errors) * student.isf(alpha / 2, freedom)
        interval, apart = Interval(mean, mean - half, mean + half), rejected(p_values, alpha)
        side, size = ("higher", interval) if mean >= 0 else ("lower", interval.negated())
        size = size.within(-100, math.inf) if mean >= 0 else size.within(-math.inf, 100)
        text = (
            f"On average ours are {described(size, unit='%')} {side}, and differ by more than "
            f"chance in {out_of(apart, len(rows))}."
        )
        close = interval.verdict(-100 * margin, 100 * margin)
        return Finding("differs" if apart else close, text)

    return Judge((key,), decide)


def good_in_time(least_gap: float, seconds: float, largest_sample: int) -> Judge:
    """For each number of products, some sample size gives that gap, in that time."""

    def decide(rows: list[Row], alpha: float) -> Finding:
        level = level_for_each(2 * len(rows), alpha)
        lines: dict[int, list[tuple[Verdict, Row, str]]] = defaultdict(list)
        for row in sorted(rows, key=lambda row: row.setting["samples"]):
            time = next(key for key in row.cells if key.startswith("time_") and row.cells[key].runs)
            gap = _interval(row.cells["gap"], level, top=100)
            took = _interval(row.cells[time], level)
            verdict = together([gap.verdict(least_gap, math.inf), took.verdict(-math.inf, seconds)])
            text = (
                f"{where(row.setting, ['products', 'samples'])}: {described(gap, unit='%')}, in "
                f"{figure(took.estimate)} s by {label(time.removeprefix('time_'))}."
            )
            lines[row.setting["products"]].append((verdict, row, text))
        verdicts, texts = [], []
        for line in lines.values():
            verdict, row, text = next((each for each in line if each[0] == "reproduced"), line[-1])
            ruled_out = row.setting["samples"] >= largest_sample and all(
                each[0] == "differs" for each in line
            )
            verdicts.append("inconclusive" if verdict == "differs" and not ruled_out else verdict)
            texts.append(text)
        return Finding(together(verdicts), " ".join(texts))

    return Judge(("gap",), decide)
