"""What every layout of choices is turned into: a row for each option of each transaction."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.errors import InputError
from assortium.formats.cells import NO_ANSWER
from assortium.formats.numbers import parse_number
from assortium.formats.table import InputTable
from assortium.io.choices import columns
from assortium.io.choices.options import ChoiceOptions
from assortium.problem.choices import Levels

Source = Sequence[int | None] | Floats  # an attribute's column for each slot, or its numbers
_BY_ROW = (
    "scores",
    "slot",
    "period",
    "unavailable",
    "nothing",
    "declined",
    "times",
    "forced",
    "worst",
)


@dataclass(frozen=True, eq=False)
class Listing:
    """Arrays run over the rows of `table`, which repeats a wide row for each of its options.

    By `role`, a score is a `count`, a `share`, a `rank` or what was `chosen`: 1 or 0, points, or
    -1 for the worst. NaN is no answer.
    """

    table: InputTable
    options: ChoiceOptions
    transaction: Ints  # numbered from 0 without gaps
    role: str
    column: int | None  # of the scores, for messages
    scores: Floats
    roles: Mapping[str, int]  # the columns of `count`, `none`, `weight` and the like
    used: set[int]  # columns of the file
    heading: str = ""  # of the scores, or the stem of their headings
    key: Sequence[int] = ()  # the columns that name a transaction
    product: Levels | None = None
    respondent: Levels | None = None
    attributes: Mapping[str, Source] = field(default_factory=dict)
    slot: Ints | None = None  # which option of a wide row
    period: Ints | None = None
    unavailable: Bools | None = None
    nothing: Bools | None = None  # the row stands for no purchase
    declined: Floats | None = None  # in a dual response, 1 if they would not buy; NaN if not asked
    times: Floats | None = None  # how often what is chosen counts
    forced: Bools | None = None
    worst: Bools | None = None

    def __len__(self) -> int:
        return len(self.transaction)

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.transaction)

    @cached_property
    def first_rows(self) -> Ints:
        first = np.full(len(self.sizes), len(self))
        np.minimum.at(first, self.transaction, np.arange(len(self)))
        return first

    @cached_property
    def places(self) -> Ints:
        """Of each row in its transaction, from 1."""
        places = np.empty(len(self), dtype=np.int64)
        before = np.repeat(np.cumsum(self.sizes) - self.sizes, self.sizes)
        places[np.argsort(self.transaction, kind="stable")] = np.arange(len(self)) - before + 1
        return places

    def marked(self, rows: Bools | None) -> Bools:
        return np.zeros(len(self), dtype=bool) if rows is None else rows

    @property
    def offers(self) -> Bools:
        """The rows of products on offer."""
        return ~self.marked(self.nothing) & ~self.marked(self.unavailable)

    def totals(self, values: Floats | Bools) -> Floats:
        """Over each transaction."""
        return np.bincount(self.transaction, values).astype(np.float64)

    def anywhere(self, rows: Bools) -> Bools:
        """The rows of the transactions that hold one of these."""
        return (self.totals(rows) > 0)[self.transaction]

    def highest(self, values: Floats) -> Floats:
        """On each row, that of its transaction. NaN only where all are."""
        highest = np.full(len(self.sizes), np.nan)
        np.fmax.at(highest, self.transaction, values)
        return highest[self.transaction]

    def varies(self, values: Floats | Ints) -> Bools:
        """Which rows differ from the first of their transaction."""
        return values != values[self.first_rows][self.transaction]

    def fault(self, cause: str, rows: Bools | int, column: int | None = None) -> InputError:
        """An error at the first of the rows, which names its transaction."""
        row = int(np.argmax(rows)) if isinstance(rows, np.ndarray) else rows
        name = ", ".join(self.table.cell(row, each) for each in self.key)
        subject = f"transaction {name!r}" if name else "the transaction"
        return self.table.error(
            f"{subject} {cause}", row, self.column if column is None else column
        )

    def take(self, rows: Ints, transaction: Ints | None = None) -> "Listing":
        """These rows, which may repeat, in their own transactions or in the ones given."""
        transaction = self.transaction[rows] if transaction is None else transaction
        arrays = {name: own[rows] for name in _BY_ROW if (own := getattr(self, name)) is not None}
        return replace(
            self,
            table=self.table.only(rows),
            transaction=(np.cumsum(np.bincount(transaction) > 0) - 1)[transaction],
            product=self.product and self.product.take(rows),
            respondent=self.respondent and self.respondent.take(rows),
            attributes={
                name: source[rows] if isinstance(source, np.ndarray) else source
                for name, source in self.attributes.items()
            },
            **arrays,
        )

    def _parts(self, source: Source, rows: Ints) -> Iterator[tuple[Ints, InputTable, int]]:
        """For each column: its places among `rows`, and the table of those."""
        slots = np.zeros(len(rows), np.int8) if self.slot is None else self.slot[rows]
        ends = np.cumsum(np.bincount(slots, minlength=len(source)))
        for column, part in zip(
            source, np.split(np.argsort(slots, kind="stable"), ends), strict=False
        ):
            if column is not None and len(part):
                yield part, self.table.only(rows[part]), column

    def values(self, attribute: str, rows: Ints) -> Floats | Levels:
        """An attribute's numbers or levels, which must all be there."""
        if isinstance(source := self.attributes[attribute], np.ndarray):
            return self.amounts(source, rows)
        parts = list(self._parts(source, rows))
        if self.options.is_categorical(attribute) or (
            parts and not any(table.is_numeric(column) for _, table, column in parts)
        ):
            places = np.concatenate([part for part, _, _ in parts])
            if len(places) < len(rows):
                raise self.table.error(f"some products have no column of {attribute!r}")
            levels = columns.merged([Levels(*table.labels(column)) for _, table, column in parts])
            return levels.take(np.argsort(places, kind="stable"))
        values = np.zeros(len(rows))
        for part, table, column in parts:
            values[part] = columns.attribute_numbers(table, column)
        return values

    def amounts(self, source: Source, rows: Ints) -> Floats:
        """Any cells as numbers: NaN where they say nothing, and inf for text."""
        if isinstance(source, np.ndarray):
            as_they_are = len(rows) == len(self) and (rows[1:] > rows[:-1]).all()  # spares a copy
            return np.asarray(source if as_they_are else source[rows], dtype=np.float64)
        values = np.full(len(rows), np.nan)
        for part, table, column in self._parts(source, rows):
            try:
                values[part] = table.numbers(column, blank=np.nan)
            except InputError:
                codes, cells = table.labels(column, required=False)
                values[part] = np.array(list(map(_amount, cells)))[codes]
        return values


def _amount(cell: str) -> float:
    if cell.lower() in NO_ANSWER or columns.sounds_like_nothing(cell):
        return np.nan
    number = parse_number(cell, "," if "," in cell else ".")
    return np.inf if number is None else number
