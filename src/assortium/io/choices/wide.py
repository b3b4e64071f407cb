"""Choices in wide form: a row for each choice, and columns such as `price.tea`."""

import re
from collections.abc import Sequence

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.errors import listed, suggestion
from assortium.formats.cells import NO_ANSWER, flag
from assortium.formats.table import InputTable
from assortium.formats.text import column_key
from assortium.io.choices import columns
from assortium.io.choices.columns import only
from assortium.io.choices.options import ChoiceOptions
from assortium.limits import MAX_ENTRIES, check_limit
from assortium.models.attributes import CONSTANT, PRODUCT
from assortium.problem.choices import Choices, Levels, Outcomes

_GAP = r"[\s._:|-]+"


def _ends(heading: str, stem: str) -> list[tuple[str, bool]]:
    """What the heading holds after or before the stem, and whether a separator sets that off."""
    pattern = r"[\s_-]*".join(map(re.escape, column_key(stem)))
    forms = (
        (rf"{pattern}{_GAP}(.+)", True),
        (rf"{pattern}\s*[\[(](.+)[\])]", True),
        (rf"(.+?){_GAP}{pattern}", True),
        (rf"{pattern}(.+)", False),
    )
    matches = ((re.fullmatch(form, heading, re.IGNORECASE), clear) for form, clear in forms)
    return [(match[1], clear or match[1].isdigit()) for match, clear in matches if match]


