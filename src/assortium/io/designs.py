"""The design file: attributes, their levels, and the outside option."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, model_validator

from assortium.errors import InputError, suggestion
from assortium.formats.documents import KeyFault, OneOrMore, Schema, as_list, open_document
from assortium.formats.numbers import is_number, parse_number
from assortium.formats.text import GUESS, FilePath, Spelling, column_key
from assortium.limits import MAX_MAGNITUDE
from assortium.models.conjoint import Design, Level, amount_of, check_design_size, neighbours
from assortium.models.prohibitions import Allowed, Prohibition


def _within_limit(amount: float) -> float:
    if abs(amount) > MAX_MAGNITUDE:
        raise ValueError(f"{amount:g} is beyond the limit of {MAX_MAGNITUDE:g}")
    return amount


_Amount = Annotated[float, Field(allow_inf_nan=False), AfterValidator(_within_limit)]


class _Worth(Schema):
    name: str = ""
    column: OneOrMore[str] = []
    times: _Amount = 1.0

    @model_validator(mode="after")
    def _times_has_a_column(self) -> Self:
        if "times" in self.model_fields_set and not self.column:
            raise KeyFault("times", "there is no 'column' to multiply")
        return self


class _Level(_Worth):
    name: str = Field(min_length=1)
    revenue: _Amount = 0.0


def _entries(value: Any) -> Any:
    return value if isinstance(value, dict) else as_list(value)


class _Design(Schema):
    # Levels come in several forms, so each is parsed by itself, and its faults name the form meant.
    attributes: dict[str, Annotated[Any, BeforeValidator(_entries)]] = Field(min_length=1)
    no_purchase: str | None = None
    competitors: list[Annotated[Any, BeforeValidator(_entries)]] = []
    base_revenue: _Amount = 0.0
    prohibit: list[Any] = []
    one_price: Annotated[bool | str, Field(union_mode="left_to_right")] = True


_REVENUE: TypeAdapter[float] = TypeAdapter(_Amount)
_LEVEL, _WORTH = TypeAdapter(_Level), TypeAdapter(_Worth)


def read_design(source: FilePath | Mapping[str, Any], spelling: Spelling = GUESS) -> Design:
    """Read a design from its file, or from a dict with the same keys."""
    return _Reader(source, spelling).design()


class _Reader:
    def __init__(self, source: FilePath | Mapping[str, Any], spelling: Spelling) -> None:
        self.document = open_document(source, "design", spelling)
        self.parsed = self.document.parse(_Design)
        self.sizes = list(map(len, self.parsed.attributes.values()))
        if not self.parsed.prohibit:
            with self.document.at("attributes"):
                check_design_size(math.prod(self.sizes), len(self.sizes), respondents=1)
        own = {name: self._levels(name) for name in self.parsed.attributes}
        uses = Counter(level.name for levels in own.values() for level, _ in levels)
        self.attributes: dict[str, list[Level]] = {name: [] for name in own}
        self.known: dict[str, tuple[str, Level]] = {}
        for attribute, levels in own.items():
            for level, is_own_column in levels:
                level = level._replace(shared=uses[level.name] > 1)
                if is_own_column:
                    level = level._replace(columns=(level.written(attribute),))
                self.attributes[attribute].append(level)
                self.known.setdefault(f"{attribute}={level.name}", (attribute, level))
                self.known[level.written(attribute)] = attribute, level

    def design(self) -> Design:
        rivals = [self._competitor(number) for number in range(len(self.parsed.competitors))]
        outside, revenue = self.parsed.no_purchase, self.parsed.base_revenue
        return Design(self.attributes, rivals, outside, revenue, self._allowed(), self._price())

    def _attribute(self, name: object) -> str | None:
        alike = (each for each in self.attributes if column_key(each) == column_key(str(name)))
        return str(name) if name in self.attributes else next(alike, None)

    def _price(self) -> str | None:
        if isinstance(named := self.parsed.one_price, bool):
            return self._attribute("price") if named else None
        if (found := self._attribute(named)) is None:
            cause = f"give true, false or an attribute{suggestion(named, self.attributes)}"
            raise self.document.error(("one_price",), cause)
        return found

    def _allowed(self) -> Allowed | None:
        if not self.parsed.prohibit:
            return None
        places = {
            (attribute, level): (number, place)
            for number, (attribute, levels) in enumerate(self.attributes.items())
            for place, level in enumerate(levels)
        }
        prohibitions: list[Prohibition] = []
        for number, entry in enumerate(self.parsed.prohibit):
            with self.document.at("prohibit", number):
                prohibitions.append(frozenset(places[each] for each in self._prohibited(entry)))
        with self.document.at("prohibit"):
            allowed = Allowed(self.sizes, prohibitions)
            if not allowed.count:
                raise InputError("every combination of levels is prohibited")
            check_design_size(allowed.count, len(self.sizes), respondents=1)
        return allowed

    def _prohibited(self, entry: Any) -> list[tuple[str, Level]]:
        """The levels that may not go together, each with its attribute."""
        if isinstance(entry, Mapping):
            pairs = list(entry.items())
        elif isinstance(entry, list | tuple):
            pairs = [(None, name) for name in entry]
        else:  # [a, b] alone could mean either of them, or both together
            raise InputError("a prohibition is a list of levels, as in prohibit: [[large, p10]]")
        if not pairs or not all(isinstance(name, str | int | float) for _, name in pairs):
            raise InputError("give the names of the levels that may not go together")
        found: dict[str, Level] = {}
        for key, name in pairs:
            attribute, level = self._level(str(name) if key is None else f"{key}={name}")
            if found.setdefault(attribute, level) != level:
                raise InputError(
                    f"{found[attribute].name!r} and {level.name!r} are both levels of "
                    f"{attribute!r}, so no candidate has both; give each a prohibition of its own"
                )
        return list(found.items())

    def _level(self, name: str) -> tuple[str, Level]:
        if name not in self.known:
            self._named(name)  # which knows the likely mistakes
            raise InputError(f"there is no level {name!r}{suggestion(name, self.known)}")
        return self.known[name]

    def _levels(self, attribute: str) -> list[tuple[Level, bool]]:
        """Each level, and whether its name is also its column."""
        entries, keys = self.parsed.attributes[attribute], ("attributes", attribute)
        levels = []
        if isinstance(entries, dict):
            for name, value in entries.items():
                revenue = self.document.check(_REVENUE, value, *keys, name)
                levels.append((Level(name, revenue=revenue), True))
        else:
            for number, entry in enumerate(entries):
                bare = not isinstance(entry, dict)
                found = self.document.check(
                    _LEVEL, {"name": entry} if bare else entry, *keys, number
                )
                levels.append(
                    (Level(found.name, (*found.column,), found.times, found.revenue), bare)
                )
        if not levels:
            raise self.document.error(keys, "it has no levels")
        if len({level.name for level, _ in levels}) < len(levels):
            raise self.document.error(keys, "a level is listed twice")
        return levels

    def _competitor(self, number: int) -> list[Level]:
        entries, keys = self.parsed.competitors[number], ("competitors", number)
        given = dict(entries if isinstance(entries, dict) else enumerate(entries))
        with self.document.at(*keys):
            owners = self._by_key(entries) if isinstance(entries, dict) else self._by_name(entries)
        found = []
        for (key, entry), owner in zip(given.items(), owners, strict=True):
            if isinstance(entry, dict):  # a worth that is written out
                worth = self.document.check(_WORTH, entry, *keys, key)
                found.append(Level(worth.name, (*worth.column,), worth.times))
            else:
                with self.document.at(*keys):
                    found.append(self._rival_level(owner, entry))
        named = list(filter(None, owners))
        if len(set(named)) < len(named) or len(found) < len(self.attributes):
            raise self.document.error(keys, "give one level of each attribute")
        return found

    def _by_key(self, entries: dict[str, Any]) -> list[str | None]:
        """Each entry's attribute. Further keys may add worths, once every attribute is there."""
        owners = list(map(self._attribute, entries))
        for key, owner in zip(entries, owners, strict=True):
            if owner is None and not set(owners) >= set(self.attributes):
                raise InputError(f"there is no attribute {key!r}{suggestion(key, self.attributes)}")
        return owners

    def _by_name(self, entries: list[Any]) -> list[str | None]:
        """Each entry's attribute: that of its level, or else of its place, or the one left over."""
        owners = [None if isinstance(entry, dict) else self._owner(entry) for entry in entries]
        for entry, owner, placed in zip(entries, owners, self.attributes, strict=False):
            levels = self.attributes[placed]
            if owner not in (None, placed) and is_number(entry) and is_number(levels[0].name):
                raise InputError(
                    f"{entry} could be the {placed} or the {owner}; write the competitor by "
                    f"attribute, as in {{{placed}: {entry}, ...}}"
                )
        unowned = [place for place, owner in enumerate(owners) if owner is None]
        left = [attribute for attribute in self.attributes if attribute not in owners]
        is_in_order = [list(self.attributes).index(each) for each in left] == unowned
        if is_in_order or len(left) == len(unowned) == 1:
            for place, attribute in zip(unowned, left, strict=True):
                owners[place] = attribute
        return owners

    def _owner(self, entry: object) -> str | None:
        attribute, written, _ = str(entry).partition("=")
        if isinstance(entry, str) and written and attribute in self.attributes:
            return attribute
        owner, _ = self._named(entry)
        return owner if entry in self.known else None

    def _rival_level(self, attribute: str | None, entry: object) -> Level:
        """One of the attribute's own levels, or another amount of it, or else a column."""
        if attribute is None or not isinstance(entry, str):
            return self._named(entry)[1]
        name, levels = entry.removeprefix(f"{attribute}="), self.attributes[attribute]
        amount = parse_number(name, ".")
        own = [level for level in levels if level.name == name] or [
            level
            for level in levels
            if amount is not None and parse_number(level.name, ".") == amount
        ]
        if own:
            return own[0]._replace(attribute=attribute)
        if amount is not None and (linear := _along_one_coefficient(attribute, levels, amount)):
            return linear
        if amount is None and any(name in level.columns for level in levels):
            self._named(name)  # which refuses it
        is_shared = any(level.name == name for _, level in self.known.values())
        level = Level(name, shared=is_shared, attribute=attribute)
        return level._replace(columns=(level.written(attribute),))

    def _named(self, name: object) -> tuple[str, Level]:
        """A level and its attribute. Any other name is a column, such as a rival's own brand."""
        if not isinstance(name, str):
            raise InputError("give one level of each attribute")
        if name in self.known:
            return self.known[name]
        for written, (_, level) in reversed(self.known.items()):
            if name == level.name:
                raise InputError(
                    f"{name!r} is a level of several attributes; write it as {written}"
                )
            if name in level.columns:
                raise InputError(f"{name!r} is a column; name one of its levels, such as {written}")
        return name, Level(name, (name,))


def _along_one_coefficient(attribute: str, levels: list[Level], amount: float) -> Level | None:
    """Where every level is a multiple of the same columns, any amount is one too."""
    columns = {level.columns for level in levels} - {()}
    is_own = any(level.columns == (level.written(attribute),) for level in levels)
    if len(columns) != 1 or is_own:
        return None
    times = [level.times if level.columns else 0.0 for level in levels]
    named = [each for each in map(amount_of, levels) if each is not None]
    if len(set(named)) == len(levels) > 1:  # names in dollars may stand for times in hundreds
        amount = sum(times[place] * weight for place, weight in neighbours(named, amount))
    elif len(levels) == 1 and any(named):
        amount *= times[0] / named[0]
    return Level("", columns.pop(), amount)
