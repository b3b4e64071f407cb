"""What the report's figures share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from assortium.report.palette import COLOURS, MARKERS
from assortium.solvers.methods import METHODS

STYLE: Any = {
    "font.size": 8, "axes.titlesize": 8, "lines.linewidth": 1.2, "lines.markersize": 4,
    "axes.linewidth": 0.6, "errorbar.capsize": 2, "legend.frameon": False,
    "figure.constrained_layout.wspace": 0.06, "figure.constrained_layout.hspace": 0.06,
}  # fmt: skip


class Room(NamedTuple):
    """How wide a figure is, and how many panels fit across it."""

    inches: float
    columns: int


PAPERS_KEY = "Paper"
PAGE, PHONE = Room(6.6, 4), Room(3.4, 1)


def style(number: int) -> dict[str, Any]:
    return {"color": COLOURS[number % len(COLOURS)], "marker": MARKERS[number % len(MARKERS)]}


def method_style(method: str, others: Sequence[str] = ()) -> dict[str, Any]:
    """A method of ours looks the same in every figure. `others` are those in this one."""
    if method in METHODS:
        return style(METHODS.index(method))
    free = [number for number, name in enumerate(METHODS) if name not in others]
    own = [name for name in others if name not in METHODS]
    return style([*free, *range(len(METHODS), len(METHODS) + len(own))][own.index(method)])


def log_labels(axis: Axis) -> None:
    low, high = sorted(axis.get_view_interval())
    steps = (1,) if high > 100 * low else (1, 2, 5) if high > 4 * low else (1, 1.5, 2, 3, 5, 7)
    axis.set_major_locator(LogLocator(subs=steps, numticks=12))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_locator(NullLocator())


def legend(figure: Figure, panels: Sequence[Axes]) -> None:
    entries = {
        name: handle
        for axes in panels
        for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    entries = dict(sorted(entries.items(), key=lambda entry: entry[0] == PAPERS_KEY))
    if entries:
        across = max(1, int(figure.get_figwidth() / (0.55 + 0.062 * max(map(len, entries)))))
        lines = -(-len(entries) // across)
        figure.set_figheight(figure.get_figheight() + 0.18 * lines)
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=-(-len(entries) // lines)
        )
