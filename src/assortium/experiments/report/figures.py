"""The report's figures, drawn from its tables."""

import textwrap
from collections.abc import Callable
from functools import partial
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from assortium.experiments.report import overview, sweeps
from assortium.experiments.report.drawing import (
    PAGE,
    PHONE,
    STYLE,
    Room,
    legend,
    log_labels,
    method_style,
    style,
)
from assortium.experiments.report.outline import OVERVIEW, SPEED_UPS, PlannedFigure
from assortium.experiments.report.published import Published
from assortium.experiments.report.scorecard.scoring import scorecard
from assortium.experiments.report.wording import where
from assortium.experiments.tables.kind import label
from assortium.io.store import save_record
from assortium.report.canvas import canvas, plain, save_figure
from assortium.report.table import Table
from assortium.solvers.methods import DEFAULT_METHOD, METHODS

_CURVES = (
    "For each product, the share of the samples that prefer it to no purchase, averaged over the "
    "replications."
)
_SPEED_UPS = (
    "Each mark is one method in one row of a timing table, where bnb finished. A hollow mark "
    "includes runs that hit the time limit, so the truth is higher."
)


def _curves(tables: list[Table], room: Room) -> Figure:
    (table,) = tables
    figure, (axes,) = canvas(height=2.5, width=min(room.inches, 5))
    keys = [
        each.key
        for each in table.columns
        if each.kind == "setting" and each.key not in table.common
    ]
    for number, row in enumerate(table.rows):
        name = plain(where(row.setting, keys))
        axes.plot(range(1, len(row.series) + 1), row.series, ms=2.5, label=name, **style(number))
    order = ", by falling attraction" if table.data == "synthetic" else ""
    axes.set(xlabel=f"Product{order}", ylabel="Share of samples", ylim=(0, None))
    legend(figure, [axes])
    return figure


def _speed_ups(tables: list[Table], room: Room) -> Figure:
    figure, (axes,) = canvas(height=0.6 + 0.36 * len(tables), width=room.inches)
    for height, table in enumerate(tables):
        rivals = [
            name
            for name in METHODS
            if name != DEFAULT_METHOD and f"time_{name}" in table.rows[0].cells
        ]
        for place, method in enumerate(rivals):
            look = {**method_style(method), "linestyle": "none"}
            level = height + 0.22 * (place - (len(rivals) - 1) / 2)
            axes.plot([], [], label=label(method), **look)
            for row in table.rows:
                theirs, ours = row.cells[f"time_{method}"], row.cells[f"time_{DEFAULT_METHOD}"]
                if ours.complete and ours.value and theirs.value:
                    face = "white" if theirs.at_least else look["color"]
                    axes.plot(theirs.value / ours.value, level, mfc=face, **look)
    axes.axvline(1, color="black", linewidth=0.7)
    names = (textwrap.fill(table.section, int(5 * room.inches), max_lines=2) for table in tables)
    axes.set_yticks(range(len(tables)), list(map(plain, names)))
    axes.set(xscale="log", xlabel="Time as a multiple of bnb's", ylim=(len(tables) - 0.5, -0.5))
    log_labels(axes.xaxis)
    legend(figure, [axes])
    return figure


def _drawing(
    kind: str, tables: list[Table], published: list[str]
) -> tuple[Callable[[Room], Figure], str, str]:
    """How to draw it, its title and its caption."""
    if kind == OVERVIEW:
        scores = scorecard(tables, Published(published))
        return partial(overview.draw, tables, scores), *overview.describe(tables, scores)
    if kind == SPEED_UPS:
        return partial(_speed_ups, tables), "Speed-ups of bnb", _SPEED_UPS
    if kind == "curves":
        return partial(_curves, tables), tables[0].title, _CURVES
    return partial(sweeps.draw, tables), *sweeps.describe(tables)


def write_figure(
    tables: list[str], figure: PlannedFigure, published: list[str], captions: str
) -> None:
    """It goes beside the record `captions`: as SVG, as PDF, and as SVG again for a phone.

    The title is empty if the figure has nothing to show.
    """
    loaded = list(map(Table.load, tables))
    draw, title, caption = _drawing(figure.kind, loaded, published)
    with matplotlib.rc_context(STYLE):
        for room, endings in ((PAGE, ("svg", "pdf")), (PHONE, ("narrow.svg",))):
            drawn = draw(room)
            for ending in endings:
                save_figure(drawn, Path(captions).with_name(f"{figure.name}.{ending}"))
                drawn.set_layout_engine("none")  # it takes half the time, and once will do
    if figure.kind != OVERVIEW and any(table.data == "bags" for table in loaded):
        caption += " The conjoint rows are on simulated bags, not the Toubia data."
    save_record(captions, {"title": title, "caption": caption.strip()})
