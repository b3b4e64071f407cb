"""A table's cells, typed when a caller asks: as names, numbers or flags."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.errors import InputError, warn
from assortium.formats.codes import code_key, number_in
from assortium.formats.grid import HEAD_ROWS, UNCOMPUTED, Grid, Labels, Sheet
from assortium.formats.headers import Header
from assortium.formats.numbers import currency, evident_marks, is_ambiguous, is_number, parse_number
from assortium.formats.text import Spelling
from assortium.limits import MAX_MAGNITUDE

BLOCK_CELLS = 2**20  # converted at one time
FLAGS = {
    **dict.fromkeys(
        ("true", "yes", "y", "x", "✓", "✔", "checked", "selected", "mentioned", "quoted"), True
    ),
    **dict.fromkeys(
        ("false", "no", "n", "unchecked", "not selected", "not mentioned", "not quoted"), False
    ),
}
NO_ANSWER = frozenset(("", "na", "n/a", "#n/a", "<na>", "nan", "null", "#null!", "-", "–", "."))
_PLAIN = re.compile(r"[-+.\deE ]*", re.ASCII)


@dataclass(frozen=True)
class Cells:
    """Rows and columns count from 0; errors give them as the user sees them."""

    sheet: Sheet
    heading: Header
    grid: Grid
    rows: Ints  # those of the grid that hold data
    spelling: Spelling
    empty_rows: Ints  # those under the header whose cells are all empty
    repeats_header: bool = False

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def source(self) -> str:
        return self.sheet.source

    @property
    def header(self) -> list[str]:
        return self.heading.names

    def place(self, row: int) -> str:
        number = int(self.grid.row_numbers[self.rows[row]])
        labels = self.sheet.row_labels
        return f"row {number}" if labels is None else f"index {labels[number]}"

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> InputError:
        place = [self.source] if row is None else [self.source, self.place(row)]
        if column is not None:
            name = self.header[column] if column < len(self.header) else ""
            place.append(f"column {name!r}" if name else f"column {column + 1}")
        return InputError(f"{', '.join(place)}: {cause}")

    def warn(self, message: str) -> None:
        warn(f"{self.source}: {message}")

    def only(self, rows: slice | Bools | Ints) -> Self:
        return replace(self, rows=self.rows[rows])

    def with_empty_rows(self) -> Self:
        rows = np.sort(np.append(self.rows, self.empty_rows))
        return replace(self, rows=rows, empty_rows=self.empty_rows[:0])

    def recoded(self, columns: Iterable[int], change: Callable[[int, str], str]) -> Self:
        """With each filled cell of the columns replaced by `change(column, cell)`."""
        grid, texts = self.grid, list[str]()
        codes = grid.codes.copy()
        for column in columns:
            rows = self.rows[self.filled(column)]
            labels = grid.labels(grid.column(column, rows))
            new = [change(column, cell) for cell in labels.names]
            changed = np.array([a != b for a, b in zip(new, labels.names, strict=True)], dtype=bool)
            numbers = np.zeros(len(new), dtype=np.int32)
            for code in np.flatnonzero(changed).tolist():
                if new[code]:
                    numbers[code] = len(grid.texts) + len(texts)
                    texts.append(new[code])
            at = changed[labels.codes]
            codes[grid.starts[rows[at]] + column] = numbers[labels.codes[at]]
        joined = np.append(grid.texts, np.array(texts, dtype=object))
        return replace(self, grid=replace(grid, codes=codes, texts=joined))

    def stored_code(self, column: int, cell: str) -> str:
        """The number behind a cell that is a value's label, or else the cell."""
        return self.sheet.codebook.stored.get(column, {}).get(cell) or number_in(cell) or cell

    def code_keys(self, column: int, cell: str) -> tuple[str, str]:
        """What a code may match."""
        return code_key(cell), code_key(self.stored_code(column, cell))

    def meaning(self, column: int, cell: str) -> str | None:
        """What `--codes` makes of a cell."""
        known = self.spelling.codes
        return next((known[key] for key in self.code_keys(column, cell) if key in known), None)

    def without_missing(self, columns: Iterable[int]) -> Self:
        """With the columns' cells that `--missing` lists left empty."""
        if not (missing := self.spelling.missing):
            return self
        return self.recoded(
            columns, lambda at, cell: cell if missing.isdisjoint(self.code_keys(at, cell)) else ""
        )

    def cell(self, row: int, column: int) -> str:
        return self.grid.text(int(self.grid.column(column, self.rows[row : row + 1])[0]))

    def row(self, row: int) -> list[str]:
        return self.grid.row(self.rows[row])

    @property
    def widths(self) -> Ints:
        """How far each row runs, up to its last filled cell."""
        return self.grid.widths[self.rows]

    def filled(self, column: int) -> Bools:
        return self.grid.column(column, self.rows) != 0

    def has_repeats(self, column: int) -> bool:
        """Whether two rows hold the same. It is far quicker than `labels` on a column of ids."""
        codes = self.grid.column(column, self.rows)
        texts, numbers = self.grid.texts[codes[codes >= 0]], self.grid.numbers[-codes[codes < 0]]
        return len(set(texts.tolist())) + len(np.unique(numbers)) < len(codes)

    def is_typed(self, column: int) -> bool:
        """Whether a workbook or a DataFrame holds every cell of the column as a number."""
        return bool((self.grid.column(column, self.rows) < 0).all())

    def labels(self, *columns: int, required: bool = True) -> Labels:
        """The column as names. Several columns make one key, and their cells are joined."""
        key = self._labels(columns[0], required)
        for column in columns[1:]:
            part = self._labels(column, required)
            pairs = key.codes.astype(np.int64) * len(part.names) + part.codes
            _, first, inverse = np.unique(pairs, return_index=True, return_inverse=True)
            rows = np.sort(first)
            halves = zip(key.codes[rows].tolist(), part.codes[rows].tolist(), strict=True)
            names = [f"{key.names[left]}, {part.names[right]}" for left, right in halves]
            key = Labels(np.searchsorted(rows, first).astype(np.int32)[inverse], names)
        return key

    def _labels(self, column: int, required: bool = False) -> Labels:
        labels = self.grid.labels(self.grid.column(column, self.rows))
        self._refuse(labels, column, UNCOMPUTED)
        if required:
            self._refuse(labels, column, "")
        return labels

    def _refuse(self, labels: Labels, column: int, cell: str) -> None:
        if cell in labels.names:
            cause = "the value is missing"
            if cell == UNCOMPUTED:
                cause = "this formula has no stored value; recalculate and save the workbook"
            raise self.error(cause, labels.first_row(labels.names.index(cell)), column)

    def label_blocks(self, columns: Sequence[int]) -> Iterator[tuple[int, Labels]]:
        """The same for many columns, some rows at a time: the first row, and a code a cell."""
        step = max(1, BLOCK_CELLS // len(columns))
        for start in range(0, len(self), step):
            cells = self.grid.block(columns, self.rows[start : start + step])
            codes, names = self.grid.labels(cells.ravel())
            if UNCOMPUTED in names:
                self._labels(columns[codes.tolist().index(names.index(UNCOMPUTED)) % len(columns)])
            yield start, Labels(codes.reshape(cells.shape), names)

    def texts(self, column: int, required: bool = False) -> list[str]:
        codes, names = self._labels(column, required)
        return np.array(names, dtype=object)[codes].tolist()

    def sample(self, column: int) -> list[str]:
        """Some of the column's answers, enough to tell what it holds."""
        codes = self.grid.column(column, self.rows)
        filled = codes[codes != 0]
        spread = np.unique(filled[:: max(1, len(filled) // 40)])
        return [text for code in spread if (text := self.grid.text(code)).lower() not in NO_ANSWER]

    def is_numeric(self, column: int) -> bool:
        """Whether the column is meant to hold numbers, though a few cells may not."""
        cells = self.sample(column)
        return 2 * sum(is_number(cell) or cell == UNCOMPUTED for cell in cells) >= len(cells) > 0

    def flags(self, column: int, blank: bool | None = None) -> Bools:
        """The column as 0 and 1, or words for them. An empty cell is an error without `blank`."""
        labels = self._labels(column, required=blank is None)
        values = [flag(name) if name else blank for name in labels.names]
        if None in values:
            code = values.index(None)
            cause = f"expected 0 or 1, not {labels.names[code]!r}"
            raise self.error(cause, labels.first_row(code), column)
        return np.array(values, dtype=bool)[labels.codes]

    def numbers(self, column: int, blank: float | None = None) -> Floats:
        """The column as finite numbers. An empty cell is an error, unless `blank` stands in.

        A `blank` of NaN asks for answers that may be missing, which takes in `NA` and its like.
        """
        codes = self.grid.column(column, self.rows)
        values = self._plain_numbers(codes, blank)
        return self._spelled_numbers(codes, column, blank) if values is None else values

    def matrix(self, columns: Sequence[int], blank: float | None = None) -> Floats:
        """Several columns, each as `numbers` gives it."""
        matrix, step = np.empty((len(self), len(columns))), max(1, BLOCK_CELLS // len(self))
        for start in range(0, len(columns), step):
            some = columns[start : start + step]
            values = self._plain_numbers(self.grid.block(some, self.rows), blank)
            if values is None:
                values = np.column_stack([self.numbers(column, blank) for column in some])
            matrix[:, start : start + step] = values
        return matrix

    def _plain_numbers(self, codes: Ints, blank: float | None) -> Floats | None:
        """All at once, if every cell is a number as a program writes it."""
        values, is_text = self.grid.numbers[np.maximum(-codes, 0)], codes > 0
        if is_text.any():
            distinct, inverse = np.unique(codes[is_text], return_inverse=True)
            cells = self.grid.texts[distinct].tolist()
            if not self._is_plain(cells):
                return None
            try:
                values[is_text] = np.array(cells, dtype=np.float64)[inverse]
            except ValueError:
                return None
        if not (np.abs(values) <= MAX_MAGNITUDE).all() or (blank is None and not codes.all()):
            return None
        values[codes == 0] = blank
        return values

    def _is_plain(self, cells: list[str]) -> bool:
        joined = " ".join(cells)
        if not _PLAIN.fullmatch(joined) or (self.spelling.decimal == "," and "." in joined):
            return False
        settled = "." not in joined or self.spelling.decimal or self.sheet.delimiter == ","
        return bool(settled or "." in evident_marks(cells[:HEAD_ROWS]))

    def _spelled_numbers(self, codes: Ints, column: int, blank: float | None) -> Floats:
        labels = self.grid.labels(np.maximum(codes, 0))
        self._refuse(labels, column, UNCOMPUTED)
        if blank is None and not codes.all():
            raise self.error("the value is missing", int(np.argmax(codes == 0)), column)
        absent = NO_ANSWER if blank is not None and np.isnan(blank) else ("",)
        mark, signs, values = self._decimal_mark(labels, column), set(), []
        for code, cell in enumerate(labels.names):
            value = (blank or 0.0) if cell.lower() in absent else parse_number(cell, mark)
            signs.add(currency(cell))
            if value is None or len(signs - {None}) > 1:
                raise self.error(_fault(cell, mark), labels.first_row(code), column)
            values.append(value)
        typed = self.grid.numbers[np.maximum(-codes, 0)]
        numbers = np.where(codes < 0, typed, np.array(values)[labels.codes])
        if (huge := np.abs(numbers) > MAX_MAGNITUDE).any():
            row = int(np.argmax(huge))
            cause = f"{self.cell(row, column)!r} is beyond the limit of {MAX_MAGNITUDE:g}"
            raise self.error(cause, row, column)
        return numbers

    def weights(self, column: int | None) -> Floats | None:
        if column is None:
            return None
        weights = self.numbers(column)
        if (weights < 0).any():
            row = int(np.argmax(weights < 0))
            raise self.error(f"the weight {self.cell(row, column)} is negative", row, column)
        if not weights.any():
            raise self.error("every weight is zero", column=column)
        return weights

    @cached_property
    def _marks_anywhere(self) -> set[str]:
        codes = np.unique(self.grid.codes[self.grid.starts[self.rows[0]] :])
        return evident_marks(self.grid.texts[codes[codes > 0]])

    def _decimal_mark(self, labels: Labels, column: int) -> str:
        if self.spelling.decimal:
            return self.spelling.decimal
        usual = "," if self.sheet.delimiter == ";" else "."
        if marks := evident_marks(labels.names):
            return marks.pop() if len(marks) == 1 else usual
        cell = next(filter(is_ambiguous, labels.names), None)
        if cell is None:
            return "."
        if len(self._marks_anywhere) == 1:
            return next(iter(self._marks_anywhere))
        if usual in cell and not self._marks_anywhere:
            return usual
        cause = f"{cell!r} can be read in two ways; give --decimal . or --decimal ,"
        raise self.error(cause, labels.first_row(labels.names.index(cell)), column)


def flag(cell: str) -> bool | None:
    """What a cell says, if it says yes or no."""
    if cell.lower() in FLAGS:
        return FLAGS[cell.lower()]
    number = parse_number(cell, "," if "," in cell else ".")
    return bool(number) if number in (0, 1) else None


def _fault(cell: str, mark: str) -> str:
    if parse_number(cell, mark) is not None:
        return f"{cell!r} is in another currency than the rows above"
    if parse_number(cell, "," if mark == "." else ".") is not None:
        return f"{cell!r} does not fit the decimal mark {mark!r}"
    return f"{cell!r} is not a finite number"
