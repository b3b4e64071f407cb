"""The commonest calls in kernels, written in place. Numba would compile a function for each."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.cpython.builtins import do_minmax
from numba.extending import lower_builtin
from numba.np.arrayobj import _empty_nd_impl, _parse_empty_args, store_item

_REAL = types.Integer | types.Float


def _extreme(beats: Any, context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return do_minmax(context, builder, signature.args, values, beats)


def _new(function: Any, context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, shape = _parse_empty_args(context, builder, signature, values)
    array = _empty_nd_impl(context, builder, kind, shape)
    if function is np.zeros:
        cgutils.memset(builder, array.data, builder.mul(array.itemsize, array.nitems), 0)
    elif function is np.full:
        value = context.cast(builder, values[1], signature.args[1], kind.dtype)
        with cgutils.for_range(builder, array.nitems) as loop:
            store_item(context, builder, kind, value, builder.gep(array.data, [loop.index]))
    return array._getvalue()


def _extreme_type(context: Any, *numbers: Any) -> Any:
    is_usual = len(numbers) > 1 and all(isinstance(each, _REAL) for each in numbers)
    return context.unify_types(*numbers) if is_usual else None


def _array_type(context: Any, shape: Any = None, dtype: Any = None, *more: Any) -> Any:
    sizes = shape if isinstance(shape, types.UniTuple) else [shape]
    element = types.float64 if dtype is None else getattr(dtype, "instance_type", None)
    is_usual = all(isinstance(each, types.Integer) for each in sizes) and not more
    if is_usual and isinstance(element, _REAL | types.Boolean):
        return types.Array(element, len(sizes), "C")
    return None


def _filled_type(context: Any, shape: Any = None, value: Any = None, *dtype: Any) -> Any:
    if not isinstance(value, _REAL | types.Boolean):
        return None
    return _array_type(context, shape, *(dtype or [types.NumberClass(value)]))


# For each function: its result's type, or None for arguments that are left to numba; and its code.
WRITTEN_IN_PLACE: dict[Any, tuple[Callable[..., Any], Callable[..., Any]]] = {
    min: (_extreme_type, partial(_extreme, operator.lt)),
    max: (_extreme_type, partial(_extreme, operator.gt)),
    np.empty: (_array_type, partial(_new, np.empty)),
    np.zeros: (_array_type, partial(_new, np.zeros)),
    np.full: (_filled_type, partial(_new, np.full)),
}
for _, _code in WRITTEN_IN_PLACE.values():
    lower_builtin(_code, types.VarArg(types.Any))(_code)
