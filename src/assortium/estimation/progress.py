"""What a long fit is doing, told to whoever listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def report(step: str) -> None:
    """Cheap enough to call at every iteration."""
    if (listener := _listener.get()) is not None:
        listener(step)


def counting(aim: str) -> Callable[[object], None]:
    """An optimizer's callback, which reports its steps."""
    steps = count(1)
    return lambda _: report(f"{aim}, step {next(steps)}")


@contextmanager
def stage(name: str) -> Iterator[None]:
    """What is reported meanwhile is a part of this."""
    report(name)
    outer = _listener.get() or (lambda _: None)
    with listening(lambda step: outer(f"{name}. {step}")):
        yield


@contextmanager
def listening(listener: Callable[[str], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
