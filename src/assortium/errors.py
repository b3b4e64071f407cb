"""The errors that Assortium raises on purpose, and its warning."""

import sys
import warnings
from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice
from types import FrameType


class InputError(ValueError):
    """The caller's data or settings are wrong. The message says where and why."""


class SolverError(RuntimeError):
    """A solver could not run, or returned something that failed verification."""


class InputWarning(UserWarning):
    """The input was read, but may not be what it was taken for. The message says what to do."""


def warn(message: str) -> None:
    """Issue an `InputWarning` from the caller's own line, however deep in the package we are."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith("assortium."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A ` (did you mean ...?)` clause for the nearest choice, or nothing."""
    known = list(islice(choices, 5000))  # fuzzy matching is too slow for a whole conjoint design
    same = [choice for choice in known if choice.casefold() == word.casefold()]
    near = same or get_close_matches(word, known, n=1)
    return f" (did you mean {near[0]!r}?)" if near else ""


def listed(names: Iterable[object], most: int = 8) -> str:
    """The first few names, quoted, and how many more there are."""
    quoted = [repr(str(name)) for name in names]
    more = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more


def described(value: object) -> str:
    """A wrong argument, briefly: a plain value as it is, and anything else by its type."""
    if isinstance(value, int) and abs(value) > 10**18:
        return "a huge number"
    plain = value is None or isinstance(value, str | bytes | int | float)
    return repr(value)[:60] if plain else f"this {type(value).__name__}"


def check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        hint = suggestion(value, choices) if isinstance(value, str) else ""
        raise InputError(
            f"{name} must be one of {', '.join(choices)}, not {described(value)}{hint}"
        )
