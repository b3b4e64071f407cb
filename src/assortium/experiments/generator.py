"""The paper's synthetic instances (its section 5.1.1), logit mixtures, and the simulated bags."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from assortium.arrays import Floats
from assortium.models.conjoint import Attribute, conjoint_instance
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products
from assortium.problem.transactions import Transactions

OFFER_CHANCE = 0.05
HIGHEST_REVENUE = 10_000

# The Timbuk2 catalogue: prices, what each feature costs, and the rivals' prices and feature counts.
PRICES = np.arange(70.0, 101.0, 5.0)
FEATURE_COSTS = (4.5, 3.5, 2.0, 3.0, 3.0, 3.5, 2.0, 0.0, 3.5)
RIVALS = ((70, 0), (85, 5), (100, 9))
# Chosen values, not estimates. The last is the worth of $5 more.
WORTH_MEANS = (24.4, 18.2, 9.7, 5.5, 5.2, 37.7, 9.0, -36.0, 17.9, -7.6)
WORTH_SPREADS = (28.0, 28.0, 20.0, 20.0, 20.0, 35.0, 28.0, 50.0, 45.0, 5.0)


def simulate_transactions(
    rng: np.random.Generator, products: int, rankings: int, count: int
) -> Transactions:
    """Steps 1 and 2: a ground truth of uniform rankings shops random assortments."""
    place = np.array([rng.permutation(products + 1) for _ in range(rankings)])
    shopper = rng.choice(rankings, count, p=rng.dirichlet(np.ones(rankings)))
    cells = count * products
    offers = np.sort(rng.choice(cells, rng.binomial(cells, OFFER_CHANCE), replace=False))
    visit, product = np.divmod(offers, products)
    best_place = place[shopper, products]
    np.minimum.at(best_place, visit, place[shopper[visit], product])
    option = np.argsort(place)[shopper, best_place]
    offered = sparse.csr_array((np.ones(len(visit)), (visit, product)), shape=(count, products))
    return Transactions(product_names(products), offered, np.where(option < products, option, -1))


def product_names(count: int) -> tuple[str, ...]:
    return tuple(str(number) for number in range(1, count + 1))


def assign_revenues(rng: np.random.Generator, utilities: Floats) -> tuple[Floats, Floats]:
    """Step 3: utilities in falling order, and random revenues that rise as they fall."""
    revenue = rng.integers(1, HIGHEST_REVENUE + 1, len(utilities))
    return np.sort(utilities)[::-1], np.sort(revenue).astype(np.float64)


def simulated_mixture(rng: np.random.Generator, products: int, classes: int) -> LogitMixture:
    """Not the paper's: classes with tastes of their own, who all like dear products less."""
    revenue = np.sort(rng.integers(1, HIGHEST_REVENUE + 1, products)).astype(np.float64)
    tastes = rng.normal(-2.0, 1.5, (classes, products))
    catalogue = Products(product_names(products), revenue, np.zeros(products))
    utilities = tastes - 2 * revenue / HIGHEST_REVENUE
    return LogitMixture.build(catalogue, utilities, rng.dirichlet(np.ones(classes)))


def simulated_bags(rng: np.random.Generator, respondents: int = 330, features: int = 9) -> Instance:
    """Simulated respondents on the catalogue with its first `features` options."""
    worth = rng.normal(WORTH_MEANS, WORTH_SPREADS, (respondents, len(WORTH_MEANS)))
    price_worth = -np.abs(worth[:, -1:]) * (PRICES - PRICES[0]) / 5
    attributes = [Attribute("price", [f"${price:.0f}" for price in PRICES], PRICES, price_worth)]
    for number, cost in enumerate(FEATURE_COSTS[:features]):
        name = f"f{number + 1}"
        levels = np.c_[np.zeros(respondents), worth[:, number]]
        attributes.append(Attribute(name, ["no", name], np.array([0, -cost]), levels))
    rivals = [
        price_worth[:, (price - 70) // 5] + worth[:, : min(count, features)].sum(axis=1)
        for price, count in RIVALS
    ]
    instance = conjoint_instance(attributes, np.max(rivals, axis=0))
    names = tuple(name.replace("+no", "") for name in instance.products.names)
    return replace(instance, products=replace(instance.products, names=names))
