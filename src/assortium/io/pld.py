"""Folders in the layout of Bertsimas and Misic's optimalPLD data."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.errors import InputError
from assortium.io.numbers import parse_number
from assortium.io.table import Table, read_grid
from assortium.io.text import GUESS, FilePath, Spelling
from assortium.problem.instance import Instance
from assortium.problem.products import Products
from assortium.problem.rankings import Rankings

PLD_FILES = ("orderings_mat.csv", "revenues_mat.csv", "lambda_mat.csv")


def read_pld(folder: FilePath, instance: int = 1, spelling: Spelling = GUESS) -> Instance:
    if not Path(folder).is_dir():
        raise InputError(f"{folder}: there is no such folder")
    orderings, revenues, lambdas = (read_grid(Path(folder) / name, spelling) for name in PLD_FILES)
    count = len(orderings.rows[0]) - 1
    as_columns = count > 1 and len(revenues.rows[0]) == 1  # one instance, a number on each line
    revenue = _vector(revenues, instance, as_columns)
    weights = _vector(
        lambdas, instance, len(lambdas.rows[0]) == 1 and len(revenues.rows) != len(lambdas.rows)
    )
    if len(revenue) != count:
        raise revenues.error(
            f"there are {len(revenue)} revenues, but the orderings have {count} products"
        )
    rows = range((instance - 1) * len(weights), instance * len(weights))
    if rows.stop > len(orderings.rows):
        raise orderings.error(
            f"instance {instance} needs {rows.stop} rows; there are {len(orderings.rows)}"
        )
    order = np.array([_ordering(orderings, row, count) for row in rows])
    lengths = np.argmax(order == count, axis=1)
    rankings = Rankings.from_lengths(lengths, order[np.arange(count + 1) < lengths[:, None]])
    products = Products(tuple(str(i + 1) for i in range(count)), revenue, np.zeros(count))
    try:
        return Instance.build(products, rankings, weights)
    except InputError as error:
        raise lambdas.error(str(error)) from None


def _vector(table: Table, instance: int, as_column: bool) -> Floats:
    available = 1 if as_column else len(table.rows)
    if not 1 <= instance <= available:
        raise table.error(f"there is no instance {instance}; the file holds 1 to {available}")
    if as_column:
        return table.numbers(0)
    row = table.rows[instance - 1]
    turned = replace(table, rows=[[cell] for cell in row], row_numbers=list(range(len(row))))
    try:
        return turned.numbers(0)
    except InputError:
        place = next((j for j, cell in enumerate(row) if parse_number(cell, ".") is None), 0)
        raise table.error(f"{row[place]!r} is not a finite number", instance - 1, place) from None


def _ordering(table: Table, row: int, count: int) -> Ints:
    """One row, counted from 0, so that `count` is no purchase."""
    try:
        options = np.array(table.rows[row], dtype=np.float64)
    except ValueError:
        options = np.empty(0)
    if not np.array_equal(np.sort(options), np.arange(1, count + 2)):
        raise table.error(f"an ordering must list each of 1 to {count + 1} once", row)
    return options.astype(np.int32) - 1
