"""`read_transactions`: choices from a file or a DataFrame, in any layout."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from assortium.errors import InputError, suggestion
from assortium.formats.codes import Codes, Values
from assortium.formats.table import InputTable, read_table
from assortium.formats.text import Roles, Spelling, column_key
from assortium.io.choices.building import prepared
from assortium.io.choices.bulk import read_in_bulk
from assortium.io.choices.checks import CHECKS, Reading
from assortium.io.choices.columns import holds_flags
from assortium.io.choices.grids import list_grids
from assortium.io.choices.listing import Listing
from assortium.io.choices.long import list_long
from assortium.io.choices.options import ChoiceOptions
from assortium.io.choices.roles import ANSWERS, Columns, find_columns, no_answers
from assortium.io.choices.wide import WideForm
from assortium.models.arguments import comma_list
from assortium.models.attributes import CONSTANT, PRODUCT
from assortium.problem.choices import Choices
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
    codes: Codes | None = None,
    missing: Values | None = None,
    sheet: Values | None = None,
    shelf: str | None = None,
) -> Choices:
    """Read what customers were offered and what they chose, to fit several models to it.

    Parameters
    ----------
    transactions : path, DataFrame or dict of columns
        In long form, a row for each product offered, with `transaction`, `product` and `chosen`.
        In wide form, a row for each choice, with the product's name in `chosen`. `available`,
        `respondent`, `count` and `weight` are optional. Best-worst grids, market shares and units
        sold by period are read too.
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
    codes : dict or str, optional
        What numbers stand for, as `{1: "bus", 2: "tram"}` or `"2=best,1=worst"`.
    missing : list or str, optional
        The codes for no answer, as `[9, -99]`.
    sheet : str, optional
        Of a workbook.
    shelf : {"all"}, optional
        Only what sold is listed, and every product was on offer.

    Returns
    -------
    Choices
        For `fit`.

    Raises
    ------
    InputError
        If a column or a value is missing, or a transaction contradicts itself.
    """
    options = ChoiceOptions(
        attributes,
        categorical,
        column,
        no_purchase,
        encoding,
        decimal,
        codes,
        missing,
        sheet,
        shelf,
    )
    return read_choices(transactions, options)


def read_choices(source: Any, options: ChoiceOptions) -> Choices:
    """As `read_transactions`. Of choices that are read already, keep the attributes named."""
    if isinstance(source, Transactions):
        return _with_attributes(Choices._of(source), options)
    if isinstance(source, Choices):
        if replace(options, attributes=None) != ChoiceOptions():
            raise InputError("these choices are read already; give read_transactions such options")
        return _with_attributes(source, options)
    listing = _listing(_as_table(source), options, spelling := options.spelling())
    spelling.refuse_unused_roles()
    reading = Reading(prepared(listing))
    for check in CHECKS:
        if message := check(reading):
            listing.table.warn(message)
    return reading.choices


def _listing(source: Any, options: ChoiceOptions, spelling: Spelling) -> Listing:
    wanted = ["transaction", "product", *ANSWERS, "worst", *options.attribute_names]
    if (bulk := read_in_bulk(source, wanted, options, spelling)) is not None:
        table, numbers = bulk
        table.refuse_stray_cells()
        if _is_long(table, options, found := find_columns(table, options), numbers):
            return list_long(table, options, found, numbers)
    table = read_table(source, "transactions", wanted, spelling)
    table.refuse_stray_cells()
    if _is_long(table, options, found := find_columns(table, options), ()):
        return list_long(table, options, found, {})
    if found.answer in ("count", "share", "rank"):
        table.require("transaction")
    if PRODUCT not in found.roles:
        if (wide := WideForm(table, options, found)).answer is not None:
            return wide.listing()
        if (grids := list_grids(table, options, found)) is not None:
            return grids
    raise no_answers(table, found)


def _is_long(
    table: InputTable, options: ChoiceOptions, found: Columns, beside: Container[str]
) -> bool:
    """A table is wide if no column names the rows' products and no two rows share a choice.

    `beside` holds the attributes that were read apart from the table.
    """
    has_products = PRODUCT in found.roles
    if found.answer is None:
        return (
            has_products and bool(options.shelf) and not any(map(table.spelling.headings, ANSWERS))
        )
    if found.answer in ("count", "share"):  # with products alone, it is one period's totals
        return has_products or bool(found.key)
    if has_products:
        table.require_key("transaction")
        return True
    if found.answer == "rank":
        return bool(found.key)
    names = [name for name in options.attribute_names if name not in (PRODUCT, CONSTANT)]
    bare = bool(names) and all(name in beside or table.find(name) is not None for name in names)
    return (
        bool(found.key)
        and (bare or holds_flags(table, found.roles[found.answer]))
        and _repeats(table, found)
    )


def _repeats(table: InputTable, found: Columns) -> bool:
    columns = list({*found.key, found.roles.get("respondent", found.key[0])})
    sample = table.only(slice(1000))
    return any(len(rows.labels(*columns).names) < len(rows) for rows in (sample, table))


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
