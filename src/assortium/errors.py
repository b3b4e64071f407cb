"""The two errors that Assortium raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The caller's data or settings are wrong. The message says where and why."""


class SolverError(RuntimeError):
    """A solver could not run, or returned something that failed verification."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A ` (did you mean ...?)` clause for the nearest choice, or nothing."""
    known = list(choices)[:5000]  # fuzzy matching is too slow for a whole conjoint design
    same = [choice for choice in known if choice.casefold() == word.casefold()]
    near = same or get_close_matches(word, known, n=1)
    return f" (did you mean {near[0]!r}?)" if near else ""
