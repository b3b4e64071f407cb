"""A table as the report shows it: under its number and, if it is the paper's, in its columns."""

import math
from dataclasses import replace

from assortium.experiments.report.paper import EXHIBITS, SECTIONS
from assortium.experiments.report.tabular import PAGE_WIDTH, Tabular
from assortium.experiments.report.wording import heading, where
from assortium.report.table import Cell, Column, Row, Table

_CONJECTURE = "constraints_xset_with_final"


def arranged(table: Table) -> Table:
    """It loses the columns that were never run, and published ones that another table has."""
    title = table.title + (f" ({SECTIONS[table.part]} of the paper)" if table.exhibit else "")
    columns = [
        column
        for column in table.columns
        if not (_is_blank(table, column) or (column.kind == "published" and table.is_supporting))
    ]
    table = replace(table, title=title, columns=columns)
    if table.exhibit.startswith("Table"):
        table = _in_papers_columns(table)
    elif Tabular(table, columns).width > PAGE_WIDTH:
        table = _with_in_caption(table, list(table.common))
    return replace(table, columns=_paired(table.columns))


def _with_in_caption(table: Table, keys: list[str]) -> Table:
    """These settings, which all rows share, lose their columns."""
    words = where(table.rows[0].setting, keys)
    kept = [each for each in table.columns if each.kind != "setting" or each.key not in keys]
    return replace(table, columns=kept, caption=f"With {words}. {table.caption}") if keys else table


def _paired(columns: list[Column]) -> list[Column]:
    """A measure that stands alone, in no group, has the paper's figure right beside it."""
    theirs = {each.key: each for each in columns if each.kind == "published" and not each.group}
    paired = []
    for column in columns:
        if column.key not in theirs:
            paired.append(column)
        elif column.kind == "measure":
            ours = replace(column, heading="Ours", group=column.heading)
            paired += [ours, replace(theirs[column.key], group=column.heading)]
    return paired


def _is_blank(table: Table, column: Column) -> bool:
    return column.kind == "measure" and not any(table.shown(row, column)[0] for row in table.rows)


def _in_papers_columns(table: Table) -> Table:
    """The paper's columns come first, under its headings, and ours follow within each group."""
    exhibit = EXHIBITS[table.exhibit]
    theirs = {column.key: column for column in exhibit.measures}
    groups = list(dict.fromkeys(column.group for column in (*exhibit.measures, *table.columns)))
    keys = list(dict.fromkeys([*theirs, *(column.key for column in table.columns)]))
    measures = [
        theirs.get(column.key, column)
        for column in table.columns
        if column.kind in ("measure", "text") and column.key != _CONJECTURE
    ]
    measures.sort(key=lambda column: (groups.index(column.group), keys.index(column.key)))
    shown = [column.key for column in table.columns if column.kind == "setting"]
    settings = [
        Column(key, heading(key), kind="setting")
        for key in dict.fromkeys([*exhibit.settings, *shown])
    ]
    published = [column for column in table.columns if column.kind == "published"]
    published.sort(key=lambda column: keys.index(column.key))
    rows = sorted(
        table.rows, key=lambda row: [row.setting[key] or math.inf for key in exhibit.settings]
    )
    table = replace(table, columns=[*settings, *measures, *published], rows=rows)
    table = _with_in_caption(table, [key for key in table.common if key not in exhibit.settings])
    exact = all(
        row.setting["budget"] and row.setting["exact"]
        for row in table.rows
        if "budget" in row.setting
    )
    return _as_constraints(table) if exact and exhibit.settings == ("budget",) else table


def _as_constraints(table: Table) -> Table:
    column = Column("constraint", "Constraints", kind="name")
    rows = [
        Row(
            row.setting,
            {**row.cells, column.key: Cell(text=f"Σx = {row.setting['budget']}")},
            row.published,
        )
        for row in table.rows
    ]
    return replace(table, columns=[column, *table.columns[1:]], rows=rows)
