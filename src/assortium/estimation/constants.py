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
from assortium.estimation.algebra import gram, invert
from assortium.estimation.climbing import MANY_PARAMETERS, Slope, climb_by_products
from assortium.estimation.progress import counting
from assortium.limits import MAX_FITTED_PRODUCTS, check_limit
from assortium.problem.choices import Choices, Outcomes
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
    """The parameters are the utilities marked `free`; the others stay as `anchors` has them.

    With worst picks, each product has a second column, whose utility `signs` negates.
    """

    def __init__(self, choices: Choices, outcomes: Outcomes, anchors: Floats, free: Bools) -> None:
        assert choices.product is not None
        columns, self.signs = choices.product.codes, sparse.eye_array(len(free), format="csr")
        if choices.worst is not None:
            columns = columns + len(free) * choices.worst[choices.owners]
            self.signs = sparse.vstack([self.signs, -self.signs], "csr")
        shape = len(choices), self.signs.shape[0]
        offered = sparse.csr_array((np.ones(len(columns)), columns, choices.starts), shape)
        self.offered, self.anchors, self.free = offered.sorted_indices(), anchors, free
        self.outside = 1.0 if choices.forced is None else ~choices.forced | (choices.sizes == 0)
        transaction, offer, amounts = outcomes
        self.visits = np.bincount(transaction, amounts, len(choices)).astype(np.float64)
        picked = columns[offer[offer >= 0]]
        self.picks = np.bincount(picked, amounts[offer >= 0], shape[1]).astype(np.float64)

    def utilities(self, params: Floats) -> Floats:
        utilities = self.anchors.copy()
        utilities[self.free] = params
        return utilities

    def _attractions(self, params: Floats) -> tuple[Floats, Floats]:
        attraction = np.exp(self.signs @ self.utilities(params))
        return attraction, self.outside + self.offered @ attraction

    def loglike(self, params: Floats) -> float:
        totals, utilities = self._attractions(params)[1], self.signs @ self.utilities(params)
        return float(self.picks @ utilities - (self.visits * np.log(totals)).sum())

    def _expected(self, attraction: Floats, totals: Floats) -> Floats:
        return attraction * (self.offered.T @ (self.visits / totals))

    def score(self, params: Floats) -> Floats:
        return ((self.picks - self._expected(*self._attractions(params))) @ self.signs)[self.free]

    def slope(self, params: Floats) -> Slope:
        attraction, totals = self._attractions(params)
        expected = self._expected(attraction, totals)

        def information_times(vector: Floats) -> Floats:
            moves = self.signs[:, self.free] @ vector
            means = self.offered @ (attraction * moves) / totals
            shared = attraction * (self.offered.T @ (self.visits * means / totals))
            return ((expected * moves - shared) @ self.signs)[self.free]

        return Slope(self.loglike(params), self.score(params), information_times)

    def hessian(self, params: Floats) -> Floats:
        attraction, totals = self._attractions(params)
        means = self.offered @ (sparse.diags_array(attraction) @ self.signs)
        full = gram(sparse.diags_array(1 / totals) @ means, self.visits)
        full -= np.diag(self._expected(attraction, totals) @ abs(self.signs))
        return full[np.ix_(self.free, self.free)]


def _beats(choices: Choices, outcomes: Outcomes) -> sparse.csr_array:
    """Which option was preferred to which, as far as paths go. The last is no purchase.

    The winners of a transaction all beat each other, so one of them stands for the rest.
    """
    assert choices.product is not None
    codes, nothing = choices.product.codes, len(choices.product.names)
    winners = np.where(outcomes.offer < 0, nothing, codes[outcomes.offer])
    leader = np.full(len(choices), -1)
    leader[outcomes.transaction] = winners
    upper, lower = np.repeat(leader, choices.sizes), codes
    if choices.worst is not None:
        upper, lower = np.where(choices.worst[choices.owners], [lower, upper], [upper, lower])
    stayed = leader if choices.forced is None else leader[~choices.forced]
    upper = np.r_[upper, winners, stayed]
    lower = np.r_[lower, leader[outcomes.transaction], np.full(len(stayed), nothing)]
    real = (upper >= 0) & (lower >= 0)
    return sparse.csr_array((real[real], (upper[real], lower[real])), (nothing + 1,) * 2)


def _tiers(beats: sparse.coo_array) -> tuple[Floats, Ints, Bools]:
    """Each product's tier, its group, and whether it is free to move within that.

    The likelihood has a maximum only within a group: options that beat each other both ways,
    directly or through others. Tier 0 is the group of no purchase and tier -1 the products never
    chosen. A group that never loses to those below it sits a tier above them, held there by one
    member.
    """
    count = beats.shape[0] - 1
    groups, group = connected_components(beats, connection="strong")
    below: dict[int, set[int]] = {each: set() for each in range(groups)}
    pairs = np.c_[group[beats.row], group[beats.col]]
    for upper, lower in np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0).tolist():
        below[upper].add(lower)
    tier = np.zeros(groups)
    for each in TopologicalSorter(below).static_order():
        if each != group[count]:
            tier[each] = 1 + max((tier[lower] for lower in below[each]), default=-2)
    free = np.ones(count + 1, dtype=bool)
    free[np.unique(group, return_index=True)[1]] = False
    return tier[group[:count]], group[:count], (free | (group == group[count]))[:count]


def fit_constants(choices: Choices, amounts: Floats, errors: bool = True) -> Constants:
    """The maximum-likelihood utilities, with each outcome counted by its entry in `amounts`.

    Without `errors`, the inverse information is left at 0.
    """
    assert choices.product is not None
    check_limit("products to fit", count := len(choices.product.names), MAX_FITTED_PRODUCTS)
    outcomes = choices.outcomes._replace(count=amounts).where(amounts > 0)
    tier, group, free = _tiers(_beats(choices, outcomes).tocoo())
    anchors = tier * min(UTILITY_LIMIT, 500 / max(1, tier.max()))
    likelihood = _Likelihood(choices, outcomes, anchors, free)
    params, inverse, total = anchors[free], np.zeros((count, count)), amounts.sum()
    if free.sum() > MANY_PARAMETERS:
        sales = (likelihood.picks @ abs(likelihood.signs))[free]
        params = climb_by_products(likelihood.slope, params, sales + sales.mean() / 1000, "Fitting")
    elif free.any():
        with warnings.catch_warnings(action="ignore"):  # convergence is judged by the score below
            params = minimize(
                lambda params: -likelihood.loglike(params) / total,
                params,
                method="trust-exact",
                jac=lambda params: -likelihood.score(params) / total,
                hess=lambda params: -likelihood.hessian(params) / total,
                callback=counting("Fitting"),
                options={"gtol": 1e-11, "maxiter": 200},
            ).x
    if free.any() and errors:
        inverse[np.ix_(free, free)] = invert(-likelihood.hessian(params))[0]
    converged = bool(np.abs(likelihood.score(params)).max(initial=0) < 1e-7 * total)
    utilities, value = likelihood.utilities(params), likelihood.loglike(params)
    return Constants(utilities, inverse, value, converged, tier, group, likelihood.picks[:count])
