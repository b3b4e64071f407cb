"""Functions of sixteen doubles at a time, beyond the arithmetic that `bnb.lanes` gives."""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from assortium.compiled import kernel_step
from assortium.compiled.simd import WIDTH, fill, maximum, minimum, where

Lanes = Any

REACH = 300.0  # of `exp`'s argument, so that a product of two results cannot overflow
_ROUNDER = 1.5 * 2.0**52  # adding this leaves the nearest whole number in the lowest bits
_LOG_2_HIGH, _LOG_2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_TAYLOR = tuple(1 / math.factorial(power) for power in range(12, -1, -1))


def _call(name: str) -> Callable[[Any, Any, Any, Any], Any]:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(values[0].type, [value.type for value in values])
        function = cgutils.get_or_insert_function(builder.module, kind, f"{name}.v{WIDTH}f64")
        return builder.call(function, values)

    return generate


def _sqrt(typing: Any, x: Any) -> Any:
    return x(x), _call("llvm.sqrt")


def _absolute(typing: Any, x: Any) -> Any:
    return x(x), _call("llvm.fabs")


def _multiply_add(typing: Any, x: Any, y: Any, z: Any) -> Any:
    return x(x, y, z), _call("llvm.fmuladd")


def _power_of_two(typing: Any, rounded: Any) -> Any:
    """2 to the power n, given `n + _ROUNDER`."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        words = ir.VectorType(ir.IntType(64), WIDTH)
        biased = builder.add(builder.bitcast(values[0], words), words([1023] * WIDTH))
        return builder.bitcast(builder.shl(biased, words([52] * WIDTH)), values[0].type)

    return rounded(rounded), generate


sqrt, absolute = intrinsic(_sqrt), intrinsic(_absolute)
multiply_add, power_of_two = intrinsic(_multiply_add), intrinsic(_power_of_two)

if numba.config.DISABLE_JIT:  # for debugging, on the lanes of `bnb.plain_lanes`

    def _plain(operation: Callable[..., Any]) -> Callable[..., Lanes]:
        return lambda *lanes: type(lanes[0])(operation(*(each.values for each in lanes)))

    sqrt, absolute = _plain(np.sqrt), _plain(np.abs)
    multiply_add = _plain(lambda x, y, z: x * y + z)
    power_of_two = _plain(lambda rounded: np.exp2(rounded - _ROUNDER))


@kernel_step
def exp(x: Lanes) -> Lanes:
    """e to the power x, to full precision. It is 0 below `-REACH`, and flat above `REACH`."""
    clipped = minimum(maximum(x, -REACH), REACH)
    rounded = multiply_add(clipped, fill(1 / _LOG_2_HIGH), fill(_ROUNDER))
    twos = rounded - _ROUNDER
    rest = multiply_add(twos, fill(-_LOG_2_LOW), multiply_add(twos, fill(-_LOG_2_HIGH), clipped))
    series = fill(0.0)
    for coefficient in _TAYLOR:
        series = multiply_add(series, rest, fill(coefficient))
    return where(x < -REACH, 0.0, series * power_of_two(rounded))
