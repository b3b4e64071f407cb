"""The worksheets of an ods, xls or xlsb file."""

import io
from collections.abc import Callable
from functools import partial
from typing import Any

from assortium.errors import InputError
from assortium.formats.datasets import from_extra
from assortium.formats.frames import as_cell
from assortium.formats.grid import Block, Grid, RowLimit, Sheet, build_grid, head_of
from assortium.formats.text import ZIP_MARK, FilePath

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"  # xls, and any workbook that has a password


def is_spreadsheet(data: bytes) -> bool:
    marks = (b"vnd.oasis.opendocument.spreadsheet", b"xl/workbook.bin", b"META-INF/manifest.xml")
    is_zipped = data.startswith(ZIP_MARK) and any(mark in data for mark in marks)
    return is_zipped or data.startswith(_OLD_OFFICE)


def spreadsheets(data: bytes, path: FilePath, is_named: Callable[[str], bool]) -> list[Sheet]:
    """The sheets that hold anything, and are visible or asked for."""
    calamine = from_extra("python_calamine", path)
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        blocks = {
            sheet.name: _block(book.get_sheet_by_name(sheet.name))
            for sheet in book.sheets_metadata
            if sheet.typ == calamine.SheetTypeEnum.WorkSheet
            and (sheet.visible == calamine.SheetVisibleEnum.Visible or is_named(sheet.name))
        }
    except (calamine.CalamineError, OSError, ValueError) as error:
        raise InputError(
            f"{path}: the workbook is damaged or has a password ({error}); save it as xlsx or CSV"
        ) from None
    return [
        Sheet(f"{path}, sheet {title!r}", head, partial(_load, block), title=title)
        for title, block in blocks.items()
        if (head := head_of(iter([block]), []))
    ]


def _block(sheet: Any) -> Block:
    rows = [list(map(as_cell, row)) for row in sheet.to_python()]
    first = sheet.start[0] + 1 if rows else 1
    return Block(rows, range(first, first + len(rows)))


def _load(block: Block, limit: RowLimit) -> Grid:
    return build_grid(iter([block]), limit)
