"""The tables of an analysis as a workbook, a sheet for each."""

import io
import re
from dataclasses import replace
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from assortium.formats.text import FilePath
from assortium.io.writing import joined, write_atomically
from assortium.limits import MAX_SHEET_ROWS
from assortium.report.findings import DataTable, Form, Value, shown, tables_of
from assortium.results.analysis import Analysis

WIDEST = 70  # characters; longer text wraps
LONGEST_CELL = 32_767
_FORMATS = {"amount": "#,##0.0000", "share": "0.00%", "count": "#,##0"}
# What XML cannot hold, and the start of text that looks like the format's escape for it.
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(analysis: Analysis, path: FilePath) -> None:
    """Each sheet is a plain table, so the tables' notes go on the last."""
    tables = tables_of(analysis)
    notes: list[list[Value]] = [
        [table.title, note]
        for table in tables.values()
        if (note := table.note_for(MAX_SHEET_ROWS - 1))
    ]
    if "run" in tables:
        tables["run"] = replace(tables["run"], rows=[*tables["run"].rows, *notes])
    book, buffer = Workbook(), io.BytesIO()
    book.remove(book.active)
    book.properties.creator = "Assortium"
    for table in tables.values():
        _fill(book.create_sheet(table.title), table)
    if not tables:
        book.create_sheet()
    book.save(buffer)
    write_atomically(path, buffer.getvalue())


def _fill(sheet: Any, table: DataTable) -> None:
    rows, bold = table.rows[: MAX_SHEET_ROWS - 1], Font(bold=True)
    for place, column in enumerate(table.columns):
        values = [row[place] for row in rows]
        longest = max(len(column.heading), *(len(shown(value, column.form)) for value in values))
        sheet.column_dimensions[get_column_letter(place + 1)].width = min(longest, WIDEST) + 3
        side = "left" if column.form in ("text", "names") else "right"
        alignment = Alignment(horizontal=side, vertical="top", wrap_text=longest > WIDEST)
        for number, value in enumerate([column.heading, *values], start=1):
            cell = sheet.cell(number, place + 1)
            _put(cell, value, column.form)
            cell.alignment = alignment
        sheet.cell(1, place + 1).font = bold
    sheet.freeze_panes = "A2"


def _put(cell: Any, value: Value, form: Form) -> None:
    if isinstance(value, list):
        value = joined(value)
    if not isinstance(value, str):
        is_tiny = form == "amount" and 0 < abs(value or 0) < 0.001
        cell.value = value
        cell.number_format = "0.00E+00" if is_tiny else _FORMATS.get(form, "General")
    elif value:
        text = _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
        cell.value = text if len(text) <= LONGEST_CELL else text[: LONGEST_CELL - 1] + "…"
        # Neither openpyxl now, nor a spreadsheet when the cell is edited, may see a formula in it.
        cell.data_type, cell.quotePrefix = "s", True
