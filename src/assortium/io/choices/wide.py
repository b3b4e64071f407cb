"""Choices in wide form: a row for each choice or period, and columns such as `price.tea`."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.errors import InputError, listed, suggestion
from assortium.formats.cells import NO_ANSWER, flag
from assortium.formats.numbers import is_number
from assortium.formats.table import InputTable
from assortium.formats.text import column_key
from assortium.io.choices import answers, columns
from assortium.io.choices.answers import MISSING
from assortium.io.choices.headings import Stems, in_order, name_key
from assortium.io.choices.listing import Listing, Source
from assortium.io.choices.options import ChoiceOptions
from assortium.io.choices.roles import Columns
from assortium.limits import MAX_ENTRIES, check_limit
from assortium.models.attributes import CONSTANT, PRODUCT
from assortium.problem.choices import Levels

# Stems that have a role without being named for it.
_USUAL = {
    "chosen": ("chosen", "choice"),
    "count": ("count", "units", "quantity", "qty", "sold", "move"),
    "share": ("share",),
    PRODUCT: (PRODUCT, "item"),
    "available": ("available",),
}
_AMOUNTS = "chosen", "count", "share"
_PERIODS = "period", "week", "date", "day", "month"
_BLANK, _UNANSWERED, _LEFT = -1, -2, -3  # in place of the slot picked


class WideForm:
    """Each option has a slot among the columns of a stem. `slots` holds their names by key."""

    def __init__(self, table: InputTable, options: ChoiceOptions, found: Columns) -> None:
        self.table, self.options, self.found = table, options, found
        self.used = {*found.key, *found.roles.values()}
        self.stems = [name for name in options.attribute_names if name not in (PRODUCT, CONSTANT)]
        self.roles = self._role_stems()
        self.answer = found.answer or next((role for role in _AMOUNTS if role in self.roles), None)
        self.slots: dict[str, str] = {}
        self.own: dict[str, dict[str, int]] = {}  # each stem's column for each slot
        self.nothing = options.no_purchase_name

    def _role_stems(self) -> dict[str, str]:
        roles, given = {}, self.table.spelling.headings
        answered = self.found.answer is not None or any(map(given, _AMOUNTS))
        for role, usual in _USUAL.items():
            if role in self.found.roles or (role in _AMOUNTS and answered and not given(role)):
                continue
            stems = given(role) or [
                each for each in usual if each not in map(column_key, self.stems)
            ]
            if not given(role):
                stems = [stem for stem in stems if self._stands_for(role, stem)]
            elif not Stems(self.table, stems, self.used).names():
                continue
            if len(stems) > 1:
                cause = f"{listed(stems)} could each be the {role}; give --column {role}={stems[0]}"
                raise self.table.error(f"{cause}, or the other")
            if stems and not (role in _AMOUNTS and self.found.answer):
                roles[role] = stems[0]
                self.table.spelling.record(role, stems)
        return roles

    def _stands_for(self, role: str, stem: str) -> bool:
        """Unasked: `item1` and `item2` are places, but `item_count` and `item_name` are not."""
        names = Stems(self.table, [stem], self.used).names().values()
        if role == PRODUCT and not all(len(name) == 1 or name.isdigit() for name in names):
            return False
        return len(names) >= (1 if role == "available" else 2)

    def listing(self) -> Listing:
        assert self.answer is not None
        table, roles = self.table, dict(self.found.roles)
        column = roles.pop(self.answer, None)
        picked = [each for each in (column, roles.get("worst")) if each is not None]
        picks = [answers.names(table, each) for each in picked]
        picks = self._find_slots(picks, picked)
        rows, width = np.arange(len(table)), len(self.slots)
        check_limit("choices times products", len(table) * width, MAX_ENTRIES)
        slot = np.tile(np.arange(width, dtype=np.int32), len(table))
        owner = np.repeat(rows, width)
        product = self._products(slot)
        if picks:
            scores = [
                self._scores(*each, product).ravel() for each in zip(picks, picked, strict=True)
            ]
        else:
            scores = [self._amounts(self.answer)]
        respondent, period = self.found.respondent(table), self._period()
        is_nothing = np.array([key == name_key(self.nothing or "") for key in self.slots])
        listing = Listing(
            table.only(owner),
            replace(self.options, no_purchase=None),
            owner,
            self.answer if self.answer in _AMOUNTS else "chosen",
            column,
            scores[0],
            {role: column for role, column in roles.items() if role != "available"},
            self.used,
            self.roles[self.answer] if column is None else table.header[column],
            product=product,
            respondent=respondent and respondent.take(owner),
            attributes={
                name: self._source(name, len(slot)) for name in self.options.attribute_names
            },
            slot=slot,
            period=period[owner],
            nothing=is_nothing[slot] if is_nothing.any() else None,
        )
        self.used.update(column for each in self.own.values() for column in each.values())
        if len(scores) > 1:
            both = answers.best_and_worst(listing, scores[0], scores[1], picked[1])
            listing = replace(listing, scores=both)
        return replace(listing, unavailable=self._unavailable(listing))

    def _find_slots(self, picks: list[Levels], picked: list[int]) -> list[Levels]:
        """Slots are what the answers name, and what the headings do. Gives the picks as slots."""
        stems = Stems(self.table, [*self.stems, *self.roles.values()], self.used)
        names = [name for each in picks for name in each.names if name not in ("", MISSING)]
        if PRODUCT in self.roles or not picks or self.answer == "position":
            stem = self.roles.get(PRODUCT) or self.roles.get(self.answer or "")
            self.slots = stems.names(stem)
            self.own = stems.columns(self.slots)
        else:
            renamed = stems.as_headed(name for name in names if name != self.nothing)
            picks = [
                columns.merged([Levels(c, [renamed.get(n, n) for n in own])]) for c, own in picks
            ]
            self._slots_of_answers(stems, picks, picked)
        self._add_no_purchase(stems, names, picked)
        if not self.slots.keys() - {name_key(self.nothing or "")}:
            if self.answer == "position":
                self.table.require("transaction")
            raise self.table.error("no product is ever chosen", column=next(iter(picked), None))
        return picks

    def _slots_of_answers(self, stems: Stems, picks: list[Levels], picked: list[int]) -> None:
        for each, column in zip(picks, picked, strict=True):
            for name in each.names:
                is_product = name not in ("", MISSING, self.nothing)
                if is_product and (first := self.slots.setdefault(name_key(name), name)) != name:
                    raise self._fault(f"{first!r} is also spelled {name!r}", each, name, column)
        unchosen = stems.unchosen(self.slots, self.stems, self.roles.get("available"))
        unchosen.pop(name_key(self.nothing or ""), None)
        self.own = stems.columns(self.slots | unchosen)
        described = {key for each in self.own.values() for key in each}
        if not described and all(
            flag(name) is not None or (self.stems and is_number(name))
            for name in self.slots.values()
        ):
            self.table.require("transaction")  # a long table, then, whose key we were not told
            self.table.require(PRODUCT)
        for each, column in zip(picks, picked, strict=True):
            for name in each.names:
                if name_key(name) in self.slots.keys() - described:
                    self._place_undescribed(name, each, column, unchosen)
        if unchosen:
            self.table.warn(
                f"taking {listed(unchosen.values())} for products that nobody chose; "
                "if they are none, rename their columns"
            )
        self.slots |= unchosen

    def _place_undescribed(
        self, name: str, picks: Levels, column: int, unchosen: dict[str, str]
    ) -> None:
        """A name with no columns is no purchase, a code, or a product with no attributes."""
        described = {key for stem in self.stems for key in self.own[stem]}
        if self.nothing is None and columns.sounds_like_nothing(name):
            if name not in self.table.spelling.codes.values():
                self.table.warn(f"taking {name!r} for no purchase; --no-purchase {name!r} says so")
            self.nothing = self.slots.pop(name_key(name))
        elif unchosen and not described & self.slots.keys():
            codes = in_order(list(self.slots.values()))
            pairs = ",".join(
                map("=".join, zip(codes, in_order(list(unchosen.values())), strict=False))
            )
            cause = (
                f"{name!r} is none of {listed(unchosen.values())}; say what each code stands for"
            )
            raise self._fault(f"{cause}, as in --codes {pairs}", picks, name, column)
        elif described or name.lower() in NO_ANSWER:
            example = f"{next(iter(self.stems), 'available')}.{name}"
            cause = (
                f"{name!r} has no column such as {example!r}; if it means that nothing was "
                f"bought, give --no-purchase {name!r}, and if no answer, --missing {name!r}"
            )
            raise self._fault(cause, picks, name, column)

    def _add_no_purchase(self, stems: Stems, names: list[str], picked: list[int]) -> None:
        """Its slot need have no columns."""
        if self.nothing is None:
            return
        key = name_key(self.nothing)
        own = stems.columns({key: self.nothing})
        if self.nothing not in names and not any(own.values()):
            hint = suggestion(self.nothing, [*names, *self.slots.values()])
            cause = f"the no-purchase name {self.nothing!r} never occurs{hint}"
            raise self.table.error(cause, column=next(iter(picked), None))
        self.slots[key] = self.nothing
        self.own = {stem: each | own[stem] for stem, each in self.own.items()}

    def _fault(self, cause: str, cells: Levels, name: str, column: int) -> InputError:
        return self.table.error(
            cause, int(np.argmax(cells.codes == cells.names.index(name))), column
        )

    def _products(self, slot: Ints) -> Levels:
        """The slots themselves, unless columns such as `item1` say what stood in each."""
        if PRODUCT not in self.roles:
            return Levels(slot, list(self.slots.values()))
        own, blank = self.own[self.roles[PRODUCT]], np.zeros(len(self.table), np.int32)
        parts = [
            answers.names(self.table, own[key]) if key in own else Levels(blank, [name])
            for key, name in self.slots.items()
        ]
        codes, names = columns.merged(parts)
        return Levels(codes.reshape(len(parts), -1).T.ravel(), names)

    def _scores(self, picks: Levels, column: int, product: Levels) -> Floats:
        """A row for each row of the table, and a column for each slot."""
        keys, width = list(self.slots), len(self.slots)
        slots = {key: place for place, key in enumerate(keys)}
        if self.answer == "position":
            products = in_order([key for key in keys if key != name_key(self.nothing or "")])
            slots = {str(place + 1): keys.index(key) for place, key in enumerate(products)}
            slots |= {"0": _UNANSWERED, str(len(products) + 1): _LEFT}
        if self.nothing is not None:
            slots[name_key(self.nothing)] = keys.index(name_key(self.nothing))
        slots |= {
            "": _UNANSWERED if self.answer != "chosen" else _BLANK,
            name_key(MISSING): _UNANSWERED,
        }
        slot = np.array([slots.get(name_key(name), width) for name in picks.names])[picks.codes]
        chosen = slot[:, None] == np.arange(width)
        if PRODUCT in self.roles and self.answer != "position":
            known = {name: code for code, name in enumerate(product.names) if name}
            named = np.array([known.get(name, -1) for name in picks.names])[picks.codes]
            by_name = product.codes.reshape(-1, width) == named[:, None]
            if (by_name.any(axis=1) | (slot < 0)).all() or (slot == width).any():
                chosen = by_name
        if (odd := (slot >= 0) & ~chosen.any(axis=1)).any():
            name = picks.names[picks.codes[row := int(np.argmax(odd))]]
            cause = (
                f"{name!r} is not among this row's options; if it means that nothing was bought, "
                f"give --no-purchase {name!r}, and if no answer, --missing {name!r}"
            )
            raise self.table.error(cause, row, column)
        return np.where((slot == _UNANSWERED)[:, None], np.nan, chosen)

    def _by_slot(self, role: str, read: Callable[[int], Floats | Bools], absent: float) -> Floats:
        own, rest = self.own[self.roles[role]], np.full(len(self.table), absent)
        return np.column_stack(
            [read(own[key]) if key in own else rest for key in self.slots]
        ).ravel()

    def _amounts(self, role: str) -> Floats:
        table = self.table
        if role == "chosen":
            return self._by_slot(role, lambda column: answers.marks(table, column), 0.0)
        # Where nothing else can say so, an empty cell means that the product was not stocked.
        blank = 0.0 if self.stems or "available" in self.roles or self.options.shelf else np.nan
        return self._by_slot(role, lambda column: answers.sales(table, column, blank), 0.0)

    def _unavailable(self, listing: Listing) -> Bools:
        """By the availability column, or else wherever all of a product's own cells are empty."""
        absent = np.zeros(len(listing), dtype=bool)
        assert listing.slot is not None and listing.product is not None
        if PRODUCT in self.roles:
            absent = np.array([n.lower() in NO_ANSWER for n in listing.product.names])[
                listing.product.codes
            ]
        elif stems := [stem for stem in self.stems if self.own[stem]]:
            described = np.array(
                [any(key in self.own[stem] for stem in stems) for key in self.slots]
            )
            absent = described[listing.slot] & ~listing.marked(listing.nothing)
            for stem in stems:
                absent[absent] = self._empty(stem)[absent]
        if "available" not in self.roles:
            return absent
        said = self._by_slot("available", self.table.flags, np.nan)
        return np.where(np.isnan(said), absent, said == 0)

    def _empty(self, stem: str) -> Bools:
        table = self.table

        def is_empty(column: int) -> Bools:
            if self.options.is_categorical(stem) or not table.is_numeric(column):
                return ~table.filled(column)
            return np.isnan(columns.attribute_numbers(table, column, np.nan))

        own, rest = self.own[stem], np.ones(len(table), dtype=bool)
        return np.column_stack(
            [is_empty(own[key]) if key in own else rest for key in self.slots]
        ).ravel()

    def _period(self) -> Ints:
        dated = [column for name in _PERIODS if (column := self.table.find(name)) is not None]
        key = self.found.key or (dated[:1] if self.found.answer is None else [])
        self.used.update(key)
        return self.table.labels(*key, required=False).codes if key else np.arange(len(self.table))

    def _source(self, name: str, rows: int) -> Source:
        """A column under the bare name holds for all products."""
        if name in (PRODUCT, CONSTANT):
            return np.ones(rows)
        products = {key: each for key, each in self.slots.items() if each != self.nothing}
        if not (own := self.own[name]):
            if (shared := self.table.find(name)) is None:
                example = f"{name}.{next(iter(products.values()))}"
                hint = suggestion(example, self.table.header)
                raise self.table.error(f"there is no column {name!r} or {example!r}{hint}")
            self.used.add(shared)
            return [shared if key in products else None for key in self.slots]
        if lacking := [each for key, each in products.items() if key not in own]:
            example = f"{name}.{lacking[0]}"
            if self.options.is_categorical(name) or not any(
                map(self.table.is_numeric, own.values())
            ):
                raise self.table.error(f"there is no column {example!r}")
            self.table.warn(
                f"taking {name!r} as 0 for {listed(lacking)}; "
                f"if it is not, add a column such as {example!r}"
            )
        return [own.get(key) for key in self.slots]
