"""Stopping a tree search at a chosen step, whatever the clock and the scheduler do."""

import concurrent.futures
import itertools
import signal
import threading
import time
from contextlib import contextmanager

import pytest

from assortium.solvers import task
from assortium.solvers.search import tree


@contextmanager
def stop_at_call(worker_type, method, number, status):
    """Press Ctrl-C, or let the time run out, as a worker enters `method` for the `number`-th time.

    The search must have one thread. That thread is held until the search has merged every earlier
    job and has told it to stop. The call then goes ahead, so its kernels meet the stop flag.
    """
    original, calls = getattr(worker_type, method), itertools.count(1)
    held, expired = threading.Event(), threading.Event()

    def holding(self, *arguments):
        if next(calls) == number:
            held.set()
            while not self.stop[0]:
                time.sleep(1e-4)
        return original(self, *arguments)

    def waiting(futures, timeout):
        while True:
            was_held = held.is_set()  # read first: a job that ended before the hold is then done
            state = concurrent.futures.wait(futures, 1e-4)
            if state.done:
                return state
            if was_held and not expired.is_set():
                if status == "interrupted":
                    signal.raise_signal(signal.SIGINT)
                expired.set()
                return state

    remaining = property(lambda self: 0.0 if expired.is_set() else float("inf"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(worker_type, method, holding)
        patch.setattr(tree, "wait", waiting)
        patch.setattr(task.Settings, "remaining", remaining)
        yield
