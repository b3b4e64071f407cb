"""The description of a table, and its CSV form."""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from itertools import groupby
from statistics import fmean, stdev
from typing import Any

from assortium.formats.text import FilePath
from assortium.io.store import load_record, save_record
from assortium.io.writing import write_csv

Setting = dict[str, Any]  # a row's value of each parameter of the config
LIMITS = ("budget", "cutoff", "constraints")  # None is no limit; of others, that it does not apply
CARD_CELL = 10  # letters
LONGEST_LABEL = 20  # letters; longer text wraps


@dataclass(frozen=True)
class Cell:
    """A mean over `counted` of `runs` runs. With no runs, the method was not run in this row.

    With `at_least`, stopped runs count for their time so far. `values` and `finished` hold each
    replication's own figure and fate, so that the scorecard can pair them.
    """

    value: float | None = None
    error: float | None = None
    runs: int = 1
    counted: int = 1
    at_least: bool = False
    text: str | None = None
    values: Sequence[float | None] = ()
    finished: Sequence[bool] = ()
    backend: str = ""
    note: str = ""  # the small print under `text`

    @classmethod
    def mean(cls, values: Sequence[float | None], backend: str = "") -> "Cell":
        """None stands for a run that did not finish, and is left out."""
        values = [value if value is not None and math.isfinite(value) else None for value in values]
        known = [value for value in values if value is not None]
        error = stdev(known) / math.sqrt(len(known)) if len(known) > 1 else None
        mean, finished = fmean(known) if known else None, [value is not None for value in values]
        return cls(mean, error, len(values), len(known), False, None, values, finished, backend)

    @classmethod
    def duration(
        cls, seconds: Sequence[float | None], finished: list[bool], backend: str = ""
    ) -> "Cell":
        cell = cls.mean(seconds, backend)
        if all(finished):
            return cell
        return replace(cell, error=None, counted=sum(finished), at_least=True, finished=finished)

    def steady(self) -> "Cell":
        """Repeats on the same data give the same figure, which has no standard error."""
        noise = (self.error or 0) <= 1e-6 * abs(self.value or 0)
        return replace(self, error=None) if noise else self

    @property
    def begun(self) -> int:
        """A time has no value in the replications that were skipped."""
        return self.runs - self.at_least * sum(value is None for value in self.values)

    @property
    def complete(self) -> bool:
        return self.counted == self.runs


@dataclass(frozen=True)
class Column:
    key: str
    heading: str
    group: str = ""
    digits: int = 2
    unit: str = ""
    kind: str = "measure"  # or "setting", "published", "text", or "name" for a row's heading


@dataclass
class Row:
    setting: Setting
    cells: dict[str, Cell]
    published: dict[str, float] = field(default_factory=dict)
    series: list[float] = field(default_factory=list)  # the points of a curve, for a figure


