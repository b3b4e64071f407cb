"""Compiling, in a second process, the kernels that a search may need next.

Numba compiles on one thread. The process only fills the cache, so whatever becomes of it costs
nothing but time.
"""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

PATIENCE = 30  # waits, after which the kernels are compiled here after all
_PROGRAM = "import sys; from assortium.solvers.search.loading import load; load(sys.argv[1])"

_under_way: dict[str, "subprocess.Popen[bytes]"] = {}


@contextmanager
def compiling_ahead(warm_up: str | None) -> Iterator[Callable[[], None]]:
    """Gives a function that starts on `warm_up`. The process does not outlive the block."""
    started: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        if warm_up and _can_start_python():
            with suppress(OSError):
                started.append(process := _spawn(warm_up))
                _under_way[warm_up] = process

    try:
        yield start
    finally:
        for process in started:
            process.kill()
            process.wait()


def wait_for(warm_up: str, seconds: float, report: Callable[[], None]) -> None:
    """Wait for the process that has `warm_up`, if any does, and `report` every so many seconds."""
    if process := _under_way.pop(warm_up, None):
        for _ in range(PATIENCE):
            try:
                process.wait(seconds)
                return
            except subprocess.TimeoutExpired:
                report()


def _can_start_python() -> bool:
    """Where Python is embedded or frozen, `sys.executable` is the program around it."""
    return Path(sys.executable or "").name.startswith("python") and not hasattr(sys, "frozen")


def _spawn(warm_up: str) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM, warm_up],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
