"""The report's figures, drawn from its tables."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from assortium.experiments.report.building import HEADINGS
from assortium.experiments.report.outline import PlannedFigure
from assortium.experiments.tables.kind import label
from assortium.io.store import save_record
from assortium.report.canvas import canvas, plain, save_figure
from assortium.report.palette import COLOURS, MARKERS
from assortium.report.table import Row, Table, setting_text
from assortium.solvers.methods import DEFAULT_METHOD, METHODS


def _style(number: int) -> tuple[str, str]:
    return COLOURS[number % len(COLOURS)], MARKERS[number % len(MARKERS)]


def _lines(table: Table, along: str | None) -> dict[str, list[Row]]:
    """The rows, grouped by the settings that vary other than `along`."""
    keys = [
        column.key for column in table.columns if column.kind == "setting" and column.key != along
    ]
    keys = [key for key in keys if len({row.setting[key] for row in table.rows}) > 1]
    lines: dict[str, list[Row]] = {}
    for row in sorted(table.rows, key=lambda row: row.setting.get(along or "", 0)):
        name = ", ".join(
            f"{HEADINGS[key]} = {setting_text(row.setting, key).lstrip('= ')}" for key in keys
        )
        lines.setdefault(plain(name), []).append(row)
    return lines


def _samples_axis(axes: Axes, rows: list[Row]) -> None:
    counts = sorted({row.setting["samples"] for row in rows})
    axes.set(xscale="log", xlabel="Samples K")
    axes.set_xticks(
        counts, [f"{count:,}" for count in counts], rotation=45 if len(counts) > 4 else 0
    )
    axes.set_xticks([], minor=True)


def _log_labels(axis: Axis) -> None:
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    axis.set_minor_formatter(NullFormatter())


def _methods(table: Table) -> list[str]:
    return [method for method in METHODS if f"time_{method}" in table.rows[0].cells]


def _legend(figure: Figure, panels: list[Axes]) -> None:
    entries = {
        name: handle
        for axes in panels
        for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        columns = 6 if max(map(len, entries)) < 9 else 2
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False
        )


def _time(tables: list[Table]) -> Figure:
    lines = _lines(tables[0], "samples")
    figure, panels = canvas(len(lines))
    for axes, (name, rows) in zip(panels, lines.items(), strict=True):
        for method in _methods(tables[0]):
            colour, marker = _style(METHODS.index(method))
            points = [(row.setting["samples"], row.cells[f"time_{method}"]) for row in rows]
            points = [(k, cell) for k, cell in points if cell.runs]
            axes.plot(
                [k for k, _ in points],
                [cell.value or 0 for _, cell in points],
                marker=marker,
                color=colour,
                label=label(method),
            )
            stopped = [(k, cell.value or 0) for k, cell in points if cell.at_least]
            axes.plot(
                [k for k, _ in stopped],
                [t for _, t in stopped],
                marker,
                color=colour,
                markerfacecolor="white",
            )
        axes.set(yscale="log", title=name)
        _samples_axis(axes, rows)
    limits = [end for axes in panels for end in axes.get_ylim()]
    for axes in panels:
        axes.set_ylim(min(limits), max(limits))
        _log_labels(axes.yaxis)
    panels[0].set_ylabel("Seconds")
    _legend(figure, panels)
    return figure


def _error_bars(axes: Axes, rows: list[Row], key: str, **style: Any) -> None:
    points = [
        (row.setting["samples"], cell.value, cell.error or 0)
        for row in rows
        if (cell := row.cells[key]).value is not None
    ]
    if points:
        x, y, error = zip(*points, strict=True)
        axes.errorbar(x, y, error, marker="o", capsize=3, **style)


def _gap(tables: list[Table]) -> Figure:
    figure, (axes,) = canvas()
    for number, (name, rows) in enumerate(_lines(tables[0], "samples").items()):
        colour = _style(number)[0]
        _error_bars(axes, rows, "gap", color=colour, label=name or "ours")
        if theirs := [
            (row.setting["samples"], row.published["gap"]) for row in rows if row.published
        ]:
            axes.plot(
                *zip(*theirs, strict=True), "x:", color=colour, label=f"{name} (paper)".strip()
            )
    _samples_axis(axes, tables[0].rows)
    axes.set_ylabel("Approximation gap (%)")
    _legend(figure, [axes])
    return figure


def _shortfall(tables: list[Table]) -> Figure:
    figure, (axes,) = canvas()
    for number, (name, rows) in enumerate(_lines(tables[0], "samples").items()):
        for key, words, line in (("shortfall", "true", "-"), ("estimate", "estimated", ":")):
            text = f"{name} ({words})" if name else words
            _error_bars(axes, rows, key, linestyle=line, color=_style(number)[0], label=text)
    _samples_axis(axes, tables[0].rows)
    axes.set_ylabel("Shortfall (%)")
    _legend(figure, [axes])
    return figure


def _shares(tables: list[Table]) -> Figure:
    figure, (axes,) = canvas()
    for number, (name, (row, *_)) in enumerate(_lines(tables[0], None).items()):
        colour, marker = _style(number)
        axes.plot(
            range(1, len(row.series) + 1),
            row.series,
            marker=marker,
            markersize=3,
            color=colour,
            label=name,
        )
    order = ", by falling attraction" if tables[0].data == "synthetic" else ""
    axes.set(xlabel=f"Product{order}", ylabel="Share of samples", ylim=(0, None))
    _legend(figure, [axes])
    return figure


def _speed_ups(tables: list[Table]) -> Figure:
    figure, (axes,) = canvas(height=1.4 + 0.6 * len(tables))
    for height, table in enumerate(tables):
        rivals = [method for method in _methods(table) if method != DEFAULT_METHOD]
        for place, method in enumerate(rivals):
            colour, marker = _style(METHODS.index(method))
            level = height + 0.22 * (place - (len(rivals) - 1) / 2)
            axes.plot([], [], marker, color=colour, label=label(method))
            for row in table.rows:
                theirs, ours = row.cells[f"time_{method}"], row.cells[f"time_{DEFAULT_METHOD}"]
                if ours.complete and ours.value and theirs.value:
                    face = "white" if theirs.at_least else colour
                    axes.plot(
                        theirs.value / ours.value, level, marker, color=colour, markerfacecolor=face
                    )
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_yticks(range(len(tables)), [plain(table.section[:30]) for table in tables])
    axes.set(xscale="log", xlabel="Time as a multiple of bnb's", ylim=(len(tables) - 0.5, -0.5))
    _log_labels(axes.xaxis)
    _legend(figure, [axes])
    return figure


class Kind(NamedTuple):
    draw: Callable[[list[Table]], Figure]
    title: str
    caption: str


_HOLLOW = "A hollow mark includes runs that hit the time limit, so the truth is higher."
KINDS = {
    "time": Kind(_time, "Time against samples", f"The means of the table above. {_HOLLOW}"),
    "gap": Kind(
        _gap,
        "Approximation gap against samples",
        "The means of the table above, with one standard error.",
    ),
    "shortfall": Kind(
        _shortfall,
        "Shortfall against samples, beyond the paper",
        "The means of the table above, with one standard error.",
    ),
    "shares": Kind(
        _shares,
        "Spread of attractions",
        "For each product, the share of the samples that prefer it to no purchase, "
        "averaged over the replications.",
    ),
    "speed_ups": Kind(
        _speed_ups,
        "Speed-ups of bnb",
        f"Each mark is one method in one row of a timing table, where bnb finished. {_HOLLOW}",
    ),
}


def write_figures(tables: list[str], figures: list[PlannedFigure], captions: str) -> None:
    """Each figure goes beside `captions`, as SVG and as PDF."""
    by_name, described = {table.name: table for table in map(Table.load, tables)}, []
    for planned in figures:
        kind, sources = KINDS[planned.kind], [by_name[name] for name in planned.tables]
        figure = kind.draw(sources)
        for ending in ("svg", "pdf"):
            save_figure(figure, Path(captions).with_name(f"{planned.name}.{ending}"))
        simulated = any(source.data == "bags" for source in sources)
        caption = kind.caption + " The conjoint rows are on simulated bags." * simulated
        after = None if planned.kind == "speed_ups" else planned.tables[-1]
        described.append(
            {"name": planned.name, "title": kind.title, "caption": caption, "after": after}
        )
    save_record(captions, {"figures": described})
