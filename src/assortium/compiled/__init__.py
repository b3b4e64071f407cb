"""Decorators for numba kernels, which compile quickly and have a disk cache that is safe to trust.

Left to itself, numba optimizes every function, emits its machine code and wraps it for Python, and
then does all that again inside each caller. `lean` does it once, for the kernels that Python calls.
It rewrites numba's lowering, so on versions that it was not tested on the kernels compile in the
ordinary way.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import llvmlite
import numba
import numpy as np
from numba.core import event

from assortium.compiled.folders import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Releases of numba and llvmlite: those of `make lowest`, and those of envs/requirements.txt.
TESTED = {("0.62", "0.45"), ("0.68", "0.50")}

_RELEASES = tuple(".".join(each.__version__.split(".")[:2]) for each in (numba, llvmlite))
_SHARED = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def _compile(function: Function, unrolls: bool = True, **options: Any) -> Function:
    config: Any = numba.config
    if config.DISABLE_JIT:
        return function
    options |= _SHARED
    folder = cache_folder(function.__module__)
    try:
        if _RELEASES in TESTED:
            from assortium.compiled.lean import Kernel

            return cast(Function, Kernel(function, options, folder, unrolls))
    except Exception:
        logging.getLogger("assortium").debug("Compiling in the ordinary way.", exc_info=True)
    previous = config.CACHE_DIR
    config.CACHE_DIR = str(folder or previous)  # numba reads this once, as it decorates
    try:
        return cast(Function, numba.njit(cache=folder is not None, **options)(function))
    finally:
        config.CACHE_DIR = previous


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It runs without the GIL."""
    return _compile(function)


def kernel_in_place(function: Function) -> Function:
    """A kernel that allocates nothing, and so can skip numba's atomic reference counts."""
    return _compile(function, _nrt=False)


def kernel_rolled(function: Function) -> Function:
    """A kernel that, when Python calls it, has no loop unrolled in it or in its callees.

    LLVM then takes a third less time. Loops whose steps are long, or few, run no slower.
    """
    return _compile(function, unrolls=False)


def kernel_step(function: Function) -> Function:
    """A kernel in place that is a step of an inner loop, and so is always inlined."""
    return _compile(function, _nrt=False, forceinline=True)


@contextmanager
def watching(report: Callable[[], None]) -> Iterator[None]:
    """Call `report` as numba begins to compile each function. Loading one does not count."""

    class Watcher(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            report()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Watcher()):
        yield


# Numba compiles a kernel again for each constant and each integer width that it is called with.
# Passing such an argument through this leaves one version to compile.
as_int = cast(Callable[[Any], int], np.int64)
