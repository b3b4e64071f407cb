"""Units of money that are powers of two, so that a change to them loses no digit."""

import math

import numpy as np

from assortium.problem.products import Products


def power_of_two(value: float) -> float:
    """The least one above `value`, which is not negative; 1 for 0."""
    return math.ldexp(1.0, math.frexp(value)[1])


def largest_amount(products: Products) -> float:
    return float(max(np.abs(products.revenue).max(), np.abs(products.fixed_cost).max()))
