"""The figure of a sweep: each measure against the parameter that varies most, panel by panel."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from assortium.experiments.report.drawing import (
    PAGE,
    PAPERS_KEY,
    Room,
    legend,
    log_labels,
    method_style,
    style,
)
from assortium.experiments.report.paper import EXHIBITS
from assortium.experiments.report.timings import methods_in
from assortium.experiments.report.wording import NAMES, heading, listed, telling, where
from assortium.experiments.tables.kind import label
from assortium.report.canvas import canvas, plain
from assortium.report.table import LIMITS, Row, Table, setting_text

_AXES = {
    "samples": "Samples K", "products": "Products N", "ground_truth": "Ground-truth rankings M",
    "cutoff": "Rank cutoff L", "transactions": "Transactions T",
}  # fmt: skip
# How the keys of a measure's columns begin, if a method's name follows.
_BY_METHOD = {
    "time_": "Time (s)", "phase1_time_": "Phase 1 (s)", "phase2_time_": "Phase 2 (s)",
    "cut_time_": "Computing cuts (s)", "phase1_cuts_": "Phase 1 cuts",
    "phase2_cuts_": "Phase 2 cuts", "variables_": "Variables", "constraints_": "Constraints",
    "root_gap_": "Root gap (%)", "below_": "Below the optimum (%)",
    "gap_": "Approximation gap (%)",
}  # fmt: skip
_GREYS = ("#000000", "#8c959f", "#57606a")  # colours are for methods and families
_OTHERS = {"gap": "Approximation gap (%)", "accuracy": "100% − MAPE (%)"}
_NOT_DRAWN = (
    "time_ratio", "root_gap_ratio", "constraints_xset_with_final", "bound", "market",
    "forecast_low", "forecast_high",
)  # fmt: skip


class Measure(NamedTuple):
    """A vertical axis. `lines` has the key of each of its columns, with its method or heading."""

    title: str
    lines: dict[str, str]
    by_method: bool

    @property
    def is_log(self) -> bool:
        return self.by_method and self.title.endswith(("(s)", "Variables", "Constraints"))


class Plan(NamedTuple):
    along: str
    by_line: list[str]
    by_panel: list[str]
    measures: list[Measure]
    rows: list[Row]


def _measures(table: Table) -> list[Measure]:
    """Those with a figure in some row. Of the paper's own table, only those that it has too."""
    found: dict[str, Measure] = {}
    for column in table.columns:
        key = column.key
        start = next((each for each in _BY_METHOD if key.startswith(each)), "")
        is_ours = column.kind == "measure" and any(
            row.cells[key].value is not None for row in table.rows if key in row.cells
        )
        if key not in _NOT_DRAWN and (is_ours or (start and column.kind == "published")):
            title = (column.group or column.heading) + f" ({column.unit})" * bool(column.unit)
            title = _BY_METHOD.get(start) or _OTHERS.get(key, title)
            line = key.removeprefix(start) if start else column.heading
            if key == "gap" and methods_in(table, "gap"):  # beside own methods', it is the first's
                start, line = "gap", methods_in(table)[0]
            found.setdefault(title, Measure(title, {}, bool(start))).lines[key] = line
    theirs = {column.key for column in EXHIBITS[table.exhibit].measures} if table.exhibit else set()
    measures = [each for each in found.values() if theirs & set(each.lines)] or found.values()
    return sorted(measures, key=lambda each: table.layout == "gap" and each.is_log)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def plan(table: Table) -> Plan:
    rows = [
        replace(row, setting={**row.setting, "segment": row.cells["segment"].text})
        if "segment" in row.cells
        else row
        for row in table.rows
    ]
    keys = list(dict.fromkeys(key for row in rows for key in row.setting))
    values = {key: {row.setting.get(key) for row in rows} for key in keys}

    def claim_to_the_axis(key: str) -> tuple[bool, bool, bool, int]:
        is_scale = key != "seed" and all(each is None or _is_number(each) for each in values[key])
        is_size = key not in ("time_limit", "threads", "cutoff", "exact")
        is_size &= key in LIMITS or None not in values[key]
        return is_scale and is_size, is_scale, key == "samples", len(values[key])

    along, *rest = telling(rows, sorted(keys, key=claim_to_the_axis, reverse=True)) or ["seed"]
    measures, named = _measures(table), [key for key in rest if key in NAMES]
    if all(len(measure.lines) == 1 for measure in measures):
        by_line = named or rest[1:]
    else:  # the lines are the methods', unless that would take too many panels
        by_line = [key for key in named if len(values[key]) > PAGE.columns]
    return Plan(along, by_line, [key for key in rest if key not in by_line], measures, rows)


