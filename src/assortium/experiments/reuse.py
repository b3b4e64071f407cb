"""Work that ended within a shorter time limit stands under a longer one."""

import contextlib
import hashlib
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path

from assortium.errors import InputError
from assortium.experiments.attempt import Attempt
from assortium.experiments.paths import Options
from assortium.experiments.records import Record
from assortium.io.store import load_record, save_record


def save_unless_done(attempt: Attempt, path: str, compute: Callable[[], Record]) -> None:
    """Copy a finished record of the same code and inputs, if there is one. Or else compute it."""
    basis = _basis(attempt)
    for earlier in _with_shorter_limits(Path(path), attempt):
        with contextlib.suppress(InputError):  # a damaged one is only not reused
            if (stored := load_record(earlier)).get("basis") == basis:
                return save_record(path, stored)
    record = compute()
    return save_record(path, asdict(record) | ({"basis": basis} if record.finished else {}))


def _basis(attempt: Attempt) -> str:
    """All that a record depends on and its path does not say."""
    sources = [Path(each).read_bytes() for each in attempt.sources]
    # A method of the user's that reads its limit may do better with more time.
    limit = attempt.options.time_limit if any(b"time_limit" in each for each in sources) else None
    digest = hashlib.sha256(repr([attempt.code, attempt.options.threads, limit, sources]).encode())
    for path in filter(None, [attempt.instance, attempt.rules]):
        digest.update(Path(path).read_bytes())
    return digest.hexdigest()[:16]


def _with_shorter_limits(path: Path, attempt: Attempt) -> list[Path]:
    stem, options = path.stem.removesuffix(attempt.label), Options.parse(attempt.label)
    found = []
    for other in sorted(path.parent.glob(f"{stem}*.json")):
        theirs = Options.parse(other.stem.removeprefix(stem))
        if theirs.time_limit < options.time_limit and other.stem == stem + str(
            replace(options, time_limit=theirs.time_limit)
        ):
            found.append(other)
    return found
