"""From a CSV, TSV or xlsx file to rows of text."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import datetime, time
from functools import lru_cache, partial
from typing import Any, NamedTuple

from assortium.errors import InputError
from assortium.io.numbers import Typed
from assortium.io.text import FilePath, Spelling, clean, decode, read_bytes
from assortium.limits import MAX_FILE_BYTES

DELIMITERS = ",;\t|"
Row = tuple[int, list[str]]  # its number, as an editor or a spreadsheet shows it, and its cells


class Sheet(NamedTuple):
    """One way to read a file: a delimiter for text, or a worksheet of a workbook."""

    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None
    title: str | None = None


def open_sheets(path: FilePath, spelling: Spelling) -> list[Sheet]:
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return _worksheets(data, path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path}: this is an old or password-protected workbook; save it as xlsx or CSV"
        )
    text, delimiters = decode(data, path, spelling), DELIMITERS
    if hint := re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text):  # Excel's own first line
        text, delimiters = text[hint.end() :], hint.group(1)
    return [Sheet(partial(_text_rows, text, each, path), each) for each in delimiters]


def _without_blank_end(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _text_rows(text: str, delimiter: str, path: FilePath) -> Iterator[Row]:
    # A last line of our own shows whether an unclosed quote has swallowed the rest of the file.
    lines = io.StringIO(text + "\n\0", newline="")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    tidy, number = lru_cache(maxsize=2**18)(clean), 1  # also makes repeated names share memory
    try:
        for cells in reader:
            if cells == ["\0"]:
                return
            if cells and cells[-1].endswith("\0"):
                raise csv.Error("a quote is never closed")
            if cells := _without_blank_end(list(map(tidy, cells))):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        cause = "a quote is never closed" if "field limit" in str(error) else error
        raise InputError(f"{path}, row {number}: {cause}") from None


def _worksheets(data: bytes, path: FilePath) -> list[Sheet]:
    import openpyxl

    try:
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
            > MAX_FILE_BYTES
        ):
            raise ValueError(f"it unpacks to more than the limit of {MAX_FILE_BYTES:,} bytes")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Exception as error:  # openpyxl raises whatever its parsers do
        raise InputError(f"{path}: cannot read it as an xlsx workbook: {error}") from None
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return [Sheet(partial(_sheet_rows, sheet, path), title=sheet.title) for sheet in visible]


def _sheet_rows(sheet: Any, path: FilePath) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers record a wrong size, which would cut the data short
    try:
        for number, row in enumerate(sheet.iter_rows(), start=1):
            if cells := _without_blank_end([_cell_text(cell) for cell in row]):
                yield number, cells
    except Exception as error:
        raise InputError(f"{path}: worksheet {sheet.title!r} is damaged: {error}") from None


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else clean(str(value))
    if value != int(value) or abs(value) >= 1e15:
        return Typed(repr(value))
    padded = re.fullmatch("0+", cell.number_format or "")  # 7 shown as 007 is the name 007
    return Typed(str(int(value)).zfill(padded.end() if padded else 0))
