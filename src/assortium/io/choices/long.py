"""Choices in long form: a row for each product offered."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.errors import InputError, suggestion
from assortium.formats.cells import flag
from assortium.formats.table import InputTable
from assortium.io.choices import columns
from assortium.io.choices.columns import only
from assortium.io.choices.options import ChoiceOptions
from assortium.models.attributes import CONSTANT, PRODUCT
from assortium.problem.choices import Choices, Levels, Outcomes

_KEY_ADVICE = "; if several columns name a transaction, give --column transaction=HEADING for each"


class LongForm:
    """`transaction` numbers the rows' transactions, and `used` collects the columns read.

    `numbers` holds attributes that were read beside the table, with a value for each of its rows.
    """

    def __init__(
        self,
        table: InputTable,
        options: ChoiceOptions,
        key: list[int],
        numbers: Mapping[str, Floats],
    ) -> None:
        self.table, self.options, self.key, self.numbers = table, options, key, numbers
        self.used: list[int | None] = list(key)
        self.product_column = self._role("product")
        parts = [columns.id_codes(table, column) for column in key]
        self.respondent = None
        if (column := self._role("respondent")) is not None:
            # Surveys number each respondent's tasks from 1.
            self.respondent = columns.identifiers(table, column, "respondent")
            parts.append(self.respondent.codes)
        self.transaction = columns.key_codes(parts) if parts else np.zeros(len(table), np.int32)
        # Codes rise with first appearance, so each new highest one marks a first row.
        self.first_rows = np.flatnonzero(
            np.diff(np.maximum.accumulate(self.transaction), prepend=-1)
        )

    def _role(self, role: str) -> int | None:
        table = self.table
        self.used.append(table.role(role) if role == PRODUCT else self.options.role(table, role))
        return self.used[-1]

    def _fault(self, cause: str, row: int, column: int | None) -> InputError:
        name = ", ".join(self.table.cell(row, each) for each in self.key)
        return self.table.error(f"{f'transaction {name!r}' if name else 'it'} {cause}", row, column)

    def _varies(self, values: Floats | Ints) -> Bools:
        """Which rows differ from the first of their transaction."""
        return values != values[self.first_rows][self.transaction]

    def read(self) -> Choices:
        taken, leavers = self._taken()
        offers = self._offers(taken)
        nothing = self.is_nothing
        leavers += np.bincount(self.transaction[nothing], taken[nothing], len(leavers))
        sold, left = np.flatnonzero(taken[offers]), np.flatnonzero(leavers)
        outcomes = Outcomes(
            np.r_[self.transaction[offers[sold]], left],
            np.r_[sold, np.full(len(left), -1)],
            np.r_[taken[offers[sold]], leavers[left]],
        )
        product = None if self.product is None else self.product.take(offers)
        choices = Choices(
            np.r_[0, np.cumsum(np.bincount(self.transaction[offers], minlength=len(leavers)))],
            outcomes,
            product,
            self._attributes(offers, product),
            None if self.respondent is None else self.respondent.take(self.first_rows),
            self._weights(),
            self.table.source,
        )
        self.table.note_unused(self.used, columns.UNUSED_ADVICE)
        return choices

    @cached_property
    def product(self) -> Levels | None:
        if self.product_column is None:
            return None
        return Levels(*self.table.labels(self.product_column))

    @cached_property
    def is_nothing(self) -> Bools:
        """The rows that stand for no purchase."""
        table, name = self.table, self.options.no_purchase_name
        rows = np.zeros(len(table), dtype=bool)
        if (column := self._role("none")) is not None:
            rows = table.flags(column, blank=False)
        if self.product is None:
            if name is not None:
                raise table.error(
                    "--no-purchase needs a column of products; name it with --column "
                    "product=HEADING, or mark those rows by --column none=HEADING"
                )
            return rows
        codes, names = self.product
        if name is not None:
            if name not in names:
                cause = f"the no-purchase name {name!r} never occurs{suggestion(name, names)}"
                raise table.error(cause, column=self.product_column)
            return rows | (codes == names.index(name))
        if not rows.any() and (odd := next(filter(columns.sounds_like_nothing, names), None)):
            table.warn(f"taking {odd!r} for a product; if it is none, give --no-purchase {odd!r}")
        return rows

    def _taken(self) -> tuple[Floats, Floats]:
        """How many chose each row, and how many chose no row of each transaction."""
        table, count_column = self.table, self._role("count")
        self.chosen_column = self._role("chosen")
        if self.chosen_column is None and count_column is not None:
            self.chosen_column = count_column
            return columns.counts(table, count_column, 0.0), np.zeros(len(self.first_rows))
        chosen = self._chosen(table.require("chosen"))
        unchosen = np.bincount(self.transaction, chosen) == 0
        if count_column is not None:
            count = columns.counts(table, count_column, 0.0)
            if (lost := chosen & ~table.filled(count_column)).any():
                raise table.error("the value is missing", int(np.argmax(lost)), count_column)
            if not count[~chosen].any():  # units bought
                return count, unchosen.astype(np.float64)
            if not (odd := self._varies(count)).any():  # how often the whole transaction occurred
                return count * chosen, count[self.first_rows] * unchosen
            self._pass_over("count", count_column, odd)
        rows = np.flatnonzero(chosen)
        if (again := columns.first_repeat(self.transaction[rows])) is not None:
            raise self._fault(f"has a second choice{_KEY_ADVICE}", rows[again], self.chosen_column)
        return chosen.astype(np.float64), unchosen.astype(np.float64)

    def _chosen(self, column: int) -> Bools:
        """From 0 and 1, or from the chosen product's name on every row of its transaction."""
        codes, cells = self.table.labels(column, required=False)
        if self.product is not None and any(cell and flag(cell) is None for cell in cells):
            known = {name: code for code, name in enumerate(self.product.names)} | {"": -1}
            if all(cell in known for cell in cells) and not self._varies(codes).any():
                named = np.array([known[cell] for cell in cells])[codes]
                chosen = named == self.product.codes
                absent = (named >= 0) & (np.bincount(self.transaction, chosen) == 0)[
                    self.transaction
                ]
                if absent.any():
                    raise self._fault("does not offer this product", int(np.argmax(absent)), column)
                return chosen
        try:
            return self.table.flags(column)
        except InputError as error:
            if all(cell.isdigit() for cell in cells):
                hint = f"--column count={self.table.header[column]}"
                raise InputError(f"{error}; if these are units sold, give {hint}") from None
            raise

    def _pass_over(self, role: str, column: int, odd: Bools) -> None:
        """A `weight` or `count` that differs within a transaction describes the product."""
        if self.table.spelling.headings(role):
            raise self._fault(f"has more than one {role}", int(np.argmax(odd)), column)
        self.used.remove(column)

    def _offers(self, taken: Floats) -> Ints:
        """The rows of products on offer, transaction by transaction."""
        table, offered = self.table, ~self.is_nothing
        if (column := self._role("available")) is not None:
            available = ~offered
            available[offered] = only(table, offered).flags(column) if offered.any() else False
            if (odd := (taken > 0) & ~available).any():
                raise self._fault("chooses what is not available", int(np.argmax(odd)), column)
            offered &= available
        if not offered.any():
            raise table.error("no product is ever offered", column=self.product_column)
        rows = np.flatnonzero(offered)
        # With other attributes, one brand may well be shown twice.
        if self.product is not None and set(self._attribute_names.values()) <= {PRODUCT}:
            pairs = self.transaction[rows] * np.int64(len(self.product.names))
            if (again := columns.first_repeat(pairs + self.product.codes[rows])) is not None:
                name = self.product.names[self.product.codes[rows[again]]]
                raise self._fault(
                    f"offers {name!r} twice{_KEY_ADVICE}", rows[again], self.product_column
                )
        return rows[np.argsort(self.transaction[rows], kind="stable")]

    @cached_property
    def _attribute_names(self) -> dict[str, str]:
        """What each attribute is called in the model. The products' column is `product`."""
        column = self.product_column
        return {
            name: PRODUCT if column is not None and self.table.find(name) == column else name
            for name in self.options.attribute_names
        }

    def _attributes(self, rows: Ints, product: Levels | None) -> dict[str, Floats | Levels]:
        as_they_are = len(rows) == len(self.table) and (rows[1:] > rows[:-1]).all()
        offers = self.table if as_they_are else only(self.table, rows)
        if product is None and not self.options.attribute_names:
            raise offers.error(
                "there is no column 'product'; name it with --column product=HEADING, or give the "
                "columns that describe the offers in --attributes"
            )
        found: dict[str, Floats | Levels] = {}
        for given, name in self._attribute_names.items():
            if name == PRODUCT:
                found[name] = product or Levels(*offers.labels(offers.require(PRODUCT)))
            elif name in self.numbers:
                values = self.numbers[name] if as_they_are else self.numbers[name][rows]
                found[name] = np.asarray(values, dtype=np.float64)
            elif name == CONSTANT and offers.find(name) is None:
                found[name] = np.ones(len(offers))
            else:
                (column,) = offers.require_all([given])
                is_text = self.options.is_text(given, offers, [column])
                found[name] = columns.attribute_values(offers, column, is_text)
                self.used.append(column)
        return found

    def _weights(self) -> Floats | None:
        column = self._role("weight")
        if column is None:
            return None
        weights = self.table.numbers(column, blank=np.nan)
        if (odd := self._varies(np.nan_to_num(weights, nan=-1.0))).any():
            self._pass_over("weight", column, odd)
            return None
        return only(self.table, self.first_rows).weights(column)
