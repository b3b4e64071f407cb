"""A short cut for large tables: attributes that are plain numbers skip the grid of cells.

The rest of the table is read as any other. At the first doubt, all of it is.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from assortium.arrays import Floats
from assortium.formats.table import InputTable, read_table
from assortium.formats.text import ROLES, Spelling, column_key
from assortium.formats.values import is_frame
from assortium.io.choices.options import ChoiceOptions
from assortium.limits import MAX_FILE_BYTES, MAX_MAGNITUDE
from assortium.models.attributes import CONSTANT

LEAST_ROWS = 20_000
CHUNK_BYTES = 2**20
_PLAIN_BYTES = bytes(range(0x20, 0x7F)).replace(b'"', b"") + b"\r\n"


def read_in_bulk(
    source: Any, wanted: Sequence[str], options: ChoiceOptions, spelling: Spelling
) -> tuple[InputTable, dict[str, Floats]] | None:
    """The table without its numeric attributes, and those by name. None if that is not safe."""
    frame = source if is_frame(source) else _plain_csv(source, options, spelling)
    if frame is None or len(frame) < LEAST_ROWS:
        return None
    headings = _numeric_headings(frame, options, spelling)
    numbers = {name: frame[heading].to_numpy() for name, heading in headings.items()}
    if not 0 < len(numbers) < frame.shape[1] or not all(map(_is_sound, numbers.values())):
        return None
    table = read_table(
        frame.drop(columns=list(headings.values())), "transactions", wanted, spelling
    )
    if len(table) != len(frame) or not table.heading.found:
        return None
    if frame is not source:  # errors then speak of the file and its lines
        sheet = table.sheet._replace(source=str(source), delimiter=",", row_labels=None)
        grid = replace(table.grid, row_numbers=table.grid.row_numbers + 2)
        table = replace(table, sheet=sheet, grid=grid)
    return table, numbers


def _is_sound(values: Floats) -> bool:
    return bool(float(values.min()) >= -MAX_MAGNITUDE and float(values.max()) <= MAX_MAGNITUDE)


def _numeric_headings(frame: Any, options: ChoiceOptions, spelling: Spelling) -> dict[str, str]:
    """The attributes that have a numeric column, which nothing else could lay claim to."""
    if not all(isinstance(heading, str) for heading in frame.columns):
        return {}
    keys = list(map(column_key, [*frame.columns, *map(str, filter(None, frame.index.names))]))
    given = (heading for role in ROLES for heading in spelling.headings(role))
    claimed = set(map(column_key, [*ROLES, *given, *options.categorical_names, CONSTANT]))
    found = {}
    for name in options.attribute_names:
        key = column_key(name)
        if key not in claimed and keys.count(key) == 1 and keys.index(key) < frame.shape[1]:
            heading = frame.columns[keys.index(key)]
            if isinstance(frame[heading].dtype, np.dtype) and frame[heading].dtype.kind in "iuf":
                found[name] = heading
    return found


def _plain_csv(source: Any, options: ChoiceOptions, spelling: Spelling) -> Any:
    """The file as a DataFrame, its other columns as text, if it is as a program would write it."""
    usual = not spelling.encoding and spelling.decimal != ","
    if not (isinstance(source, str | PathLike) and options.attribute_names and usual):
        return None
    try:
        if (shape := _rectangle(Path(source))) is None or shape[0] <= LEAST_ROWS:
            return None
        import pandas as pd

        read = partial(pd.read_csv, na_filter=False, skip_blank_lines=False, compression=None)
        head = read(Path(source).absolute(), nrows=1000)
        if any(re.search(r"\.\d+$|^Unnamed: ", heading) for heading in head.columns):
            return None  # pandas has renamed a repeated or empty heading
        if not (numeric := set(_numeric_headings(head, options, spelling).values())):
            return None
        types = {
            heading: float if heading in numeric else "string[python]" for heading in head.columns
        }
        frame = read(Path(source).absolute(), dtype=types)
    except (OSError, ValueError):
        return None
    whole = (len(frame) + 1, frame.shape[1]) == shape and isinstance(frame.index, pd.RangeIndex)
    return frame if whole else None


def _rectangle(path: Path) -> tuple[int, float] | None:
    """The lines of a file of unquoted ASCII, and the cells that they have on average."""
    lines, commas, last = 0, 0, b"\n"
    if not path.is_file() or path.stat().st_size > MAX_FILE_BYTES:
        return None
    with path.open("rb") as file:
        while chunk := file.read(CHUNK_BYTES):
            if chunk.translate(None, _PLAIN_BYTES):
                return None
            lines, commas, last = lines + chunk.count(b"\n"), commas + chunk.count(b","), chunk
    lines += not last.endswith(b"\n")
    return lines, commas / max(1, lines) + 1
