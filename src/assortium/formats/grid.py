"""Rows of cells, held as codes so that a million rows are a few arrays."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from assortium.arrays import Floats, Ints
from assortium.errors import InputError
from assortium.formats.numbers import spell
from assortium.formats.text import clean
from assortium.limits import MAX_ENTRIES, check_limit

BLOCK_CELLS = 2**14  # cells held as Python objects at one time while a file is read
UNCOMPUTED = "\0formula"  # a formula with no stored value; no text file holds a NUL
Cell = str | float  # a float is a cell that a workbook or a DataFrame knows to be a number


class Block(NamedTuple):
    """Rows of raw cells, with their numbers as an editor or a spreadsheet shows them."""

    rows: Sequence[Sequence[Cell]]
    row_numbers: Sequence[int]


class Labels(NamedTuple):
    """Row k reads `names[codes[k]]`. The names are distinct, in order of first appearance."""

    codes: Ints
    names: list[str]

    def first_row(self, code: int) -> int:
        return int(np.argmax(self.codes == code))


@dataclass(frozen=True)
class Grid:
    """Row k is `codes[starts[k]:starts[k + 1]]`.

    Code 0 is an empty cell, a code c above 0 is `texts[c]`, and one below is `numbers[-c]`.
    Several codes may stand for the same content.
    """

    codes: Ints
    starts: Ints
    texts: NDArray[np.object_]
    numbers: Floats
    row_numbers: Ints

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def widths(self) -> Ints:
        """How far each row runs, up to its last filled cell."""
        widths, ends = np.diff(self.starts), self.starts[1:]
        short = np.flatnonzero(self.codes[ends - 1] == 0)
        if len(short):
            filled = np.append(-1, np.flatnonzero(self.codes))
            last = filled[np.searchsorted(filled, ends[short]) - 1]
            widths[short] = np.maximum(last + 1 - self.starts[short], 0)
        return widths

    def column(self, column: int, rows: Ints) -> Ints:
        places = self.starts[rows] + column
        return self.codes.take(places, mode="clip") * (places < self.starts[rows + 1])

    def block(self, columns: Sequence[int], rows: Ints) -> Ints:
        places = self.starts[rows, None] + np.asarray(columns, dtype=np.int64)
        return self.codes.take(places, mode="clip") * (places < self.starts[rows + 1, None])

    def text(self, code: int) -> str:
        return self.texts[code] if code >= 0 else spell(float(self.numbers[-code]))

    def row(self, row: int) -> list[str]:
        start = self.starts[row]
        return [self.text(code) for code in self.codes[start : start + self.widths[row]].tolist()]

    def labels(self, codes: Ints) -> Labels:
        distinct, first, inverse = np.unique(codes, return_index=True, return_inverse=True)
        numeric = int(np.searchsorted(distinct, 0))
        values, value_of = np.unique(self.numbers[-distinct[:numeric]], return_inverse=True)
        spelled = np.array([spell(value) for value in values.tolist()], dtype=object)
        names = np.concatenate([spelled[value_of], self.texts[distinct[numeric:]]])
        order = np.argsort(first)
        renumbered = np.empty(len(order), dtype=np.int32)
        renumbered[order], vocabulary = factorize(names[order])
        return Labels(renumbered[inverse], vocabulary)


def factorize(cells: Iterable[Any]) -> tuple[Ints, list[Any]]:
    """A code for each cell, and the distinct cells in order of first appearance."""
    index: dict[Any, int] = defaultdict(count().__next__)
    return np.fromiter(map(index.__getitem__, cells), dtype=np.int32), list(index)


class Vocabulary:
    """Hands out the codes of a grid that is being built."""

    def __init__(self) -> None:
        # Arrays, as the garbage collector would walk through a long list again and again.
        self._texts, self._numbers = [np.array([""], dtype=object)], [np.zeros(1)]
        self._text_count = self._number_count = 1

    def add_numbers(self, numbers: Floats) -> Ints:
        """NaN is an empty cell."""
        first, self._number_count = self._number_count, self._number_count + len(numbers)
        self._numbers.append(numbers)
        return np.arange(-first, -self._number_count, -1, dtype=np.int32) * ~np.isnan(numbers)

    def add_texts(self, texts: Sequence[str]) -> Ints:
        tidy: Callable[[str], str] = str.strip if "".join(texts).isascii() else clean
        tidied = np.fromiter(map(tidy, texts), dtype=object, count=len(texts))
        first, self._text_count = self._text_count, self._text_count + len(texts)
        self._texts.append(tidied)
        return np.arange(first, self._text_count, dtype=np.int32) * tidied.astype(bool)

    def add(self, cells: Sequence[Any]) -> Ints:
        if float not in set(map(type, cells)):
            return self.add_texts(cells)
        numeric = np.array([isinstance(cell, float) for cell in cells])
        objects, codes = np.array(cells, dtype=object), np.empty(len(cells), dtype=np.int32)
        codes[numeric] = self.add_numbers(objects[numeric].astype(np.float64))
        codes[~numeric] = self.add_texts(objects[~numeric].tolist())
        return codes

    def grid(self, codes: Ints, starts: Ints, row_numbers: Ints) -> Grid:
        texts, numbers = np.concatenate(self._texts), np.concatenate(self._numbers)
        return Grid(codes, starts, texts, numbers, row_numbers)


class RowLimit(NamedTuple):
    source: str
    most: int
    header_rows: int = 0

    def allows(self, filled_rows: int) -> bool:
        return filled_rows - self.header_rows <= self.most

    def check(self, filled_rows: int) -> None:
        if not self.allows(filled_rows):
            raise InputError(f"{self.source}: it has more rows than the limit of {self.most:,}")


def build_grid(blocks: Iterator[Block], limit: RowLimit) -> Grid:
    """Blank lines are dropped, but a row of several empty cells is kept."""
    vocabulary, cells, filled_rows = Vocabulary(), 0, 0
    parts: list[tuple[Ints, Ints, Ints]] = []
    for rows, row_numbers in blocks:
        local, distinct = factorize(chain.from_iterable(rows))
        codes = vocabulary.add(distinct)[local]
        lengths = np.fromiter(map(len, rows), dtype=np.int32, count=len(rows))
        filled = np.diff(np.append(0, np.cumsum(codes != 0))[np.append(0, np.cumsum(lengths))]) > 0
        keep = filled | (lengths > 1)
        kept_numbers = np.asarray(row_numbers, dtype=np.int32)[keep]
        parts.append((codes[np.repeat(keep, lengths)], lengths[keep], kept_numbers))
        check_limit("cells", cells := cells + len(codes), MAX_ENTRIES)
        limit.check(filled_rows := filled_rows + int(filled.sum()))
    codes, lengths, numbers = map(np.concatenate, zip(*parts, strict=True))
    return vocabulary.grid(codes, np.append(0, np.cumsum(lengths)), numbers)


class Codebook(NamedTuple):
    """What an SPSS or Stata file says of its columns."""

    labels: Sequence[str] = ()
    stored: Mapping[int, Mapping[str, str]] = {}  # by column, the code behind each value's label


class Sheet(NamedTuple):
    """One way to read a source: a delimiter for text, a worksheet, or a DataFrame."""

    source: str  # how errors refer to it
    head: list[list[str]]  # its first rows that have a filled cell, with their empty cells
    load: Callable[[RowLimit], Grid]
    delimiter: str | None = None
    title: str | None = None
    row_labels: Any = None  # a DataFrame's index
    index_width: int = 0  # the leading columns that come from that index
    codebook: Codebook = Codebook()


HEAD_ROWS = 50  # the header is looked for among this many rows


def head_of(blocks: Iterator[Block], head: list[list[str]]) -> list[list[str]]:
    """Fill `head` in place, so that the rows before a fault are kept."""
    for rows, _ in blocks:
        for row in rows:
            cells = [clean(cell) if isinstance(cell, str) else spell(cell) for cell in row]
            if any(cells):
                head.append(cells)
            if len(head) == HEAD_ROWS:
                return head
    return head
