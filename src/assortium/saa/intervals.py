"""Confidence limits that hold when purchases are rare.

The normal approximation fails there, because a sample that holds few purchases also shows little
spread. Both limits here allow for a customer who pays the most possible and has not been drawn.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammainccinv, ndtri, stdtrit

from assortium.arrays import Floats


def mean_interval(values: Floats, counts: Floats, tail: float) -> tuple[float, tuple[float, float]]:
    """The mean of `counts` of each value, and limits that each miss with chance `tail`.

    `values` must include the least and the greatest that a draw can take, seen or not. The limits
    are Gaffke's, which for two values are those of Clopper and Pearson.
    """
    mean = float(counts @ values / counts.sum())
    lower, upper = -_upper_limit(-values, counts, tail), _upper_limit(values, counts, tail)
    return mean, (min(lower + 0.0, mean), max(upper, mean))


def _upper_limit(values: Floats, counts: Floats, tail: float) -> float:
    """A quantile of the mean under Dirichlet weights, with one more draw at the greatest value."""
    top, seen = float(values.max()), counts > 0
    span = top - values[seen].min()
    if span == 0:
        return top
    points, shapes = np.append((values[seen] - top) / span, 0.0), np.append(counts[seen], 1.0)
    wanted, highest = -ndtri(tail), -1e-13

    def shortfall(limit: float) -> float:
        return wanted - _normal_score(points - limit, shapes)

    lowest = float(shapes @ points / shapes.sum())
    if lowest >= highest or shortfall(highest) >= 0:
        return top
    return float(top + span * brentq(shortfall, lowest, highest, xtol=1e-15))


def _normal_score(terms: Floats, shapes: Floats) -> float:
    """The z of the chance that a sum of `terms` times gamma variables is positive.

    It is the saddlepoint approximation r*, for a sum whose mean is at most 0. The last term is the
    largest, and its shape is 1.
    """

    def slope(s: float) -> float:
        return float(shapes @ (terms / (1 - s * terms)))

    if slope(0.0) >= 0:
        return 0.0
    pole = 1 / terms[-1]
    saddle = brentq(slope, 0.0, pole * (1 - 0.5 / shapes.sum()), xtol=1e-300, maxiter=500)
    root = math.sqrt(max(0.0, 2 * shapes @ np.log1p(-saddle * terms)))
    curved = saddle * math.sqrt(shapes @ (terms / (1 - saddle * terms)) ** 2)
    return root + math.log(curved / root) / root if root > 1e-3 else root


def optimum_bound(bounds: Sequence[float], tail: float, jump: float) -> float:
    """An upper limit on the true optimum, from bounds on the optima of independent samples.

    A sample's optimum is biased upward, so a limit on its expectation is a limit on the truth.
    `jump` is the most that one customer can move the mean of the bounds. The limit is the exact
    Poisson one for jumps of that size and the spread that Student's t allows. Where many customers
    buy, it tends to Student's limit.
    """
    count, mean = len(bounds), float(np.mean(bounds))
    if jump == 0:
        return max(bounds)
    widening = stdtrit(count - 1, tail) / ndtri(tail)
    jumps = np.var(np.divide(bounds, jump), ddof=1) / count * widening**2
    return float(mean + jump * (gammainccinv(jumps + 1, tail) - jumps))
