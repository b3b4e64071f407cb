"""Functions of sixteen doubles at a time, beyond the arithmetic that `compiled.simd` gives."""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir

from assortium.compiled import kernel_step, simd
from assortium.compiled.simd import WIDTH, Vector, fill, maximum, minimum, operation, where

REACH = 300.0  # of `exp`'s argument, so that a product of two results cannot overflow
_ROUNDER = 1.5 * 2.0**52  # adding this leaves the nearest whole number in the lowest bits
_LOG_2_HIGH, _LOG_2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_TAYLOR = tuple(1 / math.factorial(power) for power in range(12, -1, -1))


def _lane_by_lane(name: str) -> Any:
    function = f"llvm.{name}.v{WIDTH}f64"
    return simd.emitting(lambda builder, *xs: simd.call(builder, function, xs[0].type, *xs))


def _power_of_two(builder: Any, rounded: Any) -> Any:
    """2 to the power n, given `n + _ROUNDER`."""
    whole = ir.VectorType(ir.IntType(64), WIDTH)
    biased = builder.add(builder.bitcast(rounded, whole), whole([1023] * WIDTH))
    return builder.bitcast(builder.shl(biased, whole([52] * WIDTH)), rounded.type)


sqrt = operation(lambda typing, x: (x(x), _lane_by_lane("sqrt")))
absolute = operation(lambda typing, x: (x(x), _lane_by_lane("fabs")))
multiply_add = operation(lambda typing, x, y, z: (x(x, y, z), _lane_by_lane("fmuladd")))
power_of_two = operation(lambda typing, x: (x(x), simd.emitting(_power_of_two)))

if numba.config.DISABLE_JIT:  # for debugging, on the vectors of `compiled.plain_simd`

    def _plain(function: Callable[..., Any]) -> Callable[..., Vector]:
        return lambda *vectors: type(vectors[0])(function(*(each.values for each in vectors)))

    sqrt, absolute = _plain(np.sqrt), _plain(np.abs)
    multiply_add = _plain(lambda x, y, z: x * y + z)
    power_of_two = _plain(lambda rounded: np.exp2(rounded - _ROUNDER))


@kernel_step
def exp(x: Vector) -> Vector:
    """e to the power x, to full precision. It is 0 below `-REACH`, and flat above `REACH`."""
    clipped = minimum(maximum(x, -REACH), REACH)
    rounded = multiply_add(clipped, fill(1 / _LOG_2_HIGH), fill(_ROUNDER))
    twos = rounded - _ROUNDER
    rest = multiply_add(twos, fill(-_LOG_2_LOW), multiply_add(twos, fill(-_LOG_2_HIGH), clipped))
    series = fill(0.0)
    for coefficient in _TAYLOR:
        series = multiply_add(series, rest, fill(coefficient))
    return where(x < -REACH, 0.0, series * power_of_two(rounded))
