"""`read_transactions`: choices from a file or a DataFrame, in either layout."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from assortium.errors import InputError, described
from assortium.formats.table import Table, flag, read_table
from assortium.formats.text import Roles, Spelling, clean, column_key
from assortium.io.choices.bulk import read_in_bulk
from assortium.io.choices.columns import Request, note_respellings, only
from assortium.io.choices.long import LongForm
from assortium.io.choices.wide import WideForm
from assortium.models.arguments import comma_list
from assortium.models.attributes import CONSTANT, PRODUCT
from assortium.problem.choices import Choices, Levels


def read_transactions(
    transactions: Any,
    *,
    attributes: str | Iterable[str] | None = None,
    categorical: str | Iterable[str] | None = None,
    column: Roles | None = None,
    no_purchase: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Choices:
    """Read what customers were offered and what they chose, to fit several models to it.

    Parameters
    ----------
    transactions : path, DataFrame or dict of columns
        In long form, a row for each product offered, with `transaction`, `product` and `chosen`.
        In wide form, a row for each choice, with the product's name in `chosen`. `available`,
        `respondent`, `count` and `weight` are optional.
    attributes : list of str or str, optional
        The columns that describe an offer, or their names with commas between.
    categorical : list of str or str, optional
        Attributes whose numbers are the names of levels.
    column : dict or list of str, optional
        Other headings for the roles, as `{"chosen": "pick"}` or `["chosen=pick"]`.
    no_purchase : str, optional
        The product name that means buying nothing.
    encoding, decimal : str, optional
        The code page and the decimal mark, where the file leaves them open.

    Returns
    -------
    Choices
        For `fit`.

    Raises
    ------
    InputError
        If a column or a value is missing, or a transaction contradicts itself.
    """
    spelling, levels = Spelling(encoding, decimal, column), attribute_names(categorical)
    names = attribute_names(attributes)
    names += [name for name in levels if column_key(name) not in map(column_key, names)]
    if not isinstance(no_purchase, str | int | np.integer | None):
        raise InputError(f"no_purchase must be a name, not {described(no_purchase)}")
    request = Request(names, levels, None if no_purchase is None else clean(str(no_purchase)))
    wanted = ["transaction", "product", "chosen", "count", *names]
    form = _form(_as_table(transactions), wanted, request, spelling)
    table, choices = form.table, form.read()
    spelling.refuse_unused_roles()
    if not (choices.amounts[choices.outcomes.offer >= 0] > 0).any():
        raise table.error("no product is ever chosen, so there is nothing to fit")
    for name, values in {PRODUCT: choices.product, **choices.attributes}.items():
        if isinstance(values, Levels):
            note_respellings(table, name, values.names)
    constant = choices.attributes.get(CONSTANT, np.ones(1))
    if isinstance(constant, Levels) or (constant != 1).any():
        raise table.error(f"{CONSTANT!r} stands for a column of ones; rename the one that is not")
    return choices


def _form(
    source: Any, wanted: list[str], request: Request, spelling: Spelling
) -> LongForm | WideForm:
    if (bulk := read_in_bulk(source, wanted, request, spelling)) is not None:
        table, numbers = bulk
        table.refuse_stray_cells()
        if _is_long(table, request, key := _key(table)):
            return LongForm(table, request, key, numbers)
    table = read_table(source, "transactions", wanted, spelling)
    table.refuse_stray_cells()
    if _is_long(table, request, key := _key(table)):
        return LongForm(table, request, key, {})
    return WideForm(table, request, key)


def attribute_names(given: Any) -> list[str]:
    names = [clean(name) for name in comma_list(given, "the attributes")]
    keys = list(map(column_key, names))
    if repeated := [name for place, name in enumerate(names) if keys[place] in keys[:place]]:
        raise InputError(f"the attribute {repeated[0]!r} is given twice")
    return [key if key in (PRODUCT, CONSTANT) else n for n, key in zip(names, keys, strict=True)]


def _as_table(source: Any) -> Any:
    if not isinstance(source, Mapping) and not getattr(getattr(source, "dtype", 0), "names", None):
        return source
    import pandas as pd

    try:
        return pd.DataFrame(source)
    except (TypeError, ValueError) as error:
        raise InputError(f"the transactions are not columns of one length: {error}") from None


def _key(table: Table) -> list[int]:
    given = table.given("transaction")
    if len(given) < len(table.spelling.headings("transaction")):
        table.require_all(table.spelling.headings("transaction"))
    return given or [column for column in [table.find("transaction")] if column is not None]


def _is_long(table: Table, request: Request, key: list[int]) -> bool:
    """A table is wide if no column names the rows' products and no two rows share a choice."""
    has_products = table.role("product") is not None
    if table.role("chosen") is None and request.role(table, "count") is not None:
        if not (key or has_products):  # with products alone, it is one period's totals
            table.require("transaction")
        return True
    chosen = table.require("chosen")
    if has_products:
        table.require_key("transaction")
        return True
    flags = all(
        flag(cell) is not None for cell in table.labels(chosen, required=False).names if cell
    )
    return bool(key) and flags and _repeats(table, request, key)


def _repeats(table: Table, request: Request, key: list[int]) -> bool:
    respondent = request.role(table, "respondent")
    columns = key if respondent is None or respondent in key else [*key, respondent]
    sample = only(table, np.arange(min(len(table), 1000)))
    return any(len(rows.labels(*columns).names) < len(rows) for rows in (sample, table))
