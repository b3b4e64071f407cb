"""A call of a step, in a form that another process can carry out."""

import contextlib
import inspect
import logging
import sys
import time
import traceback
from collections.abc import Mapping
from pkgutil import resolve_name
from typing import NamedTuple

from assortium.errors import InputError, SolverError


class Ending(NamedTuple):
    failed: bool
    message: str


class Call(NamedTuple):
    step: str  # as `module:function`
    arguments: Mapping[str, object]  # it gets those that it has parameters for

    def load(self) -> None:
        """Import the step, and let its module's `prepare`, if it has one, load more."""
        logging.basicConfig(format="%(message)s")  # the compiler's reports would break the display
        with contextlib.suppress(Exception):  # `run` meets the same fault, and reports it
            module = resolve_name(self.step.partition(":")[0])
            if hasattr(module, "prepare"):
                module.prepare(**self.arguments)

    def run(self) -> Ending:
        """A known fault is one line, not a traceback."""
        began = time.perf_counter()
        try:
            step = resolve_name(self.step)
            taken = inspect.signature(step).parameters.keys() & self.arguments.keys()
            step(**{name: self.arguments[name] for name in taken})
        except (InputError, SolverError, OSError, MemoryError, KeyboardInterrupt) as error:
            return Ending(True, f"error: {str(error) or type(error).__name__}")
        except Exception:
            return Ending(True, traceback.format_exc())
        return Ending(False, f"done in {time.perf_counter() - began:.2f} s{_peak_memory()}")


def _peak_memory() -> str:
    """Snakemake's benchmark cannot see it in a forked job, and jobs are forked only on Linux."""
    if sys.platform != "linux":
        return ""
    import resource

    return f" and {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB"
