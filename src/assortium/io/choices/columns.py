"""Columns of ids, amounts and names, as every layout of choices reads them."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.errors import InputError
from assortium.formats.cells import flag
from assortium.formats.table import InputTable
from assortium.formats.text import column_key
from assortium.problem.choices import Levels

_LOST = re.compile(r"nan|n/?a|null|-?inf|#[A-Z/0]+[!?]?", re.IGNORECASE)
_NOTHING = {"none", "nopurchase", "nochoice", "nothing", "noneofthese", "optout", "outside"}
_NOTHING |= {"noneoftheabove", "nobuy", "outsideoption", "outsidegood"}
PLACE = re.compile(r"(concept|alt|alternative|profile|option)(id|no|nr|num|number)?")
_BOOKKEEPING = re.compile(rf"(task|version|block|set)(id|no|nr|num|number)?|{PLACE.pattern}")


def is_bookkeeping(heading: str) -> bool:
    return bool(_BOOKKEEPING.fullmatch(column_key(heading)))


def sounds_like_nothing(name: str) -> bool:
    return column_key(name) in _NOTHING


def identifiers(table: InputTable, column: int, what: str) -> Levels:
    """A column of ids. `#N/A` and its like would join rows that do not belong together."""
    codes, names = table.labels(column)
    if (joined := "".join(names)).isascii() and joined.isdigit():
        return Levels(codes, names)
    for code, name in enumerate(names):
        if _LOST.fullmatch(name):
            cause = f"{name!r} stands for a lost value, not a {what}"
            raise table.error(cause, int(np.argmax(codes == code)), column)
    if joined.isascii():
        return Levels(codes, names)
    return merged([Levels(codes, [unicodedata.normalize("NFKC", name) for name in names])])


def id_codes(table: InputTable, column: int) -> Ints:
    """As `identifiers`, without spelling out numbers that only rise."""
    if table.is_typed(column):
        values = table.numbers(column)
        if (values[1:] >= values[:-1]).all():
            return np.cumsum(np.r_[False, values[1:] > values[:-1]], dtype=np.int32)
    return identifiers(table, column, "transaction").codes


def merged(parts: Sequence[Levels]) -> Levels:
    """The cells of all parts in turn, with one code for each name."""
    known: dict[str, int] = {}
    codes = [
        np.array([known.setdefault(name, len(known)) for name in part.names], np.int32)[part.codes]
        for part in parts
    ]
    return Levels(np.concatenate(codes), list(known))


def key_codes(parts: Sequence[Ints]) -> Ints:
    """A number for each combination of the parts' cells, in order of first appearance."""
    codes = parts[0]
    for part in parts[1:]:
        pairs = codes.astype(np.int64) * (int(part.max()) + 1) + part
        _, first, inverse = np.unique(pairs, return_index=True, return_inverse=True)
        codes = np.argsort(np.argsort(first))[inverse]
    return codes


def attribute_numbers(table: InputTable, column: int, blank: float | None = None) -> Floats:
    try:
        return table.numbers(column, blank)
    except InputError as error:
        if "not a finite number" not in str(error):
            raise
        raise InputError(f"{error}; if the column holds levels, name it in --categorical") from None


def holds_flags(table: InputTable, column: int) -> bool:
    """Whether every filled cell says yes or no."""
    if any(flag(cell) is None for cell in table.sample(column)):
        return False
    if table.is_typed(column):
        return bool(np.isin(table.numbers(column), (0, 1)).all())
    return all(
        flag(cell) is not None for cell in table.labels(column, required=False).names if cell
    )


def counts(table: InputTable, column: int, blank: float | None = None) -> Floats:
    values = table.numbers(column, blank)
    if (values < 0).any():
        row = int(np.argmax(values < 0))
        raise table.error(f"the count {table.cell(row, column)} is negative", row, column)
    return values


def first_repeat(keys: Ints, *others: Ints) -> int | None:
    """The first place whose combination of codes has come before."""
    if others:
        keys = (
            key_codes([keys, *others[:-1]]) * np.int64(others[-1].max(initial=0) + 1) + others[-1]
        )
    order = np.argsort(keys, kind="stable")
    again = order[1:][np.diff(keys[order]) == 0]
    return int(again.min()) if len(again) else None
