"""The one table reader. Cells stay text until a caller asks for numbers."""

import logging
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from itertools import islice

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError, suggestion
from assortium.io.numbers import currency, evident_marks, is_ambiguous, parse_number
from assortium.io.sheets import Row, Sheet, open_sheets
from assortium.io.text import GUESS, FilePath, Spelling
from assortium.problem.products import column_key

HEADER_ROWS = 50  # the header is looked for among this many rows
_TOTAL = re.compile(r"(grand |sub)?totals?:?|summe?:?|gesamt:?", re.IGNORECASE)
_LABEL = re.compile(r"|.*id|(customer|respondent|name|index|row|unnamed).*")
_PLAIN = re.compile(r"[-+.\deE ]*", re.ASCII)

logger = logging.getLogger("assortium")


@dataclass
class Table:
    source: str
    header: list[str]
    rows: list[list[str]]
    row_numbers: list[int]
    delimiter: str | None
    spelling: Spelling

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> InputError:
        place = [self.source]
        if row is not None:
            place.append(f"row {self.row_numbers[row]}")
        if column is not None:
            name = self.header[column] if column < len(self.header) else ""
            place.append(f"column {name!r}" if name else f"column {column + 1}")
        return InputError(f"{', '.join(place)}: {cause}")

    @cached_property
    def _columns(self) -> dict[str, list[int]]:
        columns: dict[str, list[int]] = {}
        for column, name in enumerate(self.header):
            columns.setdefault(column_key(name), []).append(column)
        return columns

    def find(self, name: str, skip: Iterable[int] = (), exact_first: bool = False) -> int | None:
        """The column called `name`, but for case and spacing."""
        alike = [column for column in self._columns.get(column_key(name), []) if column not in skip]
        matches = [
            column for column in alike if exact_first and self.header[column] == name
        ] or alike
        if len(matches) > 1:
            raise self.error(f"columns {matches[0] + 1} and {matches[1] + 1} are both {name!r}")
        return matches[0] if matches else None

    def optional(self, name: str, skip: Iterable[int] = ()) -> int | None:
        """As `find`, but a near miss is refused: to pass it over would change the answer."""
        taken = set(skip)
        column = self.find(name, taken)
        if column is None:
            for key in get_close_matches(column_key(name), self._columns, cutoff=0.8):
                if self._columns[key][0] not in taken and key != "height":
                    cause = f"if this is the {name!r} column, call it that; if not, rename it"
                    raise self.error(cause, column=self._columns[key][0])
        return column

    def require(self, name: str, exact_first: bool = False) -> int:
        column = self.find(name, exact_first=exact_first)
        if column is None:
            raise self.error(f"there is no column {name!r}{suggestion(name, self.header)}")
        return column

    def require_all(self, names: Sequence[str]) -> list[int]:
        """A column of its own for each name. Names may differ in case alone."""
        owners: dict[int, str] = {}
        for name in names:
            if owners.setdefault(column := self.require(name, exact_first=True), name) != name:
                raise self.error(f"this could be {owners[column]!r} or {name!r}", column=column)
        return list(owners)

    def distinct_columns(self) -> list[int]:
        """Those whose heading is neither empty nor shared."""
        return [columns[0] for key, columns in self._columns.items() if key and len(columns) == 1]

    def note_unused(self, used: Iterable[int | None]) -> None:
        taken = set(used)
        unused = [name for column, name in enumerate(self.header) if column not in taken]
        if unused := [name for name in unused if not _LABEL.fullmatch(column_key(name))]:
            logger.warning("%s: not using the columns %s", self.source, str(unused[:8])[1:-1])

    def texts(self, column: int, required: bool = False) -> list[str]:
        cells = [row[column] if column < len(row) else "" for row in self.rows]
        if required and "" in cells:
            raise self.error("the value is missing", cells.index(""), column)
        return cells

    def numbers(self, column: int, blank: float | None = None) -> Floats:
        """The column as finite numbers. An empty cell is an error, unless `blank` stands in."""
        cells = self.texts(column, required=blank is None)
        if (
            self.delimiter == ","
            and self.spelling.decimal != ","
            and _PLAIN.fullmatch(" ".join(cells))
        ):
            try:
                values = np.array(cells, dtype=np.float64)
                if np.isfinite(values).all():
                    return values
            except ValueError:
                pass  # the slow path below finds the place
        mark, signs, values = self._decimal_mark(cells, column), set(), np.empty(len(cells))
        for row, cell in enumerate(cells):
            value = parse_number(cell, mark) if cell else blank
            if value is None:
                other = parse_number(cell, "," if mark == "." else ".") is not None
                cause = (
                    f"does not fit the decimal mark {mark!r}" if other else "is not a finite number"
                )
                raise self.error(f"{cell!r} {cause}", row, column)
            signs.add(currency(cell))
            if len(signs - {None}) > 1:
                raise self.error(
                    f"{cell!r} is in another currency than the rows above", row, column
                )
            values[row] = value
        return values

    def weights(self, column: int | None) -> Floats | None:
        if column is None:
            return None
        weights = self.numbers(column)
        if (weights < 0).any():
            row = int(np.argmax(weights < 0))
            raise self.error(f"the weight {self.rows[row][column]} is negative", row, column)
        if not weights.any():
            raise self.error("every weight is zero", column=column)
        return weights

    @cached_property
    def _marks_anywhere(self) -> set[str]:
        return evident_marks(cell for row in self.rows for cell in row)

    def _decimal_mark(self, cells: list[str], column: int) -> str:
        if self.spelling.decimal:
            return self.spelling.decimal
        if marks := evident_marks(cells):
            return marks.pop() if len(marks) == 1 else "," if self.delimiter == ";" else "."
        row = next((row for row, cell in enumerate(cells) if is_ambiguous(cell)), None)
        if row is None:
            return "."
        if len(self._marks_anywhere) == 1:
            return next(iter(self._marks_anywhere))
        usual = "," if self.delimiter == ";" else "."
        if usual in cells[row] and not self._marks_anywhere:
            return usual
        cause = f"{cells[row]!r} can be read in two ways; give --decimal . or --decimal ,"
        raise self.error(cause, row, column)

    def refuse_stray_cells(self) -> None:
        for row, cells in enumerate(self.rows):
            if len(cells) > len(self.header):
                cause = (
                    f"{cells[-1]!r} has no heading; is there an unquoted {self.delimiter or ','!r}?"
                )
                raise self.error(cause, row, len(cells) - 1)

    def refuse_total_row(self) -> None:
        last = self.rows[-1]
        if len(self.rows) < 3 or not any(_TOTAL.fullmatch(cell) for cell in last):
            return
        for column in range(len(last)):
            try:
                values = self.numbers(column)
            except InputError:
                continue
            if values[-1] and np.isclose(values[:-1].sum(), values[-1], rtol=1e-3, atol=0):
                raise self.error("this row totals the rows above; delete it", len(self.rows) - 1)


