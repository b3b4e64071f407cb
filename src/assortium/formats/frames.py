"""A DataFrame as the grid that its CSV file would give."""

import re
from datetime import datetime, time
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from assortium.arrays import Ints
from assortium.errors import InputError
from assortium.formats.grid import HEAD_ROWS, Cell, Grid, RowLimit, Sheet, Vocabulary, factorize
from assortium.formats.numbers import spell
from assortium.formats.values import is_missing
from assortium.limits import MAX_ENTRIES, check_limit

_UNNAMED = re.compile(r"Unnamed: \d+(_level_\d+)?")  # what pandas calls an empty heading


def frame_sheet(frame: Any, source: str, first_row: int = 0) -> Sheet:
    """The headings come first. A named index counts as columns, and an unnamed one does not."""
    depth = frame.columns.nlevels
    labels = [label if depth > 1 else (label,) for label in frame.columns]
    levels = [
        (level, name)
        for level, name in enumerate(frame.index.names)
        if name is not None and name not in frame.columns
    ]
    labels = [*((name, *[""] * (depth - 1)) for _, name in levels), *labels]
    if not labels:
        raise InputError(f"{source}: it has no columns")
    check_limit(f"cells in {source}", len(frame) * len(labels), MAX_ENTRIES)
    vocabulary = Vocabulary()
    codes = np.empty((depth + len(frame), len(labels)), dtype=np.int32)
    for row, headings in enumerate(zip(*labels, strict=True)):
        codes[row] = vocabulary.add_texts([_heading(heading) for heading in headings])
    columns = [frame.index.get_level_values(level) for level, _ in levels]
    for place, column in enumerate([*columns, *(column for _, column in frame.items())]):
        codes[depth:, place] = _encode(column, vocabulary)
    starts = np.arange(len(codes) + 1) * len(labels)
    grid = vocabulary.grid(codes.ravel(), starts, np.arange(-depth, len(frame)) + first_row)
    filled = np.flatnonzero(grid.widths)
    if not len(filled):
        raise InputError(f"{source}: it is empty")

    def load(limit: RowLimit) -> Grid:
        limit.check(len(filled))
        return grid

    rows = [grid.row(row) for row in filled[:HEAD_ROWS]]
    head = [row + [""] * (len(labels) - len(row)) for row in rows]
    return Sheet(source, head, load, row_labels=frame.index, index_width=len(levels))


def _heading(label: object) -> str:
    cell = as_cell(label)
    text = cell if isinstance(cell, str) else spell(cell)
    return "" if _UNNAMED.fullmatch(text) else text


def _encode(column: Any, vocabulary: Vocabulary) -> Ints:
    if column.dtype.kind == "f":
        return vocabulary.add_numbers(column.to_numpy(dtype=np.float64, na_value=np.nan))
    if column.dtype == object:  # it may mix 1 with True, which are equal, or hold lists
        local, cells = factorize(map(as_cell, column))
        return vocabulary.add(cells)[local]
    local, values = column.factorize()  # a missing value is -1
    if (
        values.dtype.kind in "iu"
        and np.abs(whole := np.array(values, float)).max(initial=0) < 2**53
    ):
        codes = vocabulary.add_numbers(whole)
    else:
        codes = vocabulary.add(list(map(as_cell, values.to_numpy(dtype=object))))
    return np.append(codes, 0)[local]


def as_cell(value: Any) -> Cell:
    if type(value) is str:  # the usual case, and the checks below are slow
        return value
    if is_missing(value):
        return ""
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    if isinstance(value, bool) or (isinstance(value, Integral) and abs(int(value)) >= 2**53):
        return str(value)
    return float(value) if isinstance(value, Real | Decimal) else str(value)
