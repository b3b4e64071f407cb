"""The products table: a row for each product."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from assortium.arrays import Bools
from assortium.errors import InputError
from assortium.formats.grid import Labels
from assortium.formats.table import InputTable, read_table
from assortium.formats.text import GUESS, Spelling
from assortium.io.options import ReadOptions
from assortium.limits import MAX_PRODUCTS
from assortium.problem.products import VARIANT_MARK, Products, TextColumn

VARY = ("price",)


def products_from(source: Any, spelling: Spelling = GUESS, vary: Sequence[str] = VARY) -> Products:
    """A name may be listed more than once if its rows differ in the `vary` columns."""
    if isinstance(source, Products | Mapping) or hasattr(source, "to_frame"):  # or a Series
        return Products.of(source)
    table = read_table(source, "products", ["product", "revenue"], spelling, most_rows=MAX_PRODUCTS)
    index, columns = table.sheet.row_labels, dict[str, Any]()
    if index is not None and table.role("product") is None:
        table, name_column = table.with_empty_rows(), None
        names = list(map(str, index[table.grid.row_numbers[table.rows]]))
    else:
        name_column = table.require("product")
        names = table.texts(name_column, required=True)
    revenue_column = table.require("revenue")
    table.refuse_stray_cells()
    cost_column = table.optional("fixed_cost", [name_column, revenue_column])
    costs = np.zeros(len(table)) if cost_column is None else table.numbers(cost_column, blank=0.0)
    revenue = table.numbers(revenue_column)
    for column in table.distinct_columns():
        try:
            columns[table.header[column]] = (
                costs if column == cost_column else _column(table, column, column == name_column)
            )
        except InputError as error:  # only a constraint could need it
            table.warn(f"not using a column: {str(error).removeprefix(table.source + ', ')}")
    if name_column is not None and len(set(names)) < len(names):
        columns["product"], names = names, _variant_names(table, name_column, vary)
    try:
        return Products(tuple(names), revenue, costs, columns)
    except InputError as error:
        raise table.error(str(error)) from None


def listed_products(options: ReadOptions, spelling: Spelling) -> Products | None:
    return None if options.products is None else products_from(options.products, spelling)


def _column(table: InputTable, column: int, is_name: bool) -> Any:
    if table.is_typed(column) and not is_name:
        return table.numbers(column)
    return TextColumn(table.texts(column), partial(table.numbers, column))


def _variant_names(table: InputTable, name_column: int, vary: Sequence[str]) -> list[str]:
    """Where a name repeats, add the cells that tell its rows apart."""
    plain = table.labels(name_column)
    found = (table.find(heading, [name_column]) for heading in vary)
    varied = [table.labels(column, required=False) for column in found if column is not None]
    marks: list[list[str]] = [[] for _ in range(len(table))]
    for labels in varied:
        for row in np.flatnonzero(_differs_within(plain, labels)).tolist():
            marks[row].append(labels.names[labels.codes[row]])
    rows: dict[str, int] = {}
    for row, (code, cells) in enumerate(zip(plain.codes, marks, strict=True)):
        name = plain.names[code] + (VARIANT_MARK + ",".join(cells) if cells else "")
        if rows.setdefault(name, row) != row:
            cause = f"product {name!r} is also in {table.place(rows[name])}"
            raise table.error(cause, row, name_column)
    return list(rows)


def _differs_within(groups: Labels, labels: Labels) -> Bools:
    """For each row, whether its group holds more than one label."""
    _, first = np.unique(groups.codes, return_index=True)
    odd = labels.codes != labels.codes[first][groups.codes]
    return np.isin(groups.codes, groups.codes[odd])