@dataclass
class Table:
    name: str
    experiment: str
    title: str
    layout: str
    data: str
    caption: str
    columns: list[Column]
    rows: list[Row]
    exhibit: str = ""  # what the paper calls it, such as "Table 7"
    part: str = ""  # the paper's experiment that it reruns or adds to

    def save(self, path: FilePath) -> None:
        save_record(path, {"table": asdict(self)})

    @classmethod
    def load(cls, path: FilePath) -> "Table":
        data = load_record(path)["table"]
        data.pop("numbered", None)  # of releases 1.0 and 1.1
        rows = [
            Row(**{**row, "cells": {key: Cell(**cell) for key, cell in row["cells"].items()}})
            for row in data["rows"]
        ]
        return cls(
            **{**data, "columns": [Column(**column) for column in data["columns"]], "rows": rows}
        )

    @property
    def section(self) -> str:
        return self.title.rpartition(":")[0]

    @property
    def is_supporting(self) -> bool:
        return bool(self.part) and not self.exhibit

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The upper line of the header: each label, and the columns that it spans."""
        return [
            (label, len(list(run)))
            for label, run in groupby(column.group for column in self.columns)
        ]

    @property
    def common(self) -> dict[str, str]:
        """The settings that all rows share, in words. A phone shows them once, not as columns."""
        texts = {
            column: {setting_text(row.setting, column.key) for row in self.rows}
            for column in self.columns
            if column.kind == "setting"
        }
        return {
            column.key: f"{column.heading}: {values.pop()}"
            for column, values in texts.items()
            if len(values) == 1
        }

    @cached_property
    def prose(self) -> set[str]:
        """The keys of the columns whose text is long enough to wrap."""
        worded = (column for column in self.columns if column.kind in ("text", "name"))
        return {column.key for column in worded if self._longest(column) > LONGEST_LABEL}

    @property
    def long(self) -> set[str]:
        """The keys of the columns that need twice the usual room on a phone."""
        return {
            column.key
            for column in self.columns
            if self._longest(column) > CARD_CELL or text_width(column.heading) > CARD_CELL + 2
        }

    @property
    def width(self) -> float:
        """About how many letters it needs across, once wrapped, and without what rows share."""
        common, letters = self.common, 0.0
        for column in self.columns:
            if column.key not in common:
                cells = self._longest(column)
                if column.key in self.prose:
                    cells = LONGEST_LABEL
                elif column.kind in ("text", "name"):
                    cells = max(min(cells, CARD_CELL), self._longest(column, between=" "))
                bold = [cells * (column.kind == "name"), *map(text_width, column.heading.split())]
                letters += max(cells, 1.15 * max(bold)) + 1.2
        return letters

    def _longest(self, column: Column, between: str = "\n") -> int:
        texts = (text for row in self.rows for text in self.shown(row, column))
        return max((text_width(part) for text in texts for part in text.split(between)), default=0)

    def shown(self, row: Row, column: Column) -> tuple[str, str]:
        """A cell's text, and its small print."""
        if column.kind == "setting":
            return setting_text(row.setting, column.key), ""
        if column.kind == "published":
            value = row.published.get(column.key)
            return "" if value is None else _figure(value, column), ""
        cell = row.cells[column.key]
        if cell.text is not None:
            return cell.text, cell.note
        if not cell.runs:
            return "", ""
        text = (
            "–"
            if cell.value is None
            else ("≥ " if cell.at_least else "") + _figure(cell.value, column)
        )
        if not cell.complete:
            return text, f"† {cell.counted}/{cell.begun}" * (
                cell.runs > 1 and cell.value is not None
            )
        return (
            text,
            ""
            if cell.error is None
            else f"± {_figure(cell.error, column, cell.value).rstrip('%')}",
        )

    def write_csv(self, path: FilePath) -> None:
        lines = [{"data": self.data, **row.setting, **self._flat(row)} for row in self.rows]
        write_csv(path, [list(lines[0]), *(list(line.values()) for line in lines)])

    def _flat(self, row: Row) -> dict[str, Any]:
        flat: dict[str, Any] = {}
        for column in self.columns:
            key, cell = column.key, row.cells.get(column.key, Cell())
            if column.kind == "published":
                flat[f"{key}_published"] = row.published.get(key)
            elif column.kind == "text":
                flat[key] = cell.text
            elif column.kind == "measure":
                flat |= {key: None if cell.at_least else cell.value, f"{key}_se": cell.error}
                if any(other.cells[key].at_least for other in self.rows):
                    flat[f"{key}_at_least"] = cell.value if cell.at_least else None
                flat |= {f"{key}_finished": cell.counted, f"{key}_runs": cell.runs}
        return flat | {
            f"product_{number}": value for number, value in enumerate(row.series, start=1)
        }


def text_width(text: str) -> int:
    """In Latin letters, of which a Chinese character takes two."""
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def _figure(value: float, column: Column, beside: float | None = None) -> str:
    """An amount below a tenth gets further digits, or small times would all read 0.00."""
    size, digits = abs(value if beside is None else beside), column.digits
    if digits == 2 and not column.unit and size > 0:
        digits += (size < 0.1) + (size < 0.001)
    return f"{round(value, digits) + 0.0:,.{digits}f}{column.unit}".replace("-", "−")


def setting_text(setting: Setting, key: str) -> str:
    value = setting[key]
    if value is None:
        return "none" if key in LIMITS else "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if key == "budget" and setting.get("exact"):
        return f"= {value}"
    return f"{value:,.10g}" if isinstance(value, int | float) and key != "seed" else str(value)
