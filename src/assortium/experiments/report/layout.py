"""A table as the report shows it: under its number and, if it is the paper's, in its columns."""

from dataclasses import replace

from assortium.experiments.report.paper import EXHIBITS, SECTIONS
from assortium.experiments.report.wording import heading, where
from assortium.report.table import Cell, Column, Row, Table

_CONJECTURE = "constraints_xset_with_final"


def arranged(table: Table) -> Table:
    """Columns in which nothing was run are left out."""
    title = table.title + (f" ({SECTIONS[table.part]} of the paper)" if table.exhibit else "")
    columns = [column for column in table.columns if not _is_blank(table, column)]
    table = replace(table, title=title, columns=columns)
    return _in_papers_columns(table) if table.exhibit.startswith("Table") else table.narrowed()


def _is_blank(table: Table, column: Column) -> bool:
    return column.kind == "measure" and not any(table.shown(row, column)[0] for row in table.rows)


def _in_papers_columns(table: Table) -> Table:
    """The paper's columns come first, under its headings, and ours follow within each group."""
    exhibit, first = EXHIBITS[table.exhibit], table.rows[0].setting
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
    fixed = [key for key in shown if key not in exhibit.settings and key in table.common]
    settings = [
        Column(key, heading(key), kind="setting")
        for key in dict.fromkeys([*exhibit.settings, *shown])
        if key not in fixed
    ]
    published = [column for column in table.columns if column.kind == "published"]
    published.sort(key=lambda column: keys.index(column.key))
    caption = f"{where(first, fixed)}. {table.caption}" if fixed else table.caption
    table = replace(table, columns=[*settings, *measures, *published], caption=caption)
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
