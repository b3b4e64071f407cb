"""Customers' weights as whole numbers, so that bits can count them."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats, Ints

ROUNDED_MEAN = 512  # units to an average customer, where the weights have no common unit
MOST_UNITS = 2**38  # in all; a sort key holds a gain and a position
LARGEST_MULTIPLE = 1000  # of the unit, for the lightest customer


class Units(NamedTuple):
    """Customer k weighs `exact[k] * unit`, and is counted as `counts[k]`, which is at least 1."""

    counts: Ints
    exact: Floats
    unit: float
    is_whole: bool

    @property
    def slack(self) -> float:
        """The most by which any set of customers weighs more than it counts."""
        return 0.0 if self.is_whole else float(np.maximum(self.exact - self.counts, 0.0).sum())


def in_units(weights: Floats) -> Units:
    """Positive weights in their common unit or, failing that, rounded down in a small one."""
    if len(weights) == 0 or weights.min() == weights.max():
        unit = float(weights.max(initial=0.0)) or 1.0
        return Units(np.ones(len(weights), np.int64), np.ones(len(weights)), unit, True)
    if unit := _common_unit(weights):
        exact = np.rint(weights / unit)
        return Units(exact.astype(np.int64), exact, unit, True)
    unit = float(weights.mean()) / ROUNDED_MEAN
    exact = weights / unit
    return Units(np.maximum(exact.astype(np.int64), 1), exact, unit, False)


def _common_unit(weights: Floats) -> float:
    """The largest weight that all are multiples of, or 0."""
    lightest = float(weights.min())
    if lightest * MOST_UNITS <= weights.sum():
        return 0.0
    ratios, multiples = weights / lightest, np.arange(1.0, LARGEST_MULTIPLE + 1)
    multiples = multiples[multiples * ratios.sum() < MOST_UNITS]
    while len(multiples):
        misfits = ratios[~_are_whole(ratios * multiples[0])]
        if len(misfits) == 0:
            return lightest / float(multiples[0])
        multiples = multiples[_are_whole(multiples * misfits[0])]
    return 0.0


def _are_whole(values: Floats) -> Bools:
    return np.abs(values - np.rint(values)) <= 1e-14 * values
