"""Compiling or loading kernels, off the clock and with progress."""

import gc
import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pkgutil import resolve_name
from typing import Any, NamedTuple

from assortium.solvers.search.ahead import wait_for
from assortium.solvers.task import Outcome, Task, clocks_paused

NOTICE = "Compiling the solver. This happens only on the first run."
REPORT_SECONDS = 2.0

logger = logging.getLogger("assortium")
_loaded: set[str] = set()


class Engine(NamedTuple):
    """A compiled search, which is imported only once it is chosen."""

    code: str  # `module:function`, from a `Task` to an `Outcome`
    warm_up: str  # as `load` takes it

    def load(self, on_compile: Callable[[], None] | None = None) -> Any:
        """Compile or load the kernels, and give what `code` names."""
        load(self.warm_up, on_compile)
        with clocks_paused():
            return resolve_name(self.code)

    def run(self, task: Task[Any]) -> Outcome:
        return self.load()(task)


def load(warm_up: str, on_compile: Callable[[], None] | None = None) -> None:
    """Call a `module:function` once in a process, with this thread's solve clocks paused.

    The function takes no arguments, and calls the kernels that a search will call. `on_compile`
    is called once, if a kernel turns out to be missing from the cache.
    """
    if warm_up not in _loaded:
        with compiling(on_compile):
            wait_for(warm_up, REPORT_SECONDS, lambda: _say("Compiling: the last part"))
            resolve_name(warm_up)()
            _loaded.add(warm_up)


@contextmanager
def compiling(on_compile: Callable[[], None] | None = None) -> Iterator["_Report"]:
    """Pause this thread's solve clocks, and report on any kernels that are compiled meanwhile."""
    with clocks_paused(), _without_collection():
        from assortium.compiled import watching

        report = _Report(on_compile)
        try:
            with watching(report.count):
                yield report
        finally:
            report.end()


@contextmanager
def _without_collection() -> Iterator[None]:
    """Numba makes millions of objects, which the collector would otherwise scan again and again."""
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():
            gc.freeze()  # with the next line, this makes them old without a scan
            gc.unfreeze()
        gc.enable()


class _Report:
    """Says nothing unless a kernel is missing from the cache."""

    def __init__(self, on_compile: Callable[[], None] | None) -> None:
        self.functions, self.on_compile = 0, on_compile
        self.ended = threading.Event()
        self.reporter = threading.Thread(target=self._report, daemon=True)

    def count(self) -> None:
        self.functions += 1
        if self.functions == 1:
            _say(NOTICE)
            if self.on_compile:
                self.on_compile()
            self.reporter.start()

    def end(self) -> None:
        self.ended.set()
        if self.reporter.ident is not None:
            self.reporter.join()  # so that the process can be forked safely

    def _report(self) -> None:
        began = time.perf_counter()
        while not self.ended.wait(REPORT_SECONDS):
            _say(f"Compiling: {self.functions} functions in {time.perf_counter() - began:.0f} s")


def _say(message: str) -> None:
    """Where logging has not been set up, only a warning reaches the terminal."""
    logger.log(logging.INFO if logger.hasHandlers() else logging.WARNING, message)
