"""The ways in which a file or a DataFrame might be read."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import accumulate, chain, islice
from os import PathLike
from typing import Any

from assortium.errors import InputError, described
from assortium.formats.datasets import dataset_format, dataset_sheet
from assortium.formats.frames import frame_sheet
from assortium.formats.grid import BLOCK_CELLS, Block, Grid, RowLimit, Sheet, build_grid, head_of
from assortium.formats.spreadsheets import is_spreadsheet, spreadsheets
from assortium.formats.text import ZIP_MARK, Spelling, decode, read_unpacked
from assortium.formats.values import is_frame
from assortium.limits import MAX_CUSTOMERS, MAX_LINE_BYTES, check_limit

DELIMITERS = ",;\t|"
_LINE_END = re.compile(r"\r\n?|\n")


def open_sheets(source: Any, kind: str, spelling: Spelling) -> list[Sheet]:
    """The readings of `source` that have a row at all. `kind` names a DataFrame in errors."""
    if is_frame(source):
        return [frame_sheet(source, f"the {kind} DataFrame")]
    if not isinstance(source, str | PathLike):
        raise InputError(f"{kind} must be a file's path or a DataFrame, not {described(source)}")
    data = read_unpacked(source)
    if name := dataset_format(data, source):
        sheets = [dataset_sheet(data, source, name, spelling)]
    elif is_spreadsheet(data):
        sheets = spreadsheets(data, source, spelling.names_sheet)
    elif data.startswith(ZIP_MARK):
        from assortium.formats.workbooks import worksheets

        sheets = worksheets(data, source, spelling.names_sheet)
    else:
        sheets = _delimited(decode(data, source, spelling).encode(), str(source))
    if not sheets:
        raise InputError(f"{source}: the file is empty")
    return sheets


def _delimited(data: bytes, path: str) -> list[Sheet]:
    _check_lines(data, path)
    delimiters, sheets, fault = DELIMITERS, [], None
    if hint := re.match(rb'"?sep=([ -~\t])"?[^\S\r\n]*(?=[\r\n])', data):  # Excel's own first line
        data, delimiters = data[hint.end() :], hint.group(1).decode()
    for delimiter in delimiters:
        head: list[list[str]] = []
        try:
            head_of(_blocks(data, delimiter, path, 0), head)
        except InputError as error:  # perhaps only because this is the wrong delimiter
            fault = error
        if head:
            sheets.append(Sheet(path, head, partial(_load, data, delimiter, path), delimiter))
    if fault and not sheets:
        raise fault
    return sheets


def _check_lines(data: bytes, path: str) -> None:
    """A line is parsed whole, and even a blank one takes time."""
    check_limit(f"lines in {path}", _line_count(data), 2 * MAX_CUSTOMERS)
    for start in range(0, len(data) - MAX_LINE_BYTES, MAX_LINE_BYTES // 4):
        if all(data.find(end, start, start + MAX_LINE_BYTES) < 0 for end in (b"\n", b"\r")):
            raise InputError(f"{path}: a line is longer than the limit of {MAX_LINE_BYTES:,} bytes")


def _line_count(data: bytes) -> int:
    return max(data.count(b"\n"), data.count(b"\r")) + 1


def _load(data: bytes, delimiter: str, path: str, limit: RowLimit) -> Grid:
    if not limit.allows(_line_count(data)):
        filled = -1  # for the last line of our own
        with suppress(csv.Error):  # counting alone is several times quicker than reading
            filled += sum(map(any, _reader(data, delimiter)))
        limit.check(filled)
    return build_grid(_blocks(data, delimiter, path, BLOCK_CELLS), limit)


def _reader(data: bytes, delimiter: str) -> Any:
    # A last line of our own shows whether an unclosed quote has swallowed the rest of the file.
    lines = chain(io.TextIOWrapper(io.BytesIO(data), "utf-8", newline=""), ["\0"])
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _blocks(data: bytes, delimiter: str, path: str, cells: int) -> Iterator[Block]:
    """The rows, about `cells` cells at a time."""
    reader, size, ended = _reader(data, delimiter), 1, False
    while not ended:
        first, rows = reader.line_num + 1, list[list[str]]()
        try:
            rows.extend(islice(reader, size))
            ended = "".join(rows[-1]).endswith("\0")
            if ended and rows.pop() != ["\0"]:
                raise csv.Error("a quote is never closed")
        except csv.Error as error:
            cause = "a quote is never closed" if "field limit" in str(error) else error
            raise InputError(f"{path}, row {_first_lines(rows, first)[-1]}: {cause}") from None
        if reader.line_num + 1 - first == len(rows):
            yield Block(rows, range(first, first + len(rows)))
        else:
            yield Block(rows, _first_lines(rows, first)[:-1])
        size = max(1, min(2 * size, cells // max(1, max(map(len, rows), default=1))))


def _first_lines(rows: list[list[str]], first: int) -> list[int]:
    """The line on which each row starts, and the next, where quoted cells hold line ends."""
    heights = (1 + len(_LINE_END.findall(",".join(row))) for row in rows)
    return list(accumulate(heights, initial=first))
