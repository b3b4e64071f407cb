"""Choices in long form: a row for each product offered."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.formats.table import InputTable
from assortium.io.choices import answers, columns
from assortium.io.choices.listing import Listing, Source
from assortium.io.choices.options import ChoiceOptions
from assortium.io.choices.roles import Columns
from assortium.models.attributes import CONSTANT, PRODUCT
from assortium.problem.choices import Levels


def list_long(
    table: InputTable, options: ChoiceOptions, found: Columns, numbers: Mapping[str, Floats]
) -> Listing:
    """`numbers` holds attributes that were read beside the table, one for each of its rows."""
    roles = found.roles
    product = answers.names(table, roles[PRODUCT], required=True) if PRODUCT in roles else None
    if product is None and not options.attribute_names:
        raise table.error(
            "there is no column 'product'; name it with --column product=HEADING, or give the "
            "columns that describe the offers in --attributes"
        )
    parts = [columns.id_codes(table, column) for column in found.key]
    transaction = period = columns.key_codes(parts or [np.zeros(len(table), np.int32)])
    if (respondent := found.respondent(table)) is not None:  # each may number their tasks from 1
        transaction = columns.key_codes([transaction, respondent.codes])
    attributes = _attributes(table, options, roles.get(PRODUCT), numbers)
    used = {
        *found.key,
        *roles.values(),
        *(own[0] for own in attributes.values() if isinstance(own, list)),
    }
    # A column that is merely called so may describe the offers, as in a choice among stores.
    is_sales = found.answer in ("count", "share", None)
    if "store" in roles and (
        table.spelling.headings("store") or (is_sales and _repeats(product, transaction))
    ):
        transaction = columns.key_codes([transaction, columns.id_codes(table, roles["store"])])
    role = "chosen" if found.answer in ("best", "position") else found.answer or "count"
    listing = Listing(
        table,
        options,
        transaction,
        role,
        roles.get(found.answer or ""),
        np.ones(len(table)),  # as on a till roll with no quantities
        {each: column for each, column in roles.items() if each != found.answer},
        used,
        "" if found.answer is None else table.header[roles[found.answer]],
        found.key,
        product,
        respondent,
        attributes,
        period=period,
    )
    return replace(listing, scores=_scores(listing, found.answer))


def _repeats(product: Levels | None, transaction: Ints) -> bool:
    return product is not None and columns.first_repeat(transaction, product.codes) is not None


def _attributes(
    table: InputTable, options: ChoiceOptions, product: int | None, numbers: Mapping[str, Floats]
) -> dict[str, Source]:
    """Under their names in the model, where the products' column is `product`."""
    found: dict[str, Source] = {}
    for name in options.attribute_names:
        if name in numbers:
            found[name] = numbers[name]
        elif name == PRODUCT or (product is not None and table.find(name) == product):
            found[PRODUCT] = [table.require(PRODUCT)]
        elif name == CONSTANT and table.find(name) is None:
            found[name] = np.ones(len(table))
        else:
            found[name] = table.require_all([name])
    return found


def _scores(listing: Listing, answer: str | None) -> Floats:
    table, column = listing.table, listing.column
    if column is None:
        return listing.scores
    if answer in ("count", "share"):
        return answers.sales(table, column, blank=0.0)
    if answer == "rank":
        return table.without_missing([column]).numbers(column, blank=np.nan)
    if (last := listing.roles.get("worst")) is None:
        return _picks(listing, column, answer == "position")
    best, worst = (_picks(listing, each, answer == "position", True) for each in (column, last))
    return answers.best_and_worst(listing, best, worst, last)


def _picks(listing: Listing, column: int, is_position: bool, single: bool = False) -> Floats:
    """In a column that holds a `single` pick, numbers above 1 are positions and not points."""
    table = listing.table
    if is_position:
        return answers.by_position(listing, column)
    if (named := answers.by_name(listing, column)) is not None:
        return named
    # `--codes 1=no,2=yes` may be meant for the second half of a dual response alone.
    dual = listing.roles.get("none")
    scores = answers.marks(table, column, dual is None or not columns.holds_flags(table, column))
    return answers.by_position(listing, column) if single and (scores > 1).any() else scores
