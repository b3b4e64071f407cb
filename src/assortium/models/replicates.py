"""Error in a fit, as other models that the same data could as well have given."""

import base64
import binascii
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic, TypeVar

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError

Model = TypeVar("Model", covariant=True)
COUNT = 100  # that a fit makes
STORED = np.dtype("<f4")


@dataclass(frozen=True)
class Replicates(Generic[Model]):
    """Equally likely versions of a fitted model, each made when it is asked for.

    They are scattered around the estimate as the estimate is around the truth, or else they are
    draws from a `posterior`, whose mean stands in for the estimate.
    """

    count: int
    make: Callable[[int], Model]
    posterior: bool = False

    def __iter__(self) -> Iterator[Model]:
        return map(self.make, range(self.count))

    def changed(self, change: Callable[[Model], Model]) -> "Replicates[Model]":
        return replace(self, make=partial(_changed, self.make, change))


def _changed(make: Callable[[int], Model], change: Callable[[Model], Model], number: int) -> Model:
    return change(make(number))


def pack(numbers: Floats) -> str:
    """As one word of text, which YAML and JSON read far faster than a list."""
    return base64.b64encode(numbers.astype(STORED).tobytes()).decode()


def unpack(text: str) -> Floats:
    """What `pack` was given, as one row."""
    try:
        numbers = np.frombuffer(base64.b64decode("".join(text.split()), validate=True), STORED)
    except (binascii.Error, ValueError):
        numbers = np.array([np.nan])
    if not np.isfinite(numbers).all():
        raise InputError("these packed numbers are damaged; fit the model again")
    return numbers.astype(np.float64)
