"""The design file: attributes, their levels, and the outside option."""

from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, model_validator

from assortium.choice.conjoint import Design, Level, check_design_size
from assortium.errors import InputError
from assortium.formats.documents import KeyFault, OneOrMore, Schema, as_list, open_document
from assortium.formats.text import GUESS, FilePath, Spelling
from assortium.limits import MAX_MAGNITUDE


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


_REVENUE: TypeAdapter[float] = TypeAdapter(_Amount)
_LEVEL, _WORTH = TypeAdapter(_Level), TypeAdapter(_Worth)


def read_design(source: FilePath | Mapping[str, Any], spelling: Spelling = GUESS) -> Design:
    """Read a design from its file, or from a dict with the same keys."""
    return _Reader(source, spelling).design()


class _Reader:
    def __init__(self, source: FilePath | Mapping[str, Any], spelling: Spelling) -> None:
        self.document = open_document(source, "design", spelling)
        self.parsed = self.document.parse(_Design)
        with self.document.at("attributes"):
            check_design_size(list(map(len, self.parsed.attributes.values())), respondents=1)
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
        return Design(self.attributes, rivals, self.parsed.no_purchase, self.parsed.base_revenue)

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
