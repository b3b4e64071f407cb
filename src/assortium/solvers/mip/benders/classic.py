"""The cuts of Bertsimas and Misic (2019), for one ranking.

`r` and `x` list every option in order of preference, no purchase among them with revenue 0 and
x = 1. A cut is `gamma + alpha @ x + beta @ (1 - x)`.
"""

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import as_int, kernel_in_place

TIE = 1e-9


@kernel_in_place
def integer_duals(r: Floats, x: Floats, beta: Floats) -> float:
    """Fill `beta` for a binary x, and return gamma: the revenue of the option bought."""
    bought, best_offered = -1, 0.0
    for place in range(len(r)):
        beta[place] = 0.0
        if x[place] > 0.5:
            bought = place if bought < 0 else bought
            best_offered = max(best_offered, r[place])
    beta[bought] = best_offered - r[bought]
    return float(r[bought])


@kernel_in_place
def _tightest_predecessor(x: Floats, placed_after: Floats, place: int) -> tuple[int, float]:
    """The earliest preferred option that leaves least room for `place`, and that room."""
    tightest, room = -1, np.inf
    for earlier in range(place):
        left = 1 - x[earlier] - placed_after[earlier]
        if left < room - TIE:
            tightest, room = earlier, left
    return tightest, room


@kernel_in_place
def fractional_duals(
    r: Floats, x: Floats, by_revenue: Ints, beta: Floats, placed_after: Floats
) -> float:
    """Fill `beta` for any x, and return gamma, by placing the purchase greedily.

    O(N^2) at worst.
    """
    for place in range(len(r)):
        beta[place] = placed_after[place] = 0.0
    gamma, mass_left = 0.0, 1.0
    for place in by_revenue:
        if x[place] <= 0:  # its own x binds, whatever the others leave
            continue
        tightest, room = _tightest_predecessor(x, placed_after, as_int(place))
        if mass_left <= min(x[place], room) + TIE:
            gamma = r[place]
            break
        if room < x[place] - TIE and beta[tightest] == 0:
            beta[tightest] = r[place]  # for now, the revenue of the option that it is linked to
        mass = max(0.0, min(x[place], room))
        mass_left -= mass
        for earlier in range(place):
            placed_after[earlier] += mass
    earlier_betas = 0.0
    for place in range(len(r)):
        beta[place] = max(0.0, beta[place] - gamma - earlier_betas)
        earlier_betas += beta[place]
    return gamma


@kernel_in_place
def coefficients(r: Floats, gamma: float, beta: Floats, coefficient: Floats, resum: bool) -> float:
    """Write out `alpha - beta`, and return the cut's constant.

    With `resum`, the betas are added up afresh for each option: the O(N^2) slip that makes BD0.
    """
    earlier_betas = 0.0
    for place in range(len(r)):
        if resum:
            earlier_betas = 0.0
            for earlier in range(place):
                earlier_betas += beta[earlier]
        coefficient[place] = max(0.0, r[place] - gamma - earlier_betas) - beta[place]
        earlier_betas += beta[place]
    return gamma + earlier_betas
