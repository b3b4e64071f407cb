"""What an assortment should earn in the market that a model was fitted to.

The spread of its value over the model's replicates is the error in the fit. Picking the best also
favours products whose error is upward. That optimism is measured as Efron's bootstrap does: pick
the best for a replicate, and see how much less it is worth under the fit itself.
"""

import warnings
from dataclasses import replace
from itertools import islice
from statistics import NormalDist
from typing import Any

import numpy as np

from assortium.arrays import Bools, Floats
from assortium.errors import InputWarning
from assortium.models.model import ChoiceModel
from assortium.problem.products import Products
from assortium.problem.request import Request
from assortium.results.result import Forecast
from assortium.solvers.solve import solve

PICKS = 20  # replicates that are optimized
PICK_GAP = 0.01  # the search has its answer long before its proof
SHORTEST_PICK, PICK_SECONDS = 0.05, 2.0
DEVIATIONS = 1.98  # for 95%, where a hundred replicates give the spread
REVENUE, REACH = 0, 1


def _has_forecast(model: ChoiceModel) -> bool:
    """Not where no purchase sits at an arbitrary level, which no interval can allow for."""
    unplaced = model.sales_only is not None and model.sales_only.market_share is None
    return model.replicates is not None and not unplaced


def forecast(
    model: ChoiceModel,
    products: Products,
    assortment: list[str],
    picked_for: Request | None = None,
) -> Forecast | None:
    """`picked_for` is the request that the assortment answers, and limits the time taken."""
    if not _has_forecast(model):
        return None
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # the fit has warned
        offered = products.mask(assortment)
        (own,), (others,) = _values(model, products, np.array([offered]))
        optimism = np.zeros(2)
        if picked_for is not None:
            optimism = _optimism(model, products, offered, picked_for)
    spread = DEVIATIONS * others.std(axis=0, ddof=1)
    paid, cost = np.append(products.revenue[offered], 0.0), products.fixed_cost[offered].sum()
    least, most = [paid.min() - cost, 0.0], [paid.max() - cost, float(offered.any())]
    low, middle, high = np.clip(own - optimism + np.outer([-1, 0, 1], spread), least, most).tolist()
    return Forecast(
        revenue=middle[REVENUE],
        interval=(low[REVENUE], high[REVENUE]),
        reach=middle[REACH],
        reach_interval=(low[REACH], high[REACH]),
        optimism=float(optimism[REACH if picked_for and _for_reach(picked_for) else REVENUE]),
    )


def with_gain(
    found: Forecast,
    model: ChoiceModel,
    products: Products,
    change: tuple[list[str], list[str]],
    request: Request,
) -> Forecast:
    """With the gain from the first assortment of `change` to the second, whose forecast it is.

    Both are valued under each replicate, so the errors that they share cancel. So does their
    optimism, as far as they are alike: at most one standard deviation of the gain is taken off.
    """
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        own, others = _values(model, products, np.array(list(map(products.mask, change))))
    measure = REACH if _for_reach(request) else REVENUE
    spread = float((others[1] - others[0])[:, measure].std(ddof=1))
    gain = float((own[1] - own[0])[measure]) - min(found.optimism, spread)
    return replace(
        found,
        gain=gain,
        gain_interval=(gain - DEVIATIONS * spread, gain + DEVIATIONS * spread),
        chance_of_gain=NormalDist().cdf(gain / spread) if spread else float(gain > 0),
    )


def _for_reach(request: Request) -> bool:
    return request.objective == "reach"


def _figures(problem: Any, offered: Bools) -> Floats:
    found = problem.evaluate_mask(offered)
    return np.array([found.revenue, found.reach])


def _values(model: ChoiceModel, products: Products, offered: Bools) -> tuple[Floats, Floats]:
    """For each row of `offered`, revenue and reach: as estimated, and under each replicate."""
    assert model.replicates is not None
    used = np.flatnonzero(offered.any(axis=0) | (np.arange(len(products)) == 0))  # never none
    shelf = products._take(used)

    def under(each: ChoiceModel) -> list[Floats]:
        problem = each._closed_form(shelf)
        return [_figures(problem, row) for row in offered[:, used]]

    others = np.stack(list(map(under, model.replicates)), axis=1)
    return others.mean(axis=1) if model.replicates.posterior else np.array(under(model)), others


def _optimism(model: ChoiceModel, products: Products, offered: Bools, request: Request) -> Floats:
    """Each pick is measured against `offered`, which takes out the errors that all share."""
    assert model.replicates is not None
    if (fitted := model.mixture(products)) is None:  # a Markov chain's shrinkage allows for it
        return np.zeros(2)
    seconds = min(max(request.seconds / PICKS, SHORTEST_PICK), PICK_SECONDS)
    brief = replace(
        request, method="auto", time_limit=seconds, gap=PICK_GAP, alternatives=None, progress=None
    )
    measure = REACH if _for_reach(request) else REVENUE
    excess = np.zeros((PICKS, 2))
    for number, replicate in enumerate(islice(model.replicates, PICKS)):
        mixture = replicate.mixture(products)
        assert mixture is not None
        result = solve(mixture, brief)
        if result.status == "interrupted":
            raise KeyboardInterrupt
        pick = offered if result.revenue is None else products.mask(result.assortment)
        lead = _figures(mixture, pick) - _figures(mixture, offered)
        if lead[measure] > 0:
            excess[number] = lead - (_figures(fitted, pick) - _figures(fitted, offered))
    return excess.mean(axis=0)
