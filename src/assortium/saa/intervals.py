"""Confidence limits."""

from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from assortium.arrays import Floats, Ints


def mean_interval(values: Floats, counts: Ints, tail: float) -> tuple[float, tuple[float, float]]:
    """The mean of `counts` of each value, and limits that each miss with chance `tail`."""
    size = int(counts.sum())
    mean = float(counts @ values / size)
    error = np.sqrt(counts @ (values - mean) ** 2 / (size - 1) / size)
    margin = float(stdtrit(size - 1, 1 - tail) * error)
    return mean, (mean - margin, mean + margin)


def optimum_bound(bounds: Sequence[float], tail: float) -> float:
    """An upper limit on the true optimum, from bounds on the optima of independent samples.

    A sample's optimum is biased upward, so a limit on its expectation is a limit on the truth.
    """
    return mean_interval(np.array(bounds), np.ones(len(bounds), dtype=np.int64), tail)[1][1]
