"""The four kinds of instance, from their files."""

import re
from functools import partial

import numpy as np

from assortium.errors import InputError, suggestion
from assortium.io.designs import read_conjoint
from assortium.io.pld import read_pld
from assortium.io.table import Table, read_table
from assortium.io.text import FilePath, Spelling
from assortium.problem.instance import Instance
from assortium.problem.products import Products, TextColumn, column_key
from assortium.problem.rankings import Rankings


def read(
    *,
    products: FilePath | None = None,
    rankings: FilePath | None = None,
    utilities: FilePath | None = None,
    partworths: FilePath | None = None,
    design: FilePath | None = None,
    pld: FilePath | None = None,
    instance: int = 1,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Instance:
    """Read products with rankings or utilities, part-worths with a design, or a pld folder."""
    spelling = Spelling(encoding, decimal)
    given = sum(
        path is not None for path in (products, rankings, utilities, partworths, design, pld)
    )
    if pld is not None and given == 1:
        return read_pld(pld, instance, spelling)
    if partworths is not None and design is not None and given == 2:
        return read_conjoint(partworths, design, spelling)
    if products is not None and given == 2:
        catalogue = read_products(products, encoding=encoding, decimal=decimal)
        if rankings is not None:
            return _read_rankings(rankings, catalogue, spelling)
        if utilities is not None:
            return _read_utilities(utilities, catalogue, spelling)
    raise InputError(
        "give one instance: products with rankings, products with utilities, "
        "partworths with design, or pld"
    )


def read_products(
    path: FilePath, *, encoding: str | None = None, decimal: str | None = None
) -> Products:
    table = read_table(path, "products", ["product", "revenue"], Spelling(encoding, decimal))
    name_column, revenue_column = table.require("product"), table.require("revenue")
    table.refuse_stray_cells()
    names, first_row = list(map(str, table.texts(name_column, required=True))), dict[str, int]()
    for row, name in enumerate(names):
        if first_row.setdefault(name, row) != row:
            cause = f"product {name!r} is also in row {table.row_numbers[first_row[name]]}"
            raise table.error(cause, row, name_column)
    cost_column = table.optional("fixed_cost")
    costs = np.zeros(len(names)) if cost_column is None else table.numbers(cost_column, blank=0.0)
    others = {
        table.header[column]: TextColumn(table.texts(column), partial(table.numbers, column))
        for column in table.distinct_columns()
        if column not in (revenue_column, cost_column)
    }
    revenue = table.numbers(revenue_column)
    try:
        return Products(tuple(names), revenue, costs, others)
    except InputError as error:
        raise table.error(str(error)) from None


def _rank_columns(table: Table) -> list[int]:
    numbered = {}
    for column, label in enumerate(table.header):
        if match := re.fullmatch(r"rank[.#]?(\d+)", column_key(label)):
            if int(match.group(1)) in numbered:
                raise table.error("an earlier column has the same rank", column=column)
            numbered[int(match.group(1))] = column
    for expected, rank in enumerate(sorted(numbered), start=1):
        if rank != expected:
            raise table.error(f"rank columns count from 1, and there is no 'rank_{expected}'")
    if not numbered:
        table.require("rank_1")
    columns = [numbered[rank] for rank in sorted(numbered)]
    if columns[-1] == len(table.header) - 1:  # long rankings may run on past the header
        return [*columns, *range(len(table.header), max(map(len, table.rows)))]
    table.refuse_stray_cells()
    return columns


def _read_rankings(path: FilePath, products: Products, spelling: Spelling) -> Instance:
    table = read_table(path, "rankings", ["rank_1", "rank_2", "weight"], spelling)
    columns, weight_column = _rank_columns(table), table.optional("weight")
    table.note_unused([*columns, weight_column])
    lengths, items, index = [], [], products.index
    for row, cells in enumerate(table.rows):
        names = [cells[column] if column < len(cells) else "" for column in columns]
        length = len(names) - names.count("")
        ranked = [index.get(name, -1) for name in names[:length]]
        if -1 in ranked or len(set(ranked)) < length:
            place, cause = _ranking_fault(names, products)
            raise table.error(cause, row, columns[place])
        lengths.append(length)
        items += ranked
    rankings = Rankings.from_lengths(np.array(lengths), np.array(items, dtype=np.int32))
    return Instance.build(products, rankings, table.weights(weight_column))


def _ranking_fault(names: list[str], products: Products) -> tuple[int, str]:
    for place, name in enumerate(names):
        if not name:
            return place, "this rank is empty, but a later one is not"
        if name not in products.index:
            return place, f"unknown product {name!r}{suggestion(name, products.names)}"
        if name in names[:place]:
            return place, f"product {name!r} is ranked twice"
    raise AssertionError("the ranking has no fault")


def _read_utilities(path: FilePath, products: Products, spelling: Spelling) -> Instance:
    table = read_table(path, "utilities", products.names, spelling)
    table.refuse_stray_cells()
    columns = table.require_all(products.names)
    weight_column, none_column = table.optional("weight", columns), table.find("none", columns)
    table.note_unused([*columns, weight_column, none_column])
    utilities = np.column_stack([table.numbers(column) for column in columns])
    none = 0.0 if none_column is None else table.numbers(none_column)
    return Instance.from_utilities(products, utilities, table.weights(weight_column), none)
