"""Random logit mixtures, and an enumeration that shares no code with the solvers."""

import itertools

import numpy as np
import pandas as pd
from support import REVENUES, allowed

from assortium import LogitMixture

UTILITIES = {
    "mild": lambda rng, k, price: rng.normal(size=(k, len(price))) - 1,
    "priced": lambda rng, k, price: 2 * rng.normal(size=(k, len(price))) - 4 * price + 2,
    "wide": lambda rng, k, price: rng.uniform(-35, 35, (k, len(price))),
    "shifted": lambda rng, k, price: (
        rng.normal(size=(k, len(price))) + rng.uniform(-35, 35, (k, 1))
    ),
    "faint": lambda rng, k, price: rng.uniform(-35, -30, (k, len(price))),
    "twins": lambda rng, k, price: 2 * rng.normal(size=(k, 3))[:, rng.integers(3, size=len(price))],
    "clipped": lambda rng, k, price: (
        3 * rng.normal(size=(k, len(price))) + rng.choice([-250, 0, 0, 299, 800], (k, len(price)))
    ),
}


def random_mixture(rng, count, classes, kinds=tuple(UTILITIES), revenues=tuple(REVENUES)):
    revenue = REVENUES[rng.choice(revenues)](rng, count)
    price = revenue / (np.abs(revenue).max() or 1.0)
    utilities = UTILITIES[rng.choice(kinds)](rng, classes, price)
    if rng.random() < 0.2:
        utilities[rng.random(utilities.shape) < 0.3] = -np.inf
    products = {
        "revenue": revenue,
        "fixed_cost": rng.choice([0, 0, 0.2, 1]) * rng.uniform(-0.02, 0.2, count) * np.abs(revenue),
        "width": rng.integers(-rng.integers(2), 9, count) / 10,
        "brand": rng.choice(list("abc"), count),
    }
    weights = rng.integers(0, 4, classes) + (np.arange(classes) == 0) * rng.random()
    return LogitMixture.build(pd.DataFrame(products), utilities, weights)


def priced_mixture(seed, count, classes):
    """Cheaper products draw more customers, which makes the choice a real one."""
    rng = np.random.default_rng(seed)
    revenue = rng.uniform(1, 10, count)
    return LogitMixture.build(revenue, 1.5 * rng.normal(size=(classes, count)) - 0.4 * revenue)


def candidates(mixture, limits):
    """Every assortment that obeys the limits, as rows of a mask."""
    count = len(mixture.products)
    if count <= 16:
        offered = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)
    else:
        most = limits.get("size", limits.get("max_size"))
        sets = [s for n in range(most + 1) for s in itertools.combinations(range(count), n)]
        offered = np.zeros((len(sets), count), dtype=bool)
        rows = np.repeat(np.arange(len(sets)), [len(members) for members in sets])
        offered[rows, list(itertools.chain.from_iterable(sets))] = True
    return offered[allowed(mixture.products, offered, **limits)]


def all_values(mixture, offered):
    """Each row's value, and the rounding that the sizes of its own terms allow."""
    products = mixture.products
    values, sizes = -(offered @ products.fixed_cost), offered @ np.abs(products.fixed_cost)
    places = np.argsort(~offered, axis=1, kind="stable")[:, : offered.sum(axis=1).max()]
    present, revenue = np.take_along_axis(offered, places, axis=1), products.revenue[places]
    for weight, row in zip(mixture.weights, mixture.utilities, strict=True):
        utilities = np.where(present, row[places], -np.inf)
        top = utilities.max(axis=1, initial=0.0, keepdims=True)
        odds = np.exp(utilities - top)
        shares = odds / (np.exp(-top) + odds.sum(axis=1, keepdims=True))
        values += weight * (shares * revenue).sum(axis=1)
        sizes += weight * (shares * np.abs(revenue)).sum(axis=1)
    return values, 1e-12 * sizes + 1e-100