def _split(rows: list[Row], keys: list[str]) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[plain(where({key: row.setting.get(key) for key in keys}, keys))].append(row)
    return groups


def _places(rows: list[Row], along: str) -> dict[Any, float]:
    """Where each value lies on the horizontal axis. Unless all are numbers, they are in line."""
    values = list(dict.fromkeys(row.setting.get(along) for row in rows))
    numbers = sorted(filter(_is_number, values))  # type: ignore[type-var]
    if len(numbers) == len(values) and along != "seed":
        return {value: value for value in numbers}  # type: ignore[misc]
    return {value: place for place, value in enumerate(dict.fromkeys([*numbers, *values]))}


def _horizontal_axis(axes: Axes, places: dict[Any, float], along: str, inches: float) -> None:
    ticks = list(places.values())
    if min(ticks) > 0 and max(ticks) >= 4 * min(ticks) and along != "budget":
        axes.set_xscale("log")
    labels = [plain(setting_text({along: value}, along)) for value in places]
    step = math.ceil(len(labels) / 12)
    crowded = 0.065 * (1 + max(map(len, labels))) * len(labels[::step]) > inches - 0.6
    slant: dict[str, Any] = (
        {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    )
    axes.set_xticks(ticks[::step], labels[::step], **slant)
    axes.set_xticks([], minor=True)
    axes.set_xlabel(_AXES.get(along, heading(along)))


def _line(axes: Axes, points: list[tuple[float, Row]], key: str, look: dict[str, Any]) -> None:
    ours = [
        (x, cell) for x, row in points if (cell := row.cells.get(key)) and cell.value is not None
    ]
    if ours:
        x, y = [x for x, _ in ours], [cell.value or 0.0 for _, cell in ours]
        axes.errorbar(x, y, [cell.error or 0 for _, cell in ours], fmt="none", ecolor=look["color"])
        axes.plot(x, y, **look)
        for place, cell in ours:
            if not cell.complete:
                hollow = {"color": look["color"], "mfc": "white", "zorder": 3}
                axes.plot(place, cell.value or 0, look["marker"], **hollow)
    if theirs := [(x, row.published[key]) for x, row in points if key in row.published]:
        name = "" if ours else f"{look['label']} (paper)"
        axes.plot(*zip(*theirs, strict=True), "x:", color=look["color"], label=name)
        axes.plot([], [], "x:", color="black", label=PAPERS_KEY * bool(ours))


def _look(sweep: Plan, measure: Measure, key: str, series: str) -> dict[str, Any]:
    """Of the line for one column, in one of the series that `by_line` makes."""
    line, number = measure.lines[key], list(measure.lines).index(key)
    alike = [each for each in sweep.measures if each.by_method == measure.by_method]
    peers = list(dict.fromkeys(name for each in alike for name in each.lines.values()))
    if sweep.by_line:
        colour = style(list(_split(sweep.rows, sweep.by_line)).index(series))
        return {**colour, "linestyle": _dashes(number), "label": series * (number == 0)}
    if measure.by_method:
        return {**method_style(line, peers), "label": plain(label(line))}
    if len(measure.lines) > 1:
        place = peers.index(line)
        return {**style(place), "color": _GREYS[place % len(_GREYS)], "label": plain(line)}
    return {
        **style(-1),
        "marker": "o",
        "label": "Ours" * any(key in row.published for row in sweep.rows),
    }


def _dashes(number: int) -> str:
    return ("-", "--", "-.")[number % 3]


def _panel(axes: Axes, sweep: Plan, measure: Measure, rows: list[Row]) -> None:
    places = _places(sweep.rows, sweep.along)
    unjoined = (
        {} if sweep.along != "seed" and any(map(_is_number, places)) else {"linestyle": "none"}
    )
    for series, chosen in _split(rows, sweep.by_line).items():
        points = [(places[row.setting.get(sweep.along)], row) for row in chosen]
        points.sort(key=lambda point: point[0])
        for key in measure.lines:
            _line(axes, points, key, _look(sweep, measure, key, series) | unjoined)
    if sweep.by_line and len(measure.lines) > 1:
        for number, line in enumerate(measure.lines.values()):
            axes.plot([], [], _dashes(number), color="black", label=plain(label(line)))
    if measure.is_log and axes.dataLim.ymax > 0:
        axes.set_yscale("log", nonpositive="clip")


def draw(tables: list[Table], room: Room) -> Figure:
    sweep = plan(tables[0])
    panels = _split(sweep.rows, sweep.by_panel)
    cells = [(measure, name) for measure in sweep.measures for name in panels]
    across = len(panels) if len(panels) > 1 and len(cells) > 3 else len(cells)
    columns = math.ceil(across / math.ceil(across / room.columns)) if across else 1  # even rows
    width = room.inches if columns > 1 else min(room.inches, 4.2)
    figure, grid = canvas(max(1, len(cells)), 1.9, width, columns)
    for place, (axes, (measure, name)) in enumerate(zip(grid, cells, strict=False)):
        _panel(axes, sweep, measure, panels[name])
        _horizontal_axis(axes, _places(sweep.rows, sweep.along), sweep.along, width / columns)
        axes.set_title(name)
        if place % columns == 0 or place % len(panels) == 0:
            axes.set_ylabel(plain(measure.title))
    for first in range(0, len(cells), len(panels)):
        _share_heights(grid[first : first + len(panels)])
    legend(figure, grid)
    return figure


def _share_heights(panels: list[Axes]) -> None:
    drawn = [axes for axes in panels if axes.dataLim.ymax >= axes.dataLim.ymin]
    ends = [end for axes in drawn for end in axes.get_ylim()]
    for axes in drawn:
        axes.set_ylim(min(ends), max(ends))
        if axes.get_yscale() == "log":
            log_labels(axes.yaxis)


def describe(tables: list[Table]) -> tuple[str, str]:
    """Its title, which is empty if there is nothing to draw, and its caption."""
    table, sweep = tables[0], plan(tables[0])
    keys = [key for measure in sweep.measures for key in measure.lines]
    cells = [row.cells[key] for row in table.rows for key in keys if key in row.cells]
    axis, panels = _AXES.get(sweep.along, heading(sweep.along)), list(map(_noun, sweep.by_panel))
    parts = {
        f"There is a panel for each {listed(panels or [''])}.": panels,
        "Bars are one standard error.": any(cell.error for cell in cells),
        "A hollow mark has runs that did not finish, so a time is at least that.": any(
            cell.value is not None and not cell.complete for cell in cells
        ),
        "Dotted lines are the paper's.": any(
            key in row.published for row in table.rows for key in keys
        ),
    }
    caption = " ".join(text for text, applies in parts.items() if applies)
    return f"{table.title}, against {axis[0].lower()}{axis[1:]}" * bool(keys), caption


def _noun(key: str) -> str:
    return heading(key) if len(heading(key)) == 1 else heading(key).lower()