def read_table(
    path: FilePath, kind: str, wanted: Sequence[str], spelling: Spelling = GUESS
) -> Table:
    """Read the table whose header is the row that names most of the `wanted` columns.

    A workbook is searched sheet by sheet; a sheet called `kind` wins a tie.
    """
    keys = {column_key(name) for name in wanted}

    def score(cells: list[str]) -> int:
        return len(keys.intersection(map(column_key, cells)))

    sheet, (number, header) = _choose(path, kind, open_sheets(path, spelling), score)
    if not score(header):
        raise InputError(
            f"{path}: found no header with the column {wanted[0]!r}; "
            f"row {number} reads {', '.join(header[:8])[:200]!r}"
        )
    rows = (row for row in sheet.rows() if row[0] > number and row[1] != header)
    table = _table(path, sheet, header, rows, spelling)
    if not table.rows:
        raise table.error("there are no rows under the header")
    table.refuse_total_row()
    return table


def read_grid(path: FilePath, spelling: Spelling = GUESS) -> Table:
    """Read a table of numbers that has no header."""

    def score(cells: list[str]) -> int:
        return sum(
            any(parse_number(cell, mark) is not None for mark in ".,") for cell in cells[:50]
        )

    sheet, _ = _choose(path, "", open_sheets(path, spelling), score, rows=1)
    return _table(path, sheet, [], sheet.rows(), spelling)


def _table(
    path: FilePath, sheet: Sheet, header: list[str], rows: Iterable[Row], spelling: Spelling
) -> Table:
    listed = list(rows)
    source = f"{path}, sheet {sheet.title!r}" if sheet.title else str(path)
    cells, numbers = [row[1] for row in listed], [row[0] for row in listed]
    return Table(source, header, cells, numbers, sheet.delimiter, spelling)


def _choose(
    path: FilePath,
    kind: str,
    sheets: list[Sheet],
    score: Callable[[list[str]], int],
    rows: int = HEADER_ROWS,
) -> tuple[Sheet, Row]:
    """The reading of the file whose best row scores highest, and that row."""
    readings, fault = [], InputError(f"{path}: the file is empty")
    for sheet in sheets:
        head: list[Row] = []
        try:
            for row in islice(sheet.rows(), rows):
                head.append(row)  # one by one, to keep the rows before a fault
        except InputError as error:  # perhaps only because this is the wrong delimiter
            fault = error
        if head:
            best = max(head, key=lambda row: (score(row[1]), len(row[1]) > 1))
            named = column_key(sheet.title or "") == kind
            # With one known column, only the delimiter that splits the header can be right.
            readings.append(
                ((score(best[1]), named, 0 if sheet.title else len(best[1])), sheet, best)
            )
    if not readings:
        raise fault
    rank, sheet, best = max(readings, key=lambda reading: reading[0])
    rivals = [other.title for each, other, _ in readings if each == rank and other.title]
    if rank[0] and len(rivals) > 1:
        raise InputError(
            f"{path}: sheets {rivals[0]!r} and {rivals[1]!r} both fit; call the right one {kind!r}"
        )
    return sheet, best
