"""The design file: attributes, their levels, and the outside option."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, model_validator

from assortium.errors import InputError, suggestion
from assortium.formats.documents import KeyFault, OneOrMore, Schema, as_list, open_document
from assortium.formats.text import GUESS, FilePath, Spelling
from assortium.limits import MAX_MAGNITUDE
from assortium.models.conjoint import Design, Level, check_design_size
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
        return Design(self.attributes, rivals, outside, revenue, self._allowed())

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
        found = []
        for key, entry in entries.items() if isinstance(entries, dict) else enumerate(entries):
            if isinstance(entry, dict):  # a level that no candidate has, such as another price
                worth = self.document.check(_WORTH, entry, *keys, key)
                found.append((str(key), Level(worth.name, (*worth.column,), worth.times)))
            else:
                with self.document.at(*keys):
                    found.append(self.known.get(f"{key}={entry}") or self._named(entry))
        if len({owner for owner, _ in found}) < len(found) or len(found) < len(self.attributes):
            raise self.document.error(keys, "give one level of each attribute")
        return [level for _, level in found]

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
