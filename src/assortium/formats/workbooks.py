"""The worksheets of an xlsx file."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime, time
from functools import cached_property, partial
from itertools import repeat
from typing import Any

import openpyxl

from assortium.errors import InputError
from assortium.formats.grid import (
    BLOCK_CELLS,
    UNCOMPUTED,
    Block,
    Cell,
    Grid,
    RowLimit,
    Sheet,
    build_grid,
    head_of,
)
from assortium.formats.text import FilePath
from assortium.limits import MAX_SHEET_ROWS

_ROW = re.compile(rb"<(?:\w+:)?row[ />]")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ />]")


def worksheets(data: bytes, path: FilePath, is_named: Callable[[str], bool]) -> list[Sheet]:
    """The sheets that hold anything, and are visible or asked for."""
    try:
        book = _Book(data, path)
        titles = [
            sheet.title
            for sheet in book.values.worksheets
            if sheet.sheet_state == "visible" or is_named(sheet.title)
        ]
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parsers do
        raise InputError(f"{path}: cannot read it as an xlsx workbook: {error}") from None
    return [
        Sheet(f"{path}, sheet {title!r}", head, partial(book.load, title), title=title)
        for title in titles
        if (head := head_of(book.blocks(title, 0), []))
    ]


class _Book:
    def __init__(self, data: bytes, path: FilePath) -> None:
        self.data, self.path, self.has_formulas = data, path, False
        archive = zipfile.ZipFile(io.BytesIO(data))
        # Programs that cannot calculate store 0 for every formula, and leave this request.
        self.zeros_are_stale = "xl/workbook.xml" in archive.namelist() and bool(
            re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
        )
        for name in archive.namelist():
            if "worksheets/" in name:
                self._scan(archive, name)
        self.values = self._open(data_only=True)

    def _scan(self, archive: zipfile.ZipFile, name: str) -> None:
        """Count rows and look for formulas, a hundred times faster than by parsing."""
        rows, rest = 0, b""
        with archive.open(name) as part:
            while block := part.read(2**22):
                whole, bracket, rest = (rest + block).rpartition(b">")
                rows, rest = rows + len(_ROW.findall(whole + bracket)), rest[-64:]
                self.has_formulas |= bool(_FORMULA.search(whole + bracket))
                self._check_rows(rows)

    def _check_rows(self, rows: int) -> None:
        if rows > MAX_SHEET_ROWS:
            raise InputError(
                f"{self.path}: a worksheet has more than the limit of {MAX_SHEET_ROWS:,} rows; "
                "save a longer table as CSV"
            )

    def _open(self, data_only: bool) -> Any:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(self.data), True, data_only=data_only)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some writers record a wrong size, which would cut the data
        return book

    @cached_property
    def formulas(self) -> Any:
        return self._open(data_only=False)

    def load(self, title: str, limit: RowLimit) -> Grid:
        return build_grid(self.blocks(title, BLOCK_CELLS), limit)

    def blocks(self, title: str, size: int) -> Iterator[Block]:
        """The rows, about `size` cells at a time. Empty rows count only between filled ones."""
        rows, numbers, cells, last = list[list[Cell]](), list[int](), 0, 0
        for number, row in self._filled_rows(title):
            gap = range(last + 1, number) if last else range(0)
            rows += [["", ""] for _ in gap]
            rows.append(row)
            numbers += [*gap, number]
            cells, last = cells + len(row), number
            if cells > size:
                yield Block(rows, numbers)
                rows, numbers, cells = [], [], 0
        yield Block(rows, numbers)

    def _filled_rows(self, title: str) -> Iterator[tuple[int, list[Cell]]]:
        try:
            written = self.formulas[title].iter_rows() if self.has_formulas else repeat(())
            pairs = zip(self.values[title].iter_rows(), written, strict=False)
            for number, (row, formulas) in enumerate(pairs, start=1):
                self._check_rows(number)
                cells = [_content(cell) for cell in row]
                for column, formula in enumerate(formulas):
                    if formula.data_type == "f" and self._is_uncomputed(row[column]):
                        cells[column] = UNCOMPUTED
                while cells and cells[-1] == "":
                    cells.pop()
                if cells:
                    yield number, cells
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{self.path}: worksheet {title!r} is damaged: {error}") from None

    def _is_uncomputed(self, cell: Any) -> bool:
        if cell.value is None:
            return cell.data_type != "str" or self.zeros_are_stale  # else it came to ""
        return self.zeros_are_stale and cell.value == 0


def _content(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if abs(value) < 2**53 and value == int(value):
        padded = re.fullmatch("00+", cell.number_format or "")  # 7 shown as 007 is the name 007
        return str(int(value)).zfill(padded.end()) if padded else float(value)
    return value if isinstance(value, float) else str(value)
