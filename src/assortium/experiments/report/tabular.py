"""Fitting a table to the printed page without shrinking its type."""

from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

from assortium.report.table import Column, Row, Table

# In points, at the size that the templates set tables in.
PAGE_WIDTH, GAP, NARROWEST_PROSE = 480.0, 8.0, 110.0
PAGE_LINES = 44
_POINTS = {**dict.fromkeys(" ,.:;()/ijlft", 2.9), **dict.fromkeys("±≥%=+Σmw", 7.4)}
_SOURCE = Column("source", "", kind="source")


class Entry(NamedTuple):
    text: str
    note: str = ""
    is_published: bool = False


def _width(text: str) -> float:
    return sum(_POINTS.get(letter, 6.8 if letter.isupper() else 4.65) for letter in text)


@dataclass(frozen=True)
class Tabular:
    """With `stacked`, the paper's figures take a line under ours, and not columns beside."""

    table: Table
    columns: list[Column]
    stacked: bool = False

    @property
    def blocks(self) -> list[list[list[Entry]]]:
        """The lines of each row."""
        return [self._lines(row) for row in self.table.rows]

    def _lines(self, row: Row) -> list[list[Entry]]:
        ours = [
            Entry("Ours")
            if column is _SOURCE
            else Entry(*self.table.shown(row, column), column.kind == "published")
            for column in self.columns
        ]
        if not (self.stacked and row.published):
            return [ours]
        theirs = [
            "Paper"
            if column is _SOURCE
            else self.table.shown(row, replace(column, kind="published"))[0]
            for column in self.columns
        ]
        return [ours, [Entry(text, is_published=True) for text in theirs]]

    @property
    def spans(self) -> list[int]:
        """Small print has a column of its own, so that the figures before it line up."""
        return [1 + any(entry.note for entry in entries) for entries in self._down]

    @property
    def groups(self) -> list[tuple[str, int, int]]:
        """The upper line of the header: each label, with its first column and its last."""
        found, last = [], 0
        for label, run in groupby(
            zip(self.columns, self.spans, strict=True), lambda pair: pair[0].group
        ):
            first, last = last + 1, last + sum(span for _, span in run)
            found.append((label, first, last))
        return found if any(label for label, _, _ in found) else []

    @property
    def _down(self) -> list[tuple[Entry, ...]]:
        return list(zip(*(line for block in self.blocks for line in block), strict=True))

    @property
    def width(self) -> float:
        """With its prose wrapped as narrowly as reads well."""
        widths = [
            NARROWEST_PROSE
            if column.key in self.table.prose
            else max(
                _width(column.heading),
                max(_width(each.text) for each in entries)
                + max(0.9 * _width(f" {each.note}") if each.note else 0 for each in entries),
            )
            for column, entries in zip(self.columns, self._down, strict=True)
        ]
        pairs = groupby(zip(self.columns, widths, strict=True), lambda pair: pair[0].group)
        return (
            sum(max(_width(label) + GAP, sum(w + GAP for _, w in run)) for label, run in pairs)
            - GAP
        )

    @property
    def prose_width(self) -> float:
        """Of each column that wraps, as a share of the page."""
        count = sum(column.key in self.table.prose for column in self.columns)
        return round(
            (NARROWEST_PROSE + max(0, PAGE_WIDTH - self.width) / max(1, count)) / PAGE_WIDTH, 2
        )

    @property
    def height(self) -> float:
        """In lines, the header's too."""
        room = 0.85 * self.prose_width * PAGE_WIDTH
        lines = (line for block in self.blocks for line in block)
        return 3 + sum(1 + max(_width(entry.text) for entry in line) // room for line in lines)


def fitted(table: Table) -> list[Tabular]:
    """One tabular if any arrangement fits across the page, or else parts, one above another."""
    whole = Tabular(table, table.columns)
    if whole.width <= PAGE_WIDTH:
        return [whole]
    leading = [column for column in table.columns if column.kind in ("setting", "name")]
    rest = [column for column in table.columns if column not in leading]
    ours = [column for column in rest if column.kind != "published"]
    groups = {column.key: f"Paper: {column.group}" for column in ours}
    stacked = ours != rest and all(
        groups.get(each.key) == each.group for each in rest if each not in ours
    )
    leading, rest = ([*leading, _SOURCE], ours) if stacked else (leading, rest)
    parts = [Tabular(table, leading, stacked)]
    for label, group in groupby(rest, lambda column: column.group):
        together = list(group)
        fits = label and Tabular(table, leading + together, stacked).width <= PAGE_WIDTH
        for columns in [together] if fits else [[column] for column in together]:
            wider = Tabular(table, parts[-1].columns + columns, stacked)
            if wider.width <= PAGE_WIDTH or parts[-1].columns == leading:
                parts[-1] = wider
            else:
                parts.append(Tabular(table, leading + columns, stacked))
    return parts


def is_long(parts: list[Tabular]) -> bool:
    """Whether it must break across pages, which a float cannot."""
    return sum(part.height for part in parts) > PAGE_LINES
