"""The multinomial logit with a constant for each product.

Simulations fit it by the hundred, so it calls SciPy's optimizer without loading statsmodels.
"""

import warnings
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import minimize
from scipy.sparse.csgraph import connected_components

from assortium.arrays import Bools, Floats, Ints
from assortium.limits import MAX_FITTED_PRODUCTS, check_limit
from assortium.problem.choices import Choices
from assortium.problem.transactions import UTILITY_LIMIT


class Constants(NamedTuple):
    """See `_tiers` for `tier` and `group`. `inverse_information` is 0 where a utility is held."""

    utilities: Floats
    inverse_information: Floats
    log_likelihood: float
    converged: bool
    tier: Floats
    group: Ints
    sales: Floats


class _Likelihood:
    """The parameters are the utilities marked `free`; the others stay as `anchors` has them."""

    def __init__(
        self, offered: sparse.csr_array, visits: Floats, sales: Floats, anchors: Floats, free: Bools
    ) -> None:
        self.offered, self.visits, self.sales = offered, visits, sales
        self.anchors, self.free = anchors, free

    def utilities(self, params: Floats) -> Floats:
        utilities = self.anchors.copy()
        utilities[self.free] = params
        return utilities

    def _attractions(self, params: Floats) -> tuple[Floats, Floats]:
        attraction = np.exp(self.utilities(params))
        return attraction, 1 + self.offered @ attraction

    def loglike(self, params: Floats) -> float:
        totals = self._attractions(params)[1]
        return float(self.sales @ self.utilities(params) - (self.visits * np.log(totals)).sum())

    def score(self, params: Floats) -> Floats:
        attraction, totals = self._attractions(params)
        return (self.sales - attraction * (self.offered.T @ (self.visits / totals)))[self.free]

    def hessian(self, params: Floats) -> Floats:
        attraction, totals = self._attractions(params)
        root = np.sqrt(self.visits)
        shares = sparse.diags_array(root / totals) @ self.offered @ sparse.diags_array(attraction)
        full = (shares.T @ shares).toarray() - np.diag(root @ shares)
        return full[np.ix_(self.free, self.free)]


def _tiers(offered: sparse.csr_array, wins: sparse.csr_array) -> tuple[Floats, Ints, Bools]:
    """Each product's tier, its group, and whether it is free to move within that.

    The likelihood has a maximum only within a group: options that beat each other both ways,
    directly or through others. Tier 0 is the group of no purchase and tier -1 the products never
    chosen. A group that never loses to those below it sits a tier above them, held there by one
    member. The last column of `wins` is no purchase.
    """
    count = offered.shape[1]
    beats = (wins.T @ sparse.hstack([offered, np.ones((offered.shape[0], 1))], "csr")).tocoo()
    groups, group = connected_components(beats, connection="strong")
    below: dict[int, set[int]] = {each: set() for each in range(groups)}
    for upper, lower in np.unique(np.c_[group[beats.row], group[beats.col]], axis=0).tolist():
        below[upper] |= {lower} - {upper}
    tier = np.zeros(groups)
    for each in TopologicalSorter(below).static_order():
        if each != group[count]:
            tier[each] = 1 + max((tier[lower] for lower in below[each]), default=-2)
    free = np.ones(count + 1, dtype=bool)
    free[np.unique(group, return_index=True)[1]] = False
    return tier[group[:count]], group[:count], (free | (group == group[count]))[:count]


def fit_constants(choices: Choices, amounts: Floats) -> Constants:
    """The maximum-likelihood utilities, with each outcome counted by its entry in `amounts`."""
    assert choices.product is not None
    codes, count = choices.product.codes, len(choices.product.names)
    check_limit("products to fit", count, MAX_FITTED_PRODUCTS)
    offered = sparse.csr_array((np.ones(len(codes)), codes, choices.starts), (len(choices), count))
    offered = offered.sorted_indices()
    transaction, offer, _ = choices.outcomes.where(amounts > 0)
    bought, amounts = np.where(offer < 0, count, codes[offer]), amounts[amounts > 0]
    wins = sparse.csr_array((amounts, (transaction, bought)), (len(choices), count + 1))
    tier, group, free = _tiers(offered, wins)
    anchors = tier * min(UTILITY_LIMIT, 500 / max(1, tier.max()))
    likelihood = _Likelihood(offered, wins.sum(axis=1), wins.sum(axis=0)[:count], anchors, free)
    params, inverse, total = anchors[free], np.zeros((count, count)), amounts.sum()
    if free.any():
        with warnings.catch_warnings(action="ignore"):  # convergence is judged by the score below
            params = minimize(
                lambda params: -likelihood.loglike(params) / total,
                params,
                method="trust-exact",
                jac=lambda params: -likelihood.score(params) / total,
                hess=lambda params: -likelihood.hessian(params) / total,
                options={"gtol": 1e-11, "maxiter": 200},
            ).x
        inverse[np.ix_(free, free)] = np.linalg.pinv(-likelihood.hessian(params), hermitian=True)
    converged = bool(np.abs(likelihood.score(params)).max(initial=0) < 1e-7 * total)
    utilities, value = likelihood.utilities(params), likelihood.loglike(params)
    return Constants(utilities, inverse, value, converged, tier, group, likelihood.sales)
