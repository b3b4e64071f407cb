"""The steps of a long fit, on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from rich.console import Console
from rich.text import Text

from assortium.estimation.progress import listening

QUIET_SECONDS = 3.0  # before the first line in a log; the gaps then grow by half


@contextmanager
def fit_progress() -> Iterator[None]:
    """A status line on a terminal, and elsewhere a line now and then."""
    start, due = monotonic(), QUIET_SECONDS

    def line(step: str) -> str:
        return f"{monotonic() - start:.0f} s  {step}"

    def log(step: str) -> None:
        nonlocal due
        if (elapsed := monotonic() - start) >= due:
            due = 1.5 * elapsed
            print(line(step), file=sys.stderr, flush=True)

    if not sys.stderr.isatty():
        with listening(log):
            yield
        return
    with (
        Console(stderr=True).status("Fitting") as status,
        listening(lambda step: status.update(Text(line(step)))),
    ):
        yield
