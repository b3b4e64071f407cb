"""Rankings that name the products: a row for each customer, or for each customer and product."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from assortium.arrays import Ints
from assortium.errors import InputError, listed
from assortium.formats.cells import NO_ANSWER
from assortium.formats.grid import Labels
from assortium.formats.headers import endings
from assortium.formats.numbers import is_number
from assortium.formats.table import InputTable, read_table
from assortium.formats.text import GUESS, Spelling, column_key
from assortium.io.customers import checked_instance, from_entries, refuse_notes, trait_columns
from assortium.io.mentions import read_mentions
from assortium.io.options import ReadOptions
from assortium.io.preflib import is_preflib, read_preflib
from assortium.io.products import listed_products
from assortium.io.questions import matching
from assortium.io.ranks import checked_ranks
from assortium.problem.customers import Traits
from assortium.problem.instance import Instance
from assortium.problem.products import Products
from assortium.problem.rankings import Rankings

_WANTED = ["rank_1", "rank_2", "weight", "customer", "rank", "choice_1", "1st", "first"]
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth"
_NUMBERED = (
    re.compile(r"rank[.#]?(\d{1,9})"),
    re.compile(r"(?:choice|pref|preference)[.#]?(\d{1,9})"),
    re.compile(rf"(?:(\d{{1,9}})(?:st|nd|rd|th)|({_ORDINALS.replace(' ', '|')}))(?:choice)?"),
)
_EMPTY, _UNKNOWN = -1, -2


def read_instance(options: ReadOptions, spelling: Spelling) -> Instance:
    source, products = options.rankings, listed_products(options, spelling)
    if is_preflib(source):
        if spelling.headings("segment"):
            raise InputError(f"{source}: a PrefLib file has no column to give segments")
        if options.patterns or spelling.codes or spelling.missing:
            raise InputError(f"{source}: a PrefLib file takes no --items, --codes or --missing")
        return read_preflib(source, products, spelling, options.cutoff)
    if products is None:
        raise InputError("--rankings needs --products, the table of product and revenue")
    return rankings_from(
        source, products, spelling, cutoff=options.cutoff, patterns=options.patterns
    )


def rankings_from(
    source: Any,
    products: Products,
    spelling: Spelling = GUESS,
    *,
    cutoff: int | None = None,
    lenient: bool = False,
    patterns: Sequence[str] = (),
) -> Instance:
    """`lenient` is for a DataFrame given as a list of rankings would be.

    Each of its rows is then a customer, and columns of unknown heading go by their order.
    `patterns` are those of `--items`, which here names the columns of ranks, in order.
    """
    wanted = () if patterns else _WANTED
    table = read_table(source, "rankings", wanted, spelling, keep_empty_rows=lenient)
    given = matching(table, patterns) if patterns else table.given("rank")
    if len(given) < 2 and not patterns and _is_long(table):
        rankings, traits = _long(table, products)
    elif len(given) == 1 and patterns:  # a whole ranking in each cell
        table.refuse_stray_cells()
        rankings = read_mentions(table, given, products).lists
        traits = trait_columns(table, given).read(table)
    else:
        columns = given or _numbered_columns(table) or _unnumbered(table, products, lenient)
        rankings, traits = _wide(_with_names(table, columns), products, columns)
    return checked_instance(table.source, products, rankings, traits, cutoff)


def _with_names(table: InputTable, columns: list[int]) -> InputTable:
    """With `--missing` and `--codes` applied to columns that name products."""
    table = table.without_missing(columns)
    if not table.spelling.codes:
        return table
    return table.recoded(columns, lambda column, cell: table.meaning(column, cell) or cell)


def _is_long(table: InputTable) -> bool:
    """One column of ranks, beside products or customers who have several rows."""
    if table.find("rank_1") is not None or table.role("rank") is None:
        return False
    if table.role("product") is not None:
        return True
    key = table.identifiers() or [at for at in [table.find("customer")] if at is not None]
    return bool(key) and len(table.labels(*key, required=False).names) < len(table)


def _numbered_columns(table: InputTable) -> list[int]:
    numbered: dict[int, int] = {}
    for pattern in _NUMBERED:
        for column, label in enumerate(table.header):
            if match := pattern.fullmatch(column_key(label)):
                rank = int(match[1]) if match[1] else _ORDINALS.split().index(match[2]) + 1
                if numbered.setdefault(rank, column) != column:
                    raise table.error("an earlier column has the same rank", column=column)
        if numbered:
            break
    for expected, rank in enumerate(sorted(numbered), start=1):
        if rank != expected:
            raise table.error(f"rank columns count from 1, and there is no 'rank_{expected}'")
    return [numbered[rank] for rank in sorted(numbered)]


def _unnumbered(table: InputTable, products: Products, lenient: bool) -> list[int]:
    keys = set(map(column_key, products.names))
    named = {
        column_key(name)
        for heading in table.header
        for name in (heading, *(ending for _, ending in endings(heading)))
    }
    if len(keys & named) >= min(2, len(keys)) and any(
        map(table.is_numeric, range(len(table.header)))
    ):
        raise table.error(
            "it has a column for each product; if the cells are ranks give it as --ranks, "
            "and if they are utilities, ratings or ticks as --utilities"
        )
    about = trait_columns(table, [])
    columns = [at for at in range(len(table.header)) if at not in about and not table.is_label(at)]
    if lenient and columns:
        names = listed(table.header[column] for column in columns)
        table.warn(f"taking the columns {names} as ranks, in that order; call them rank_1, rank_2")
        return columns
    raise table.no_column(
        "rank_1",
        "; head the columns so, or name them in order with --column rank=HEADING; for a row for "
        "each customer and product, give --column for the roles customer, product and rank",
    )


def _positions(names: list[str], products: Products) -> Ints:
    found = (products.find(name) if name else _EMPTY for name in names)
    return np.array(
        [
            (_EMPTY if name.lower() in NO_ANSWER else _UNKNOWN) if position is None else position
            for name, position in zip(names, found, strict=True)
        ],
        dtype=np.int32,
    )


def _wide(table: InputTable, products: Products, columns: list[int]) -> tuple[Rankings, Traits]:
    if columns[-1] == len(table.header) - 1:  # long rankings may run on past the header
        columns = [*columns, *range(len(table.header), table.widths.max())]
    else:
        table.refuse_stray_cells()
    about = trait_columns(table, columns)
    table.note_unused([*columns, *about, *table.identifiers()])
    if len(table.empty_rows) and all(column in columns for column in range(len(table.header))):
        table.warn(
            f"passing over {len(table.empty_rows):,} empty rows; if they are customers who buy "
            "nothing, add an id or weight column"
        )
    parts = []
    for start, (codes, names) in table.label_blocks(columns):
        items = _positions(names, products)[codes]
        ranked, ordered = items != _EMPTY, np.sort(items, axis=1)
        repeats = (ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] >= 0)
        gaps = ranked[:, 1:] & ~ranked[:, :-1]
        if (faulty := (repeats | gaps).any(axis=1) | (ordered[:, 0] == _UNKNOWN)).any():
            row = int(np.argmax(faulty))
            place, cause = _fault(items[row].tolist(), [names[c] for c in codes[row]], products)
            raise table.error(cause, start + row, columns[place])
        parts.append(Rankings.from_lengths(ranked.sum(axis=1), items[ranked]))
    rankings = Rankings.join(parts)
    if not about.weighs and 0 not in columns:
        refuse_notes(table, rankings.lengths > 0)
    return rankings, about.read(table)


def _fault(items: list[int], names: list[str], products: Products) -> tuple[int, str]:
    seen = set()
    for place, item in enumerate(items):
        if item == _EMPTY:
            return place, "this rank is empty, but a later one is not"
        if item == _UNKNOWN:
            advice = "; give --codes or --missing to say what numbers stand for"
            return place, products.unknown(names[place]) + advice * is_number(names[place])
        if item in seen:
            return place, f"product {names[place]!r} is ranked twice"
        seen.add(item)
    raise AssertionError("the ranking has no fault")


def _long(table: InputTable, products: Products) -> tuple[Rankings, Traits]:
    table.refuse_stray_cells()
    key = table.identifiers() or [_customer_column(table)]
    product_column, rank_column = table.require("product"), table.require("rank")
    table = _with_names(table, [product_column]).without_missing([rank_column])
    about = trait_columns(table, [*key, product_column, rank_column])
    table.note_unused([*key, product_column, rank_column, *about])
    customers, named = table.labels(*key), table.labels(product_column, required=False)
    for code, name in enumerate(customers.names):
        if name.lower() in NO_ANSWER:
            cause = f"{name!r} stands for a lost value, not a customer"
            raise table.error(cause, customers.first_row(code), key[0])
    items = _positions(named.names, products)[named.codes]
    ranks = checked_ranks(table, [rank_column])[:, 0]
    if (unknown := (items == _UNKNOWN) | ((items == _EMPTY) & (ranks > 0))).any():
        row = int(np.argmax(unknown))
        name = table.cell(row, product_column)
        cause = products.unknown(name) if name else "the value is missing"
        raise table.error(cause, row, product_column)
    _refuse_repeats(table, customers, items, product_column)
    if not about.weighs and 0 in key:
        refuse_notes(table, items != _EMPTY)
    kept, count = ranks > 0, len(customers.names)
    rankings = from_entries(table.source, count, customers.codes[kept], items[kept], ranks[kept])
    return rankings, about.read(table, customers)


def _customer_column(table: InputTable) -> int:
    found = (table.find(name) for name in ("customer", "respondent"))
    column = next((column for column in found if column is not None), None)
    return table.require("customer") if column is None else column


def _refuse_repeats(table: InputTable, customers: Labels, items: Ints, column: int) -> None:
    rows = np.flatnonzero(items >= 0)
    rows = rows[np.lexsort((items[rows], customers.codes[rows]))]
    same = (np.diff(items[rows]) == 0) & (np.diff(customers.codes[rows]) == 0)
    if same.any():
        first, row = rows[np.argmax(same) :][:2].tolist()
        cause = f"this customer also ranks {table.cell(row, column)!r} in {table.place(first)}"
        raise table.error(cause, row, column)
