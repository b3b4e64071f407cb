"""How the best assortment depends on a share that is only roughly known."""

from collections.abc import Iterable

from assortium.models.arguments import items_of
from assortium.models.model import ChoiceModel
from assortium.problem.products import Products
from assortium.problem.request import ModelRequest
from assortium.results.certificate import ShareResult
from assortium.saa.optimize import certify
from assortium.saa.sampling import Sampler

WIDE_RANGE = (0.05, 0.1, 0.2, 0.4, 0.8)
ODDS_FACTORS = (1 / 4, 1 / 2, 1, 2, 4)


def shares_to_compare(model: ChoiceModel, given: Iterable[float] | None) -> list[float]:
    """Those given, once checked, or else some around the model's own if it rests on one."""
    if given is not None:
        checked = items_of(given, "the market shares")
        for share in checked:
            model.with_market_share(share)
        return list(map(float, checked))
    if model.sales_only is None:
        return []
    if (market_share := model.sales_only.market_share) is None:
        return list(WIDE_RANGE)
    shares = set()
    for factor in ODDS_FACTORS:
        share = factor * market_share / (factor * market_share + 1 - market_share)
        rounded = float(f"{share:.2g}") if share < 0.5 else round(1 - float(f"{1 - share:.2g}"), 12)
        shares.add(market_share if factor == 1 or not 0 < rounded < 1 else rounded)
    return sorted(shares)


def at_shares(
    products: Products,
    model: ChoiceModel,
    shares: Iterable[float],
    assortment: Iterable[object] | None,
    request: ModelRequest,
) -> list[ShareResult]:
    """The best assortment at each share, and what `assortment` is worth there."""
    offered = None if assortment is None else products.mask(assortment)
    results = []
    for share in shares:
        placed = model.with_market_share(share)
        best, kept = certify(Sampler(products, placed), request), None
        if offered is not None and (problem := placed._closed_form(products)) is not None:
            kept = getattr(problem.evaluate_mask(offered), best.objective)
        results.append(ShareResult(share, best, kept))
        if best.status == "interrupted":
            break
    return results
