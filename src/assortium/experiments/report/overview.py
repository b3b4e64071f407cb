"""The summary's figure: ours against the paper's."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, NullLocator

from assortium.experiments.report.drawing import Room, log_labels
from assortium.experiments.report.scorecard.scoring import Score
from assortium.report.canvas import tidy
from assortium.report.palette import COLOURS
from assortium.report.table import Table

OURS, THEIRS = COLOURS[0], COLOURS[3]


class Level(NamedTuple):
    title: str
    keys: tuple[str, ...]
    is_log: bool = False


_LEVELS = (
    Level("Approximation gap (%)", ("gap", "accuracy")),
    Level(
        "Variables, constraints",
        ("variables_xset", "variables_mip", "constraints_xset", "constraints_mip"),
        True,
    ),
    Level("Root gap (%)", ("root_gap_xset", "root_gap_mip")),
    Level("Toubia optimum", ("objective",)),
)
Point = tuple[float, float, float]  # the paper's figure, ours, and our standard error


def leads(scores: list[Score]) -> list[Score]:
    """Those that hold one of our ratios against the paper's."""
    return [
        each
        for each in scores
        if each.claim.lead and each.finding.ratio and each.finding.ratio.paper
    ]


def levels(tables: list[Table]) -> dict[Level, list[Point]]:
    def points(level: Level) -> Iterator[Point]:
        for row in (row for table in tables if table.exhibit for row in table.rows):
            for key in set(level.keys) & set(row.published) & set(row.cells):
                if (cell := row.cells[key]).value is not None and cell.complete:
                    yield row.published[key], cell.value, cell.error or 0.0

    return {level: found for level in _LEVELS if (found := sorted(points(level)))}


def _subject(score: Score) -> str:
    """Data that stands in for the paper's goes by its own name."""
    is_stand_in = score.scope.startswith("on ")
    return score.scope.removeprefix("on ").capitalize() if is_stand_in else score.topic.title


def _forest(axes: Axes, scores: list[Score], is_narrow: bool) -> None:
    ratios = [each.finding.ratio for each in scores if each.finding.ratio]
    marks = [value for ratio in ratios for value in (ratio.interval.estimate, ratio.paper or 1, 1)]
    left, right = min(marks) / 2, max(marks) * 2
    for place, (score, ratio) in enumerate(zip(scores, ratios, strict=True)):
        estimate, low, high = ratio.interval
        if low > 0 or high < math.inf:
            axes.plot([max(low, left), min(high, right)], [place] * 2, color=OURS, linewidth=1)
        name = f"Ours, {score.scope}" if score.scope else "Ours"
        marker = "s" if score.scope.startswith("on") else "o"
        face = "white" if score.scope else OURS
        axes.plot(estimate, place, marker, color=OURS, mfc=face, label=name, ms=4.5)
        axes.plot(ratio.paper or 1, place, "x", color=THEIRS, label="Paper", ms=5, mew=1.3)
    colon = ":\n" if is_narrow else ": "
    names = [_subject(each) + colon + each.claim.lead for each in scores]
    axes.axvline(1, color="black", linewidth=0.7)
    axes.set(xscale="log", xlim=(left, right), ylim=(len(scores) - 0.4, -0.6), xlabel="Ratio")
    axes.set_yticks(range(len(scores)), names)
    log_labels(axes.xaxis)


def _parity(axes: Axes, level: Level, points: list[Point]) -> None:
    theirs, ours, errors = zip(*points, strict=True)
    axes.errorbar(theirs, ours, errors, fmt="o", color=OURS, ms=2.5, capsize=0, elinewidth=0.7)
    if level.is_log:
        axes.set(xscale="log", yscale="log")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(EngFormatter(sep=""))
            axis.set_minor_locator(NullLocator())
    ends = (*axes.get_xlim(), *axes.get_ylim())
    limits = min(ends), max(ends)
    axes.plot(limits, limits, color="black", linewidth=0.7, zorder=1)
    axes.set(xlim=limits, ylim=limits, title=level.title, xlabel="Paper")


def draw(tables: list[Table], scores: list[Score], room: Room) -> Figure:
    ratios, compared, is_narrow = leads(scores), levels(tables), room.columns == 1
    columns = min(len(compared), 2 if is_narrow else room.columns) or 1
    lines = -(-len(compared) // columns)
    heights = [(0.7 + (0.33 if is_narrow else 0.145) * len(ratios)) * bool(ratios), 1.55 * lines]
    heights = [max(height, 0.01) for height in heights]
    figure = Figure(figsize=(room.inches, 0.1 + sum(heights)), layout="constrained")
    halves = figure.add_gridspec(2, 1, height_ratios=heights)
    upper, lower = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
    if ratios:
        _forest(tidy(upper.add_subplot()), ratios, is_narrow)
    for place, (level, points) in enumerate(compared.items()):
        axes = tidy(lower.add_subplot(lines, columns, place + 1))
        _parity(axes, level, points)
        axes.set_ylabel("Ours" * (place % columns == 0))
    for axes in upper.axes:
        named = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
        handles = dict(sorted(named.items()))
        upper.legend(
            handles.values(), handles, loc="outside upper center", ncols=2 if is_narrow else 4
        )
    return figure


def describe(tables: list[Table], scores: list[Score]) -> tuple[str, str]:
    ratios = (
        "how many times the first method's figure is the second's, with our 95% interval if we "
        "have one. To the right of 1, the paper's new method leads. An interval that reaches the "
        "edge goes on."
    )
    if any(each.scope for each in leads(scores)):
        ratios += " A hollow mark is not at the paper's settings, and stands beside its nearest."
    rows = "our means, with one standard error, against the paper's at the same settings."
    parts = [text for text, found in ((ratios, leads(scores)), (rows, levels(tables))) if found]
    openings = ("Above: ", "Below: ") if len(parts) == 2 else ("It shows ",)
    return "Ours against the paper's" * bool(parts), " ".join(map(str.__add__, openings, parts))
