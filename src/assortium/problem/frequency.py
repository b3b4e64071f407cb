"""Frequency: how many of the offered products a customer would buy, were each one alone."""

from collections.abc import Iterable

import numpy as np

from assortium.arrays import Floats
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture


def lone_reach(problem: Instance | LogitMixture) -> Floats:
    """The reach of each product by itself. An assortment's frequency is the sum over its own."""
    if isinstance(problem, LogitMixture):
        return problem.weights @ (0.5 + 0.5 * np.tanh(problem.utilities / 2))
    rankings = problem.rankings
    weights = np.repeat(problem.weights, rankings.lengths)
    return np.bincount(rankings.items, weights, len(problem.products)).astype(np.float64)


def frequency(problem: Instance | LogitMixture, assortment: Iterable[object]) -> float:
    return float(lone_reach(problem)[problem.products.mask(assortment)].sum())
