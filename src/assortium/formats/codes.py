"""Lists and codes as a caller writes them: `9,-99` and `1=yes,2=no`."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Mapping
from numbers import Real

from assortium.errors import InputError, described
from assortium.formats.numbers import parse_number, spell

Values = str | float | Iterable[str | float]
Codes = str | Iterable[str] | Mapping[str, str | float] | Mapping[int, str | float]

_NUMBERED = re.compile(r"(\d{1,2}) ?[-–=.:)(] ?[^\W\d_].*|.*[^\W\d_] ?\((\d{1,2})\)", re.DOTALL)


def number_in(label: str) -> str | None:
    """The code that a label shows, as in `5 - Very likely` or `Very likely (5)`."""
    match = _NUMBERED.fullmatch(label)
    return (match[1] or match[2]) if match else None


def code_key(cell: str) -> str:
    """What two spellings of a code have in common: `9.0` is `9`, and `Yes` is `yes`."""
    number = parse_number(cell, "," if "," in cell else ".")
    text = unicodedata.normalize("NFKC", cell).casefold().replace("’", "'")
    return (text.rstrip(".") or text) if number is None else spell(number)


def texts_of(given: object, what: str) -> tuple[str, ...]:
    """One value or several, each as text."""
    if given is None:
        return ()
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
    values = list(given) if several else [given]  # type: ignore[call-overload]
    for value in values:
        if not isinstance(value, str | Real) or not str(value).strip():
            raise InputError(f"--{what} takes text or numbers, not {described(value)}")
    return tuple(str(value).strip() for value in values)


def comma_separated(texts: Iterable[str]) -> list[str]:
    """The parts of each text. Quotes keep a comma in a part, as in CSV."""
    rows = (
        next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True)) for text in texts
    )
    return [part.strip() for row in rows for part in row if part.strip()]


def code_pairs(codes: object) -> tuple[str, ...]:
    """A `CODE=MEANING` for each code, from any of the forms of `Codes`."""
    if isinstance(codes, Mapping):
        codes = ["=".join(texts_of([*pair], "codes")) for pair in codes.items()]
    pairs: dict[str, tuple[str, str]] = {}
    for text in texts_of(codes, "codes"):
        for code, meaning in _split(text):
            if pairs.setdefault(code_key(code), (code, meaning))[1] != meaning:
                raise InputError(f"--codes gives {code!r} two meanings")
    return tuple(map("=".join, pairs.values()))


def _split(text: str) -> list[tuple[str, str]]:
    """Either side may hold commas: a number is a whole code, and else the first comma divides."""
    first, *middle = text.split("=")
    parts = [first]
    for part in middle[:-1]:
        meaning, _, code = part.rpartition(",")
        parts += (
            [meaning, code] if parse_number(code, ".") is not None else part.partition(",")[::2]
        )
    parts = [part.strip() for part in parts + middle[-1:]]
    if not middle or not all(parts):
        raise InputError(f"--codes takes CODE=MEANING, as in 1=yes,2=no, not {text[:60]!r}")
    return list(zip(parts[::2], parts[1::2], strict=True))
