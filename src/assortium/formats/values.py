"""Telling what a Python caller passed, without importing pandas to ask."""

import math
import sys
from numbers import Integral, Real
from typing import Any

from assortium.errors import InputError, described
from assortium.limits import MAX_MAGNITUDE


def is_frame(source: object) -> bool:
    pandas = sys.modules.get("pandas")  # whoever made a DataFrame has imported it
    return pandas is not None and isinstance(source, pandas.DataFrame)


def is_missing(value: object) -> bool:
    """Whether `value` is None, NaN, or one of pandas' kin."""
    if isinstance(value, str | int):
        return False
    if isinstance(value, Real):
        return math.isnan(value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def whole_number(value: Any, what: str, least: int) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise InputError(
            f"{what} must be a whole number of at least {least}, not {described(value)}"
        )
    if int(value) >= 2**63:
        raise InputError(f"{what} is too large")
    return int(value)


def real_number(value: Any, what: str) -> float:
    is_real = isinstance(value, Real)
    if not (is_real and abs(value) <= MAX_MAGNITUDE):
        raise InputError(f"{what} must be a finite number, not {described(value)}")
    return float(value)
