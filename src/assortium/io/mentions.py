"""Answers whose cells name the products: several in one cell, or one in each of several columns."""

import re
from collections.abc import Callable, Sequence
from shlex import quote
from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats
from assortium.errors import listed
from assortium.formats.cells import NO_ANSWER, flag
from assortium.formats.datasets import NON_RESPONSE
from assortium.formats.numbers import is_number
from assortium.formats.table import InputTable
from assortium.io.answers import BEST, WORST, is_ticked_in_words
from assortium.limits import MAX_ENTRIES, check_limit
from assortium.problem.products import Products
from assortium.problem.rankings import Rankings

NONE_OF_THESE = re.compile(
    r"none( of (these|them|the above|those)( \w+)?)?\.?|no[ _-]?(purchase|choice)|nothing|neither",
    re.IGNORECASE,
)
_OUTSIDE_BRACKETS = r"(?![^()]*\))"
# Qualtrics joins with a bare comma, so beside one, a comma and a space are part of a name.
_SEPARATORS = [
    re.compile(each + _OUTSIDE_BRACKETS) for each in (";", r"\|", r"\n", r",(?! )", ", ")
]
_SAMPLE = 2000  # distinct cells that are enough to tell what a column holds


class Mentions(NamedTuple):
    products: Products
    lists: Rankings  # what each row names, in its order

    def ticks(self) -> Floats:
        lengths = self.lists.lengths
        check_limit("customers times products", len(lengths) * len(self.products), MAX_ENTRIES)
        ticks = np.zeros((len(lengths), len(self.products)))
        ticks[np.repeat(np.arange(len(lengths)), lengths), self.lists.items] = 1.0
        return ticks


def _splitter(cells: Sequence[str], products: Products | None = None) -> Callable[[str], list[str]]:
    """A column has one separator: that which leaves the fewest names. A name may hold it too."""
    sample = cells[:_SAMPLE]
    ways = [_split_at(each, products) for each in _SEPARATORS if any(map(each.search, sample))]
    return min(
        ways or [_split_at(_SEPARATORS[0], None)],
        key=lambda split: len({name.casefold() for cell in sample for name in split(cell)}),
    )


def _split_at(separator: re.Pattern[str], products: Products | None) -> Callable[[str], list[str]]:
    whole = sorted(filter(separator.search, products.names if products else ()), key=len)[::-1]

    def split(cell: str) -> list[str]:
        for number, name in enumerate(whole):
            cell = cell.replace(name, f"\0{number}\0")
        parts = (part.strip() for part in separator.split(cell))
        return [re.sub("\0(\\d+)\0", lambda at: whole[int(at[1])], part) for part in parts if part]

    return split


def names_products(table: InputTable, column: int, products: Products) -> bool:
    """Whether the column's cells hold the names of products, or their codes."""
    cells, known = table.sample(column), {name.casefold() for name in products.names}
    parts = [part for cell in map(_splitter(cells, products), cells) for part in cell]
    if table.is_numeric(column) and not (table.spelling.codes or len(parts) > len(cells)):
        return False  # ratings, though the products may be called 1, 2, 3
    return any((table.meaning(column, part) or part).casefold() in known for part in parts)


def is_multiple_choice(table: InputTable, column: int, even_numbers: bool) -> bool:
    """Whether a name that follows another in one cell comes first in another cell.

    Addresses and sentences do not do that. `1,3` could be a decimal, so it takes `even_numbers`.
    """
    if not even_numbers and table.is_numeric(column):
        return False
    cells = [cell.casefold() for cell in table.labels(column, required=False).names[:_SAMPLE]]
    lists = list(filter(None, map(_splitter(cells), cells)))
    first, later = {each[0] for each in lists}, {name for each in lists for name in each[1:]}
    return bool(first & later) and len(first | later) < 0.8 * sum(map(len, lists))


def are_mentions(table: InputTable, columns: list[int]) -> bool:
    """Whether the cells are names, or codes for names, and no row has one twice."""
    if meanings := table.spelling.codes.values():
        return not any(
            flag(each) is not None or is_number(each) or BEST.fullmatch(each) for each in meanings
        )
    if any(table.is_numeric(column) or is_ticked_in_words(table, column) for column in columns):
        return False
    _, (codes, names) = next(table.without_missing(columns).label_blocks(columns))
    filled = np.array([name.lower() not in NO_ANSWER for name in names])
    ordered = np.sort(codes, axis=1)
    repeats = (ordered[:, 1:] == ordered[:, :-1]) & filled[ordered[:, 1:]]
    is_best_worst = any(map(BEST.search, names)) and any(map(WORST.search, names))
    return not (repeats.any() or is_best_worst) and filled.sum() >= min(3, len(columns))


def read_mentions(table: InputTable, columns: list[int], products: Products | None) -> Mentions:
    """Without `products`, each name is a product of revenue 1."""
    named = [_names(table, column, products) for column in columns]
    spelled: dict[str, str] = {}
    for name in (name for _, lists in named for each in lists for name in each):
        spelled.setdefault(name.casefold(), name)
    if not spelled:
        raise table.error("no cell names a product", column=columns[0])
    products = products or Products.counted(spelled.values())
    loose = {name.casefold(): position for position, name in enumerate(products.names)}
    if unknown := [name for key, name in spelled.items() if key not in loose]:
        if len(unknown) == len(spelled):
            raise table.error(products.unknown(unknown[0]), column=columns[0])
        table.warn(f"passing over {listed(unknown)}; list any that are products with the others")
    rows: list[list[int]] = [[] for _ in range(len(table))]
    for column, (codes, lists) in zip(columns, named, strict=True):
        found = [
            list(
                dict.fromkeys(
                    products.index.get(name, loose.get(name.casefold(), -1)) for name in each
                )
            )
            for each in lists
        ]
        for row, code in enumerate(codes):
            new = [position for position in found[code] if position >= 0]
            if again := set(new).intersection(rows[row]):
                cause = f"this row names {products.names[again.pop()]!r} twice; are these ticks?"
                raise table.error(cause, row, column)
            rows[row] += new
    items = np.array([position for row in rows for position in row], dtype=np.int32)
    return Mentions(products, Rankings.from_lengths(np.array(list(map(len, rows))), items))


def _names(
    table: InputTable, column: int, products: Products | None
) -> tuple[list[int], list[list[str]]]:
    """A code for each row, and for each code the names in that cell."""
    codes, cells = table.labels(column, required=False)
    split, spelling = _splitter(cells, products), table.spelling

    def names(cell: str) -> list[str]:
        parts = split(cell)
        if spelling.codes and re.fullmatch(r"\d+( \d+)+", cell):  # as ODK and Kobo write them
            parts = cell.split()
        found = []
        for part in parts:
            if spelling.missing.isdisjoint(table.code_keys(column, part)):
                meaning = table.meaning(column, part)
                is_code = meaning is None and part not in spelling.codes.values()
                if spelling.codes and is_code and _is_name(part, None):
                    cause = (
                        f"{part!r} is not among the codes; add it, or give --missing {quote(part)}"
                    )
                    raise table.error(cause, table.texts(column).index(cell), column)
                found.append(meaning or part)
        return [name for name in found if _is_name(name, products)]

    return codes.tolist(), list(map(names, cells))


def _is_name(name: str, products: Products | None) -> bool:
    if products and name in products.index:
        return True
    return not (
        name.lower() in NO_ANSWER or NONE_OF_THESE.fullmatch(name) or NON_RESPONSE.fullmatch(name)
    )
