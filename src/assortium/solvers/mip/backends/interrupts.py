"""Ctrl-C during a call into a solver's library."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Literal

POLL_SECONDS = 0.1
GRACE_SECONDS = 1.0  # for a solver to stop after it has been asked to

Ending = Literal["finished", "stopped", "abandoned"]


def run_interruptibly(work: Callable[[], object], stop: Callable[[], object]) -> Ending:
    """Run `work` in a thread of its own, so that this one hears Ctrl-C and can call `stop`.

    No solver looks for a request to stop while it is inside an LP of its search. One that does not
    answer in time is abandoned to end by itself, and its model must not be touched again.
    """
    done: Future[object] = Future()

    def run() -> None:
        try:
            done.set_result(work())
        except BaseException as error:
            done.set_exception(error)

    try:
        threading.Thread(target=run, daemon=True).start()
        while not wait([done], POLL_SECONDS).done:
            pass
    except KeyboardInterrupt:
        stop()
        return "stopped" if wait([done], GRACE_SECONDS).done else "abandoned"
    done.result()
    return "finished"
