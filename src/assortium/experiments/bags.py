"""The Timbuk2 catalogue of Belloni et al. (2008), for real respondents and for simulated ones."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from assortium.arrays import Floats
from assortium.models.conjoint import Attribute, conjoint_instance
from assortium.problem.instance import Instance

PRICES = np.array([70.0, 100.0, 95.0, 90.0, 85.0, 80.0, 75.0])
FEATURE_COSTS = {  # in the order of the part-worths
    "large": 3.5, "red": 0.0, "logo": 2.0, "handle": 3.5, "pda": 3.0, "phone": 3.0, "mesh": 2.0,
    "flap": 3.5, "boot": 4.5,
}  # fmt: skip
RIVALS = ((70, 0), (85, 5), (100, 9))  # a price, and how many of the last features it has
# Chosen values, not estimates, from the last feature to the first; then the worth of $5 more.
WORTH_MEANS = (24.4, 18.2, 9.7, 5.5, 5.2, 37.7, 9.0, -36.0, 17.9, -7.6)
WORTH_SPREADS = (28.0, 28.0, 20.0, 20.0, 20.0, 35.0, 28.0, 50.0, 45.0, 5.0)


def from_partworths(worths: Floats) -> Instance:
    """`worths` has a row a respondent: the worth of a dollar, then that of each feature."""
    dollar, worth = worths[:, 0], worths[:, 1:]
    rivals = [price * dollar + worth[:, ::-1][:, :count].sum(axis=1) for price, count in RIVALS]
    features = zip(FEATURE_COSTS, FEATURE_COSTS.values(), worth.T, strict=True)
    return _bags(PRICES, np.outer(dollar, PRICES), features, rivals)


def simulated_bags(rng: np.random.Generator, respondents: int = 330, features: int = 9) -> Instance:
    """Simulated respondents on the catalogue with its last `features` features."""
    drawn = rng.normal(WORTH_MEANS, WORTH_SPREADS, (respondents, len(WORTH_MEANS)))
    prices, worth = np.sort(PRICES), drawn[:, :-1][:, :features]
    price_worth = -np.abs(drawn[:, -1:]) * (prices - prices[0]) / 5
    rivals = [price_worth[:, (price - 70) // 5] + worth[:, :n].sum(axis=1) for price, n in RIVALS]
    names = [f"f{number}" for number in range(1, features + 1)]
    kept = zip(names, reversed(FEATURE_COSTS.values()), worth.T, strict=False)
    return _bags(prices, price_worth, kept, rivals)


def _bags(
    prices: Floats,
    price_worth: Floats,
    features: Iterable[tuple[str, float, Floats]],
    rivals: list[Floats],
) -> Instance:
    attributes = [Attribute("price", [f"${price:.0f}" for price in prices], prices, price_worth)]
    for name, cost, worth in features:
        levels = np.outer(worth, [0, 1])
        attributes.append(Attribute(name, ["no", name], np.array([0, -cost]), levels))
    instance = conjoint_instance(attributes, np.max(rivals, axis=0))
    short = tuple(name.replace("+no", "") for name in instance.products.names)
    return replace(instance, products=replace(instance.products, names=short))
