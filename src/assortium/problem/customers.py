"""What is known of each row of customers beside their preferences."""

import re
from typing import Any, NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.errors import InputError, described
from assortium.formats.numbers import spell
from assortium.formats.values import is_missing
from assortium.limits import MAX_SEGMENTS, check_limit
from assortium.problem.products import is_ordered

NO_SEGMENT = "(blank)"


class Segments(NamedTuple):
    """Row k of the customers is in the segment `names[codes[k]]`."""

    column: str
    names: tuple[str, ...]
    codes: Ints

    @classmethod
    def from_codes(cls, column: str, names: list[str], codes: Ints) -> "Segments":
        """With the names put in order, and a name for those that are empty."""
        names = [name or NO_SEGMENT for name in names]
        check_limit("segments", len(set(names)), MAX_SEGMENTS)
        ordered = sorted(set(names), key=lambda name: (name == NO_SEGMENT, _natural(name), name))
        place = {name: code for code, name in enumerate(ordered)}
        return cls(column, tuple(ordered), np.array([place[n] for n in names], np.int32)[codes])

    @classmethod
    def of(cls, labels: Any, count: int) -> "Segments | None":
        """From a label for each of `count` customers."""
        if labels is None or isinstance(labels, Segments):
            return labels
        if not is_ordered(labels) or getattr(labels, "ndim", 1) != 1:
            raise InputError(f"segment must be a label for each customer, not {described(labels)}")
        known: dict[str, int] = {}
        codes = np.array([known.setdefault(_text(each), len(known)) for each in labels], np.int32)
        if len(codes) != count:
            raise InputError(f"segment has {len(codes):,} labels for {count:,} customers")
        return cls.from_codes(str(getattr(labels, "name", None) or "segment"), list(known), codes)

    def select(self, keep: Bools) -> "Segments":
        return self._replace(codes=self.codes[keep])


class Traits(NamedTuple):
    """A table's columns about its customers. The weights include the counts."""

    weights: Floats | None = None
    segments: Segments | None = None
    counts: Ints | None = None
    respondents: Ints | None = None


def kept(
    segments: Segments | None, counts: Ints | None, respondents: Ints | None, keep: Bools
) -> dict[str, Any]:
    """The fields of a problem that follow its rows."""
    return {
        "segments": None if segments is None else segments.select(keep),
        "counts": None if counts is None else counts[keep],
        "respondents": None if respondents is None else np.unique_inverse(respondents[keep])[1],
    }


def _text(label: object) -> str:
    if is_missing(label):
        return ""
    return spell(float(label)) if isinstance(label, float | np.floating) else str(label)


def _natural(name: str) -> list[Any]:
    """So that 2 comes before 10."""
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]
