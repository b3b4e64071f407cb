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
from assortium.experiments.report.scorecard.judge import Finding, Judge, described, figure, span
from assortium.report.table import Cell, Row

ROUNDING = 0.0051  # the paper prints two decimals


def _interval(cell: Cell, alpha: float, per: float = 1.0) -> Interval:
    known = [value / per for value in cell.values if value is not None]
    missing = len(known) < cell.runs
    return Interval.of_mean(known, alpha).opened(missing, missing or cell.at_least)


def bounded(
    key: str, low: float = -math.inf, high: float = math.inf, per: str | None = None
) -> Judge:
    """In every row, the cell's mean, divided by the parameter `per`, lies between two limits."""

    def decide(rows: list[Row], alpha: float) -> Finding:
        level = level_for_each(len(rows), alpha)
        found = [_interval(row.cells[key], level, row.setting[per] if per else 1) for row in rows]
        text = f"Ours: {span(each.estimate for each in found)} in {len(rows)} rows"
        ends = [end for each in found for end in (each.low, each.high)]
        text += f", with intervals from {span(ends)}." if all(map(math.isfinite, ends)) else "."
        return Finding(together(each.verdict(low, high) for each in found), text)

    return Judge((key,), decide)


def positive(key: str) -> Judge:
    """A claim that something occurs, which seeing it settles."""

    def decide(rows: list[Row], alpha: float) -> Finding:
        values = [row.cells[key].value or 0.0 for row in rows]
        return Finding("reproduced" if min(values) > 0 else "differs", f"Ours: {span(values)}.")

    return Judge((key,), decide)


def equals_paper(key: str) -> Judge:
    """For a figure that the data fixes, so that only rounding may part ours from the paper's."""

    def decide(rows: list[Row], alpha: float) -> Finding:
        ours = [row.cells[key].value or 0.0 for row in rows]
        if not all(key in row.published for row in rows):
            return Finding("not tested", f"Ours: {span(ours)}.")
        misses = [abs(value - row.published[key]) for value, row in zip(ours, rows, strict=True)]
        equal = sum(miss <= ROUNDING for miss in misses)
        text = f"{equal} of {len(rows)} are equal to two decimals; "
        text += f"the farthest is {max(misses):.3f} off."
        return Finding("reproduced" if equal == len(rows) else "differs", text)

    return Judge((key,), decide)


def matches_paper(key: str, margin: float, their_runs: int = 10) -> Judge:
    """For a mean over random draws. The paper prints no spread, so it is taken to equal ours.

    It differs if any row does, allowing for their number. Finding none is not enough: it is
    reproduced only if the rows' mean relative difference is also shown to be within `margin`.
    """

    def decide(rows: list[Row], alpha: float) -> Finding:
        ours = f"Ours: {span(row.cells[key].value or 0.0 for row in rows)}."
        if not all(key in row.published for row in rows):
            return Finding("not tested", ours)
        if not all(row.cells[key].complete and row.cells[key].error for row in rows):
            return Finding("inconclusive", f"{ours} A standard error needs more finished runs.")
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
        text = (
            f"{apart} of {len(rows)} rows differ by more than chance. On average ours differ by "
            f"{described(interval)} percent."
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
            gap, took = _interval(row.cells["gap"], level), _interval(row.cells[time], level)
            verdict = together([gap.verdict(least_gap, math.inf), took.verdict(-math.inf, seconds)])
            text = (
                f"N={row.setting['products']}, K={row.setting['samples']:,}: {described(gap)} "
                f"percent, in {figure(took.estimate)} s by {time.removeprefix('time_')}."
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