class WideForm:
    """`found[stem][key]` is the column of an attribute, or of availability, for a product."""

    def __init__(self, table: InputTable, options: ChoiceOptions, key: list[int]) -> None:
        self.table, self.options = table, options
        self.chosen_column = table.require("chosen")
        self.roles = {role: options.role(table, role) for role in ("respondent", "weight", "count")}
        self.used: list[int | None] = [*key, self.chosen_column, *self.roles.values()]
        self.chosen = Levels(*table.labels(self.chosen_column, required=False))
        self.stems = [name for name in options.attribute_names if name not in (PRODUCT, CONSTANT)]
        self.available = next(iter(table.spelling.headings("available")), "available")
        self.names: dict[str, str] = {}  # the products, by their keys
        for name in self.chosen.names:
            is_product = name and name != options.no_purchase_name
            if is_product and (first := self.names.setdefault(column_key(name), name)) != name:
                cause = f"{first!r} is also spelled {name!r}"
                raise table.error(cause, self._first_row(name), self.chosen_column)
        self.found = self._find_columns()

    def _first_row(self, name: str) -> int:
        return int(np.argmax(self.chosen.codes == self.chosen.names.index(name)))

    def _find_columns(self) -> dict[str, dict[str, int]]:
        found: dict[str, dict[str, int]] = {stem: {} for stem in [*self.stems, self.available]}
        others: dict[str, str] = {}
        for column, heading in enumerate(self.table.header):
            if column in self.used:
                continue
            ends = [(stem, *end) for stem in found for end in _ends(heading, stem)]
            matches = [(stem, name) for stem, name, _ in ends if column_key(name) in self.names]
            if not matches and not self._is_about_a_product(heading):
                matches = [(stem, name) for stem, name, clear in ends if clear]
            if matches:
                stem, name = max(matches, key=lambda match: len(match[0]))
                others.setdefault(column_key(name), name)
                if (earlier := found[stem].setdefault(column_key(name), column)) != column:
                    cause = f"{self.table.header[earlier]!r} is also the {stem} of {name!r}"
                    raise self.table.error(cause, column=column)
        # A product that nobody chose shows only in the headings, and must have every attribute.
        own = [found[stem] for stem in self.stems if found[stem].keys() & self.names.keys()]
        unchosen = {
            key: name
            for key, name in others.items()
            if key not in self.names
            and key != column_key(self.options.no_purchase_name or "")
            and all(key in each for each in own or [found[self.available]])
        }
        if unchosen:
            self.table.warn(
                f"taking {listed(unchosen.values())} for products that nobody chose; "
                "if they are none, rename their columns"
            )
        self.names |= unchosen
        return {
            stem: {key: column for key, column in each.items() if key in self.names}
            for stem, each in found.items()
        }

    def _is_about_a_product(self, heading: str) -> bool:
        """`price_before_tea` is no price of a product called `before_tea`."""
        words = re.split(_GAP, heading)
        return len(words) > 2 and any(column_key(word) in self.names for word in words)

    def read(self) -> Choices:
        table = self.table
        self._check_products()
        check_limit("choices times products", len(table) * len(self.names), MAX_ENTRIES)
        place = {key: position for position, key in enumerate(self.names)}
        bought = np.array([place.get(column_key(name), -1) for name in self.chosen.names])
        bought, rows = bought[self.chosen.codes], np.arange(len(table))
        offered = np.column_stack([self._offered(key) for key in self.names])
        if (odd := (bought >= 0) & ~offered[rows, bought]).any():
            row = int(np.argmax(odd))
            cause = f"{table.cell(row, self.chosen_column)!r} is chosen, but is not available"
            raise table.error(cause, row, self.chosen_column)
        offer = np.cumsum(offered).reshape(offered.shape) - 1
        product = Levels(np.nonzero(offered)[1], list(self.names.values()))
        product = product.take(np.arange(len(product.codes)))
        attributes = {
            name: product if name == PRODUCT else self._attribute(name, offered, offer)
            for name in self.options.attribute_names
        }
        respondent, weight, count = self.roles.values()
        times = np.ones(len(table)) if count is None else columns.counts(table, count)
        outcomes = Outcomes(rows, np.where(bought < 0, -1, offer[rows, bought]), times)
        self.used += [column for each in self.found.values() for column in each.values()]
        table.spelling.record("available", [self.available] * bool(self.found[self.available]))
        table.note_unused(self.used, columns.UNUSED_ADVICE)
        return Choices(
            np.r_[0, np.cumsum(offered.sum(axis=1))],
            outcomes.where(times > 0),
            product,
            attributes,
            None if respondent is None else columns.identifiers(table, respondent, "respondent"),
            table.weights(weight),
            table.source,
        )

    def _check_products(self) -> None:
        """Every name in `chosen` must be a product with columns, or mean no purchase."""
        table, nothing = self.table, self.options.no_purchase_name
        described = {key for stem in self.stems for key in self.found[stem]}
        if not any(self.found.values()) and all(flag(n) is not None for n in self.names.values()):
            table.require("transaction")  # a long table, then, whose key we were not told
            table.require(PRODUCT)
        if nothing is not None and nothing not in self.chosen.names:
            hint = suggestion(nothing, self.chosen.names)
            cause = f"the no-purchase name {nothing!r} never occurs{hint}"
            raise table.error(cause, column=self.chosen_column)
        for key, name in list(self.names.items()):
            if key in described or key in self.found[self.available]:
                continue
            if nothing is None and columns.sounds_like_nothing(name):
                table.warn(f"taking {name!r} for no purchase; --no-purchase {name!r} says so")
                del self.names[key]
            elif described or name.lower() in NO_ANSWER:
                example = f"{self.stems[0] if self.stems else self.available}.{name}"
                raise table.error(
                    f"{name!r} has no column such as {example!r}; if it means that nothing was "
                    f"bought, give --no-purchase {name!r}",
                    self._first_row(name),
                    self.chosen_column,
                )
        if not self.names:
            raise table.error("no product is ever chosen", column=self.chosen_column)

    def _offered(self, key: str) -> Bools:
        """By its availability column, or else wherever the product has some attribute."""
        if (column := self.found[self.available].get(key)) is not None:
            return self.table.flags(column)
        filled = [
            ~np.isnan(self.table.numbers(column, blank=np.nan))
            if not self.options.is_text(stem, self.table, list(self.found[stem].values()))
            else self.table.filled(column)
            for stem in self.stems
            if (column := self.found[stem].get(key)) is not None
        ]
        return np.any(filled, axis=0) if filled else np.ones(len(self.table), dtype=bool)

    def _columns_of(self, name: str) -> Sequence[int | None]:
        """For each product. A column under the bare name holds for all of them."""
        own = self.found.get(name)
        if own:
            return [own.get(key) for key in self.names]
        if (shared := self.table.find(name)) is None:
            example = f"{name}.{next(iter(self.names.values()))}"
            hint = suggestion(example, self.table.header)
            raise self.table.error(f"there is no column {name!r} or {example!r}{hint}")
        self.used.append(shared)
        return [shared] * len(self.names)

    def _attribute(self, name: str, offered: Bools, offer: Ints) -> Floats | Levels:
        values = np.zeros(offered.sum())
        if name == CONSTANT:
            return values + 1
        sources = self._columns_of(name)
        is_text = self.options.is_text(name, self.table, [c for c in sources if c is not None])
        if lacking := [p for p, c in zip(self.names.values(), sources, strict=True) if c is None]:
            if is_text:
                raise self.table.error(f"there is no column {f'{name}.{lacking[0]}'!r}")
            self.table.warn(
                f"taking {name!r} as 0 for {listed(lacking)}; "
                f"if it is not, add a column such as {f'{name}.{lacking[0]}'!r}"
            )
        places, parts = [], []
        for column, rows, numbers in zip(sources, offered.T, offer.T, strict=True):
            if column is not None and rows.any():
                part = columns.attribute_values(only(self.table, rows), column, is_text)
                if isinstance(part, Levels):
                    places.append(numbers[rows])
                    parts.append(part)
                else:
                    values[numbers[rows]] = part
        return columns.merged(parts).take(np.argsort(np.concatenate(places))) if parts else values
