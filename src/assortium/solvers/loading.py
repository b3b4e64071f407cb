"""Compiling or loading kernels: off the clock, with progress, and on several cores."""

import gc
import json
import logging
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from pkgutil import resolve_name

from assortium.solvers.task import available_cores, clocks_paused

NOTICE = "Compiling the solver. This happens only on the first run."
REPORT_SECONDS = 2.0
_HELPER = (
    "import gc, json, os, pkgutil, sys; gc.disable(); sys.path[:] = json.loads(sys.argv[1]);"
    "pkgutil.resolve_name(sys.argv[2])(); os._exit(0)"
)

logger = logging.getLogger("assortium")
_loaded: set[str] = set()


def load(*warm_ups: str) -> None:
    """Call each `module:function` once in a process, with this thread's solve clocks paused.

    The functions take no arguments, and call the kernels that a search will call. If these have
    to be compiled, other processes meanwhile put those of the later functions into the cache.
    """
    if pending := [name for name in warm_ups if name not in _loaded]:
        with compiling(pending[1:]) as compilation:
            for name in pending:
                compilation.wait_for(name)
                resolve_name(name)()
                _loaded.add(name)


@contextmanager
def compiling(shareable: Sequence[str] = ()) -> Iterator["_Compilation"]:
    """Pause this thread's solve clocks, and report on any kernels that are compiled meanwhile."""
    with clocks_paused(), _without_collection():
        from assortium.compiled import watching

        compilation = _Compilation(shareable)
        try:
            with watching(compilation.count):
                yield compilation
        finally:
            compilation.end()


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


class _Compilation:
    """Does nothing unless a kernel is missing from the cache."""

    def __init__(self, shareable: Sequence[str]) -> None:
        self.shareable, self.functions = list(shareable), 0
        self.helpers: dict[str, subprocess.Popen[bytes]] = {}
        self.ended = threading.Event()
        self.reporter = threading.Thread(target=self._report, daemon=True)

    def count(self) -> None:
        self.functions += 1
        if self.functions == 1:
            _say(NOTICE)
            self.reporter.start()
            for name in self.shareable[: _spare_processes()]:
                with suppress(OSError):  # whatever a helper leaves undone is compiled here
                    self.helpers[name] = _helper(name)

    def wait_for(self, name: str) -> None:
        if name in self.shareable:
            self.shareable.remove(name)
        if name in self.helpers:
            self.helpers[name].wait()

    def end(self) -> None:
        self.ended.set()
        for helper in self.helpers.values():
            helper.kill()
            helper.wait()
        if self.reporter.ident is not None:
            self.reporter.join()  # so that the process can be forked safely

    def _report(self) -> None:
        began = time.perf_counter()
        while not self.ended.wait(REPORT_SECONDS):
            _say(f"Compiling: {self.functions} functions in {time.perf_counter() - began:.0f} s")


def _say(message: str) -> None:
    """Where logging has not been set up, only a warning reaches the terminal."""
    logger.log(logging.INFO if logger.hasHandlers() else logging.WARNING, message)


def _spare_processes() -> int:
    from assortium.compiled.folders import has_cache

    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return available_cores() - 1 if is_python and has_cache() else 0


def _helper(warm_up: str) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-P", "-c", _HELPER, json.dumps(list(map(str, sys.path))), warm_up]
    nowhere = subprocess.DEVNULL
    return subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere)
