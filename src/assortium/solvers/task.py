"""What every method is given, and what it hands back."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from assortium.arrays import Bools
from assortium.problem.constraints import Rules, compile_rules
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.results.result import DEFAULT_GAP, Progress, Status

if TYPE_CHECKING:  # a plain `Task` is one on rankings; `typing` has defaults only from Python 3.13
    import typing_extensions

    Problem = typing_extensions.TypeVar("Problem", bound=Instance | LogitMixture, default=Instance)
else:
    Problem = TypeVar("Problem")


def now() -> float:
    """The only clock that the solvers read, so that a test can replace it."""
    return time.perf_counter()


@dataclass
class _Pauses:
    seconds: float = 0.0


class _ThisThread(threading.local):
    def __init__(self) -> None:
        self.pauses = _Pauses()


_this_thread = _ThisThread()


@contextmanager
def clocks_paused() -> Iterator[None]:
    """Stop the clock of every `Settings` that this thread has started."""
    pauses, began = _this_thread.pauses, now()
    before = pauses.seconds
    try:
        yield
    finally:
        pauses.seconds = before + now() - began


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Settings:
    gap: float = DEFAULT_GAP
    threads: int = 1
    seed: int = 0
    time_limit: float = float("inf")
    backend: str = "auto"
    progress: Callable[[Progress], None] | None = None
    started: float = field(default_factory=lambda: now() - _this_thread.pauses.seconds)
    alternatives: int = 1  # how many of the best assortments are wanted
    margin: float = 0.0  # money within which a search for several must not trust its own sums
    pauses: _Pauses = field(default_factory=lambda: _this_thread.pauses, repr=False)
    backend_settings: str = "default"
    work_limit: float = float("inf")  # counted work at which a tree search stops, as if out of time

    def restarted(self, progress: Callable[[Progress], None] | None = None) -> "Settings":
        """The same settings, with the clock at zero."""
        pauses = _this_thread.pauses
        return replace(self, progress=progress, started=now() - pauses.seconds, pauses=pauses)

    @property
    def elapsed(self) -> float:
        return now() - self.pauses.seconds - self.started

    @property
    def remaining(self) -> float:
        return max(0.0, self.time_limit - self.elapsed)


class Task(NamedTuple, Generic[Problem]):
    instance: Problem
    rules: Rules
    feasible: Bools  # some assortment that obeys the rules
    settings: Settings


def tiny_task(backend: str = "auto") -> Task:
    """Three products and two rankings, on which to call a method's code ahead of its use."""
    instance = Instance.from_rankings([3.0, 2.0, 1.0], [[2, 1, 0], [1, 0]])
    products = instance.products
    return Task(instance, compile_rules(products), products.mask([]), Settings(backend=backend))


@dataclass
class Outcome:
    """A method's claim. It holds no revenue, because `solve` works that out for itself.

    If several assortments are wanted, `optimal` claims the whole of `alternatives`: none that is
    missing from them is worth more than both the last of them and `unlisted_bound`.
    """

    status: Status
    offered: Bools | None
    bound: float
    backend: str | None = None
    backend_version: str | None = None
    details: dict[str, Any] = field(default_factory=dict)
    alternatives: list[Bools] = field(default_factory=list)
    unlisted_bound: float = float("inf")
