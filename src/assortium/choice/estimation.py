"""Maximum-likelihood fit of the multinomial logit."""

import warnings
from dataclasses import asdict, dataclass
from graphlib import TopologicalSorter
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from statsmodels.base.model import GenericLikelihoodModel

from assortium.arrays import Bools, Floats
from assortium.choice.logit import MNL
from assortium.choice.transactions import UTILITY_LIMIT, Transactions, from_records
from assortium.errors import InputError
from assortium.limits import MAX_FITTED_PRODUCTS, check_limit
from assortium.problem.result import FORMAT_VERSION


@dataclass(frozen=True)
class Fit:
    """Products in `never_chosen` and `always_chosen` have no finite estimate or standard error."""

    utilities: dict[str, float]
    standard_errors: dict[str, float | None]
    log_likelihood: float
    converged: bool
    transactions: int
    never_chosen: list[str]
    always_chosen: list[str]

    @property
    def model(self) -> MNL:
        return MNL(self.utilities)

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, **asdict(self)}

    def to_model_file(self) -> dict[str, Any]:
        record = asdict(self)
        return {
            "format_version": FORMAT_VERSION,
            "type": "mnl",
            "utilities": record.pop("utilities"),
            "fit": record,
        }


class _Likelihood(GenericLikelihoodModel):  # type: ignore[misc]
    """The parameters are the utilities marked `free`; the others stay as `anchors` has them."""

    def __init__(self, data: Transactions, anchors: Floats, free: Bools) -> None:
        super().__init__(data.bought)
        self.offered, self.anchors, self.free = data.offered, anchors, free
        self.sales = np.bincount(data.bought + 1, minlength=len(free) + 1)[1:]
        self.df_model, self.df_resid = int(free.sum()), len(data.bought) - int(free.sum())

    def utilities(self, params: Floats) -> Floats:
        utilities = self.anchors.copy()
        utilities[self.free] = params
        return utilities

    def _attractions(self, params: Floats) -> tuple[Floats, Floats]:
        attraction = np.exp(self.utilities(params))
        return attraction, 1 + self.offered @ attraction

    def loglike(self, params: Floats) -> float:
        return float(
            self.sales @ self.utilities(params) - np.log(self._attractions(params)[1]).sum()
        )

    def score(self, params: Floats) -> Floats:
        attraction, totals = self._attractions(params)
        return (self.sales - attraction * (self.offered.T @ (1 / totals)))[self.free]

    def hessian(self, params: Floats) -> Floats:
        attraction, totals = self._attractions(params)
        shares = sparse.diags_array(1 / totals) @ self.offered @ sparse.diags_array(attraction)
        full = (shares.T @ shares).toarray() - np.diag(shares.sum(axis=0))
        return full[np.ix_(self.free, self.free)]


def _tiers(data: Transactions) -> tuple[Floats, Bools]:
    """Each product's tier, and whether it is free to move within it.

    The likelihood has a maximum only among options that beat each other both ways, directly or
    through others. Tier 0 is the group of no purchase and tier -1 the products never chosen. A
    group that never loses to those below it sits a tier above them, held there by one member.
    """
    count = len(data.products)
    offers = data.offered.tocoo()
    winners = np.where(data.bought < 0, count, data.bought)
    edges = np.r_[winners[offers.row], winners], np.r_[offers.col, np.full(len(winners), count)]
    beats = sparse.csr_array((np.ones(len(edges[0])), edges), shape=(count + 1, count + 1)).tocoo()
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
    return tier[group[:count]], (free | (group == group[count]))[:count]


def _as_transactions(source: Any, no_purchase: str | None) -> Transactions:
    if isinstance(source, Transactions):
        return source
    try:
        columns = source["transaction"], source["product"], source["chosen"]
    except (KeyError, TypeError, IndexError):
        raise InputError(
            "transactions need the columns 'transaction', 'product' and 'chosen'"
        ) from None
    return from_records(*columns, no_purchase)


def fit_mnl(transactions: Any, *, no_purchase: str | None = None) -> Fit:
    """Fit an MNL to a DataFrame, or a dict of columns, laid out like a transactions file."""
    data = _as_transactions(transactions, no_purchase)
    check_limit("products to fit", len(data.products), MAX_FITTED_PRODUCTS)
    tier, free = _tiers(data)
    likelihood = _Likelihood(data, tier * min(UTILITY_LIMIT, 500 / max(1, tier.max())), free)
    params, errors = likelihood.anchors[free], np.full(len(free), np.nan)
    if free.any():
        with warnings.catch_warnings(action="ignore"):  # convergence is judged by the score below
            options = {"min_method": "trust-exact", "gtol": 1e-11, "maxiter": 200, "disp": False}
            params = likelihood.fit(params, method="minimize", skip_hessian=True, **options).params
        errors[free] = np.sqrt(
            np.abs(np.diag(np.linalg.pinv(-likelihood.hessian(params), hermitian=True)))
        )
    names = np.array(data.products, dtype=object)
    return Fit(
        utilities=dict(zip(names, likelihood.utilities(params).tolist(), strict=True)),
        standard_errors={
            name: float(e) if t == 0 else None
            for name, e, t in zip(names, errors, tier, strict=True)
        },
        log_likelihood=likelihood.loglike(params),
        converged=bool(np.abs(likelihood.score(params)).max(initial=0) < 1e-7 * len(data.bought)),
        transactions=len(data.bought),
        never_chosen=names[tier < 0].tolist(),
        always_chosen=names[tier > 0].tolist(),
    )
