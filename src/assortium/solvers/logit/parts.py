"""Decorators for functions that only kernels call, and that are cached as part of those kernels.

They leave out the code that takes arguments from Python, which saves much of the compile time, so
Python must never call such a function. Their names begin with `kernel` because `compiled.py` finds
the sources of a cache by that word.
"""

from collections.abc import Callable
from typing import Any

import numba

from assortium.compiled import Function


def _part(**options: Any) -> Callable[[Function], Function]:
    return numba.njit(
        error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, **options
    )


kernel_part = _part()
kernel_part_in_place = _part(_nrt=False)  # allocates nothing, and so skips the reference counts
kernel_step = _part(_nrt=False, forceinline=True)  # a step of an inner loop
kernel_body = _part(inline="always")  # called from one place, and so worth compiling only there
