"""`read_transactions`: choices from a file or a DataFrame, in either layout."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from assortium.errors import InputError, suggestion
from assortium.formats.cells import flag
from assortium.formats.table import InputTable, read_table
from assortium.formats.text import Roles, Spelling, column_key
from assortium.io.choices.bulk import read_in_bulk
from assortium.io.choices.columns import note_respellings, only
from assortium.io.choices.long import LongForm
from assortium.io.choices.options import ChoiceOptions
from assortium.io.choices.wide import WideForm
from assortium.models.arguments import comma_list
from assortium.models.attributes import CONSTANT, PRODUCT
from assortium.problem.choices import Choices, Levels
from assortium.problem.transactions import Transactions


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
    options = ChoiceOptions(attributes, categorical, column, no_purchase, encoding, decimal)
    return read_choices(transactions, options)


def read_choices(source: Any, options: ChoiceOptions) -> Choices:
    """As `read_transactions`. Of choices that are read already, keep the attributes named."""
    if isinstance(source, Transactions):
        return _with_attributes(Choices._of(source), options)
    if isinstance(source, Choices):
        if replace(options, attributes=None) != ChoiceOptions():
            raise InputError("these choices are read already; give read_transactions such options")
        return _with_attributes(source, options)
    spelling = Spelling(options.encoding, options.decimal, options.column)
    form = _form(_as_table(source), options, spelling)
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


def _form(source: Any, options: ChoiceOptions, spelling: Spelling) -> LongForm | WideForm:
    wanted = ["transaction", "product", "chosen", "count", *options.attribute_names]
    if (bulk := read_in_bulk(source, wanted, options, spelling)) is not None:
        table, numbers = bulk
        table.refuse_stray_cells()
        if _is_long(table, options, key := _key(table)):
            return LongForm(table, options, key, numbers)
    table = read_table(source, "transactions", wanted, spelling)
    table.refuse_stray_cells()
    if _is_long(table, options, key := _key(table)):
        return LongForm(table, options, key, {})
    return WideForm(table, options, key)


def _with_attributes(choices: Choices, options: ChoiceOptions) -> Choices:
    if options.attributes is None:
        return choices
    known = {**choices.attributes, CONSTANT: np.ones(choices.starts[-1])}
    known |= {PRODUCT: choices.product} if choices.product else {}
    names = {column_key(name): name for name in known}
    wanted = comma_list(options.attributes, "the attributes")
    if absent := [name for name in wanted if column_key(name) not in names]:
        hint = suggestion(absent[0], known) or "; give it to read_transactions"
        raise InputError(f"these choices were read without the attribute {absent[0]!r}{hint}")
    kept = (names[column_key(name)] for name in wanted)
    return replace(choices, attributes={name: known[name] for name in kept})


def _as_table(source: Any) -> Any:
    if not isinstance(source, Mapping) and not getattr(getattr(source, "dtype", 0), "names", None):
        return source
    import pandas as pd

    try:
        return pd.DataFrame(source)
    except (TypeError, ValueError) as error:
        raise InputError(f"the transactions are not columns of one length: {error}") from None


def _key(table: InputTable) -> list[int]:
    given = table.given("transaction")
    if len(given) < len(table.spelling.headings("transaction")):
        table.require_all(table.spelling.headings("transaction"))
    return given or [column for column in [table.find("transaction")] if column is not None]


def _is_long(table: InputTable, options: ChoiceOptions, key: list[int]) -> bool:
    """A table is wide if no column names the rows' products and no two rows share a choice."""
    has_products = table.role("product") is not None
    if table.role("chosen") is None and options.role(table, "count") is not None:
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
    return bool(key) and flags and _repeats(table, options, key)


def _repeats(table: InputTable, options: ChoiceOptions, key: list[int]) -> bool:
    respondent = options.role(table, "respondent")
    columns = key if respondent is None or respondent in key else [*key, respondent]
    sample = only(table, np.arange(min(len(table), 1000)))
    return any(len(rows.labels(*columns).names) < len(rows) for rows in (sample, table))
