"""What every layout shares: the columns about customers, and making and checking the instance."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.errors import InputError, warn
from assortium.formats.cells import NO_ANSWER
from assortium.formats.grid import Labels
from assortium.formats.numbers import is_number
from assortium.formats.table import RESPONDENT, InputTable
from assortium.formats.text import column_key, respelling
from assortium.problem.customers import Segments, Traits
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products
from assortium.problem.rankings import Rankings

Each = TypeVar("Each", Floats, Ints)
ADD_A_CUTOFF = "if they would buy only among their first few, give --cutoff"


class TraitColumns(NamedTuple):
    weight: int | None
    segment: int | None
    headcount: int | None

    @property
    def weighs(self) -> bool:
        return self.weight is not None or self.headcount is not None

    def read(self, table: InputTable, customers: Labels | None = None) -> Traits:
        """`customers` says whose each row is, where a customer has several."""
        weights, counts = table.weights(self.weight), None
        if weights is not None:
            weights = _one_each(table, customers, weights, self.weight, "weight")
        if self.headcount is not None:
            counts = _one_each(
                table, customers, _counts(table, self.headcount), self.headcount, "count"
            )
            weights = counts * (1.0 if weights is None else weights)
        counted = None if counts is None else whole(counts)
        respondents = _respondents(table) if customers is None and counts is None else None
        return Traits(weights, self._segments(table, customers), counted, respondents)

    def _segments(self, table: InputTable, customers: Labels | None) -> Segments | None:
        if self.segment is None:
            return None
        try:
            codes, names = table.labels(self.segment, required=False)
            codes = _one_each(table, customers, codes, self.segment, "segment")
            if alike := respelling(names):
                table.warn(
                    f"taking {alike[0]!r} and {alike[1]!r} for two segments; if they are one, "
                    "spell them alike"
                )
            try:
                return Segments.from_codes(table.header[self.segment], names, codes)
            except InputError as error:
                raise table.error(str(error), column=self.segment) from None
        except InputError as error:
            if table.spelling.headings("segment"):
                raise
            warn(f"no results by segment: {error}; rename the column if none are wanted")
            return None


def trait_columns(table: InputTable, answers: Iterable[int | None]) -> TraitColumns:
    """Those among the columns that hold no `answers`. A count is one only if it is named so."""
    taken = set(answers)
    for role in ("segment", "count"):
        for column in filter(taken.__contains__, table.given(role)):
            cause = f"this column is already in use, so it cannot also be the {role}"
            raise table.error(cause, column=column)
    segment, count = segment_column(table, taken), count_column(table)
    weight = table.role("weight", {*taken, count})  # which may be the segment too
    if weight is None:
        weight = table.optional("weight", [*taken, segment, count])
    return TraitColumns(weight, segment, count)


def segment_column(table: InputTable, taken: Iterable[int | None] = ()) -> int | None:
    """The one that is named for it, or else the only one headed so."""
    if table.spelling.headings("segment"):
        return table.role("segment") if table.given("segment") else None
    headed = [at for at, name in enumerate(table.header) if column_key(name) == "segment"]
    return headed[0] if len(headed) == 1 and headed[0] not in taken else None


def count_column(table: InputTable) -> int | None:
    return table.role("count") if table.given("count") else None


def _respondents(table: InputTable) -> Ints | None:
    """Whose each row is, if an id repeats. A row without an id is a customer of its own."""
    headed = [at for at, name in enumerate(table.header) if RESPONDENT.fullmatch(column_key(name))]
    if not (key := table.identifiers() or headed[:1]) or not table.has_repeats(key[0]):
        return None
    codes = table.labels(*key, required=False).codes
    first, names = table.labels(key[0], required=False)
    unknown = np.array([name.lower() in NO_ANSWER for name in names])[first]
    found, owners = np.unique_inverse(np.where(unknown, len(table) + np.arange(len(table)), codes))
    return owners if len(found) < len(table) else None


def _counts(table: InputTable, column: int) -> Floats:
    counts = table.numbers(column)
    if (wrong := (counts < 0) | (counts != np.floor(counts))).any():
        row = int(np.argmax(wrong))
        cause = f"{table.cell(row, column)!r} is not a number of customers; is it a weight?"
        raise table.error(cause, row, column)
    if not counts.any():
        raise table.error("every count is zero", column=column)
    return counts


def whole(counts: Floats) -> Ints:
    """Counts as integers. One that is too large for them is too large for any use of them."""
    return np.minimum(counts, 2**53).astype(np.int64)


def _one_each(
    table: InputTable, customers: Labels | None, values: Each, column: int | None, what: str
) -> Each:
    """A value for each customer, whose rows must agree on it."""
    if customers is None:
        return values
    _, first = np.unique(customers.codes, return_index=True)
    if (odd := values != values[first][customers.codes]).any():
        row = int(np.argmax(odd))
        place = table.place(first[customers.codes[row]])
        raise table.error(f"this customer has another {what} in {place}", row, column)
    return values[first]


def mixture_of(products: Products, utilities: Floats, traits: Traits) -> LogitMixture:
    mixture = LogitMixture.build(products, utilities, traits.weights)
    return replace(
        mixture, segments=traits.segments, counts=traits.counts, respondents=traits.respondents
    )


def checked_instance(
    source: str,
    products: Products,
    rankings: Rankings,
    traits: Traits,
    cutoff: int | None,
    if_everybody: str | None = ADD_A_CUTOFF,
    if_nobody: str = "check that it is the right file",
) -> Instance:
    """The last two say what to do if everybody buys everything, or nobody anything."""
    instance = Instance.build(products, rankings.cut(cutoff), traits.weights)
    instance = replace(
        instance, segments=traits.segments, counts=traits.counts, respondents=traits.respondents
    )
    lengths = instance.rankings.lengths[instance.weights > 0]
    if not lengths.any():
        warn(f"{source}: no customer would buy any product; {if_nobody}")
    elif if_everybody and len(products) > 1 and (lengths == len(products)).all():
        warn(
            f"{source}: every customer would buy every product, so any one product reaches "
            f"everybody; {if_everybody}"
        )
    return instance


def refuse_notes(table: InputTable, answered: Bools) -> None:
    """A footnote or a row of units would pass for a customer who buys nothing.

    It shows by its first cell, which is unlike the ids of the customers who answered.
    """
    if answered.all() or not answered.any():
        return
    ids = table.only(answered).sample(0)
    if not ids or not table.filled(0)[answered].all():
        return
    numbered, spaced = all(map(is_number, ids)), max(cell.count(" ") for cell in ids)
    others = table.only(~answered)
    labels = others.labels(0, required=False)
    for code, cell in enumerate(labels.names):
        wordless = not any(map(str.isalnum, cell))
        if wordless or (numbered and not is_number(cell)) or cell.count(" ") > 2 * spaced + 1:
            cause = (
                f"this row has no answers, and {cell[:60]!r} is unlike the other rows' ids; "
                "delete it if it is a note, or give it an id like theirs"
            )
            raise others.error(cause, labels.first_row(code))


def from_entries(source: str, count: int, owners: Ints, items: Ints, ranks: Floats) -> Rankings:
    """Rankings of `count` customers from entries in any order, each with its rank."""
    order = np.lexsort((items, ranks, owners))
    owners, ranks = owners[order], ranks[order]
    if (tied := (owners[1:] == owners[:-1]) & (ranks[1:] == ranks[:-1])).any():
        warn(
            f"{source}: {len(np.unique(owners[1:][tied])):,} of {count:,} customers give products "
            "the same rank, and take the one listed first; if these are ratings, read them with "
            "--utilities and --threshold"
        )
    return Rankings.from_lengths(np.bincount(owners, minlength=count), items[order])
