"""Folders in the layout of Bertsimas and Misic's optimalPLD data."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError
from assortium.formats.table import InputTable, read_headless
from assortium.formats.text import GUESS, FilePath, Spelling
from assortium.io.options import PLD_FILES, ReadOptions
from assortium.problem.instance import Instance
from assortium.problem.products import Products
from assortium.problem.rankings import Rankings


def read_instance(options: ReadOptions, spelling: Spelling) -> Instance:
    whole = read_pld(str(options.pld), options.instance, spelling)
    return replace(whole, rankings=whole.rankings.cut(options.cutoff))


def read_pld(folder: FilePath, instance: int = 1, spelling: Spelling = GUESS) -> Instance:
    if not Path(folder).is_dir():
        raise InputError(f"{folder}: there is no such folder")
    orderings, revenues, lambdas = (
        read_headless(Path(folder) / name, spelling) for name in PLD_FILES
    )
    count = int(orderings.widths[0]) - 1
    as_columns = count > 1 and revenues.widths[0] == 1  # one instance, a number on each line
    revenue = _vector(revenues, instance, as_columns)
    weights = _vector(lambdas, instance, lambdas.widths[0] == 1 and len(revenues) != len(lambdas))
    if len(revenue) != count:
        raise revenues.error(
            f"there are {len(revenue)} revenues, but the orderings have {count} products"
        )
    rows = slice((instance - 1) * len(weights), instance * len(weights))
    if rows.stop > len(orderings):
        raise orderings.error(
            f"instance {instance} needs {rows.stop} rows; there are {len(orderings)}"
        )
    rankings = _rankings(orderings.only(rows), count)
    products = Products(tuple(str(i + 1) for i in range(count)), revenue, np.zeros(count))
    try:
        return Instance.build(products, rankings, weights)
    except InputError as error:
        raise lambdas.error(str(error)) from None


def _vector(table: InputTable, instance: int, as_column: bool) -> Floats:
    available = 1 if as_column else len(table)
    if not 1 <= instance <= available:
        raise table.error(f"there is no instance {instance}; the file holds 1 to {available}")
    if as_column:
        return table.numbers(0)
    row = table.only(slice(instance - 1, instance))
    return row.matrix(range(row.widths[0]))[0]


def _rankings(table: InputTable, count: int) -> Rankings:
    """Each row orders the products from 1, with `count + 1` for no purchase."""
    wrong = table.widths != count + 1
    if not wrong.any():
        order = table.matrix(range(count + 1)) - 1
        wrong = (np.sort(order, axis=1) != np.arange(count + 1)).any(axis=1)
    if wrong.any():
        cause = f"an ordering must list each of 1 to {count + 1} once"
        raise table.error(cause, int(np.argmax(wrong)))
    lengths = np.argmax(order == count, axis=1)
    bought = order[np.arange(count + 1) < lengths[:, None]]
    return Rankings.from_lengths(lengths, bought.astype(np.int32))
