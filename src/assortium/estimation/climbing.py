"""The way up a concave likelihood that has too many parameters to form its Hessian at each step."""

import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from assortium.arrays import Floats
from assortium.estimation.progress import counting

MANY_PARAMETERS = 300  # from here on, a Hessian costs more than the products that stand in for it
TOLERANCE = 1e-6  # on the score, in standard errors


class Slope(NamedTuple):
    value: float
    score: Floats
    information_times: Callable[[Floats], Floats]


def climb_by_products(
    evaluate: Callable[[Floats], Slope], start: Floats, curvature: Floats, aim: str
) -> Floats:
    """Newton's method with conjugate gradients, in time proportional to the data.

    `curvature` is about the information's diagonal at the maximum. Scaling by it makes products
    that sell by the thousand and by the handful equally easy.
    """
    scale = np.sqrt(curvature)

    @lru_cache(maxsize=2)  # the point in hand, and the one on trial
    def at(point: bytes) -> Slope:
        return evaluate(np.frombuffer(point) / scale)

    with warnings.catch_warnings(action="ignore"):  # the caller judges convergence
        found = minimize(
            lambda point: -at(point.tobytes()).value,
            start * scale,
            method="trust-ncg",
            jac=lambda point: -at(point.tobytes()).score / scale,
            hessp=lambda point, way: at(point.tobytes()).information_times(way / scale) / scale,
            callback=counting(aim),
            options={
                "gtol": TOLERANCE,
                "maxiter": 200,
                "initial_trust_radius": np.linalg.norm(scale),
                "max_trust_radius": 10 * np.linalg.norm(scale),
            },
        )
    return found.x / scale
