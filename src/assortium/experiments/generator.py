"""The paper's synthetic instances (its section 5.1.1), and logit mixtures."""

import numpy as np
from scipy import sparse

from assortium.arrays import Floats
from assortium.experiments.paths import USUAL_INCLUSION, USUAL_MAX_REVENUE
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products
from assortium.problem.transactions import Transactions


def simulate_transactions(
    rng: np.random.Generator,
    products: int,
    rankings: int,
    count: int,
    inclusion: float = USUAL_INCLUSION,
) -> Transactions:
    """Steps 1 and 2: a ground truth of uniform rankings shops random assortments."""
    place = np.array([rng.permutation(products + 1) for _ in range(rankings)])
    shopper = rng.choice(rankings, count, p=rng.dirichlet(np.ones(rankings)))
    cells = count * products
    offers = np.sort(rng.choice(cells, rng.binomial(cells, inclusion), replace=False))
    visit, product = np.divmod(offers, products)
    best_place = place[shopper, products]
    np.minimum.at(best_place, visit, place[shopper[visit], product])
    option = np.argsort(place)[shopper, best_place]
    offered = sparse.csr_array((np.ones(len(visit)), (visit, product)), shape=(count, products))
    return Transactions(product_names(products), offered, np.where(option < products, option, -1))


def product_names(count: int) -> tuple[str, ...]:
    return tuple(str(number) for number in range(1, count + 1))


def assign_revenues(
    rng: np.random.Generator, utilities: Floats, highest: int = USUAL_MAX_REVENUE
) -> tuple[Floats, Floats]:
    """Step 3: utilities in falling order, and random revenues that rise as they fall."""
    revenue = rng.integers(1, highest + 1, len(utilities))
    return np.sort(utilities)[::-1], np.sort(revenue).astype(np.float64)


def simulated_mixture(rng: np.random.Generator, products: int, classes: int) -> LogitMixture:
    """Not the paper's: classes with tastes of their own, who all like dear products less."""
    revenue = np.sort(rng.integers(1, USUAL_MAX_REVENUE + 1, products)).astype(np.float64)
    tastes = rng.normal(-2.0, 1.5, (classes, products))
    catalogue = Products(product_names(products), revenue, np.zeros(products))
    utilities = tastes - 2 * revenue / USUAL_MAX_REVENUE
    return LogitMixture.build(catalogue, utilities, rng.dirichlet(np.ones(classes)))
