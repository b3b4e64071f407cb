"""Arrays that begin on a cache line, so that no load of sixteen numbers straddles two."""

from typing import Any

import numpy as np

from assortium.compiled import kernel

LINE = 64  # bytes


@kernel
def aligned(size: int, value: Any) -> Any:
    """`size` copies of `value`, in its own type."""
    roomy = np.full(size + LINE, value)
    first = -np.int64(roomy.ctypes.data) % LINE // roomy.itemsize
    return roomy[first : first + size]
