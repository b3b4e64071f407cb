"""`sweep_market_share`: how the best assortment depends on a share that is only roughly known."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from assortium.errors import InputError, described
from assortium.models.arguments import items_of
from assortium.models.model import ChoiceModel, products_for
from assortium.saa.optimize import Certificate, optimize

WIDE_RANGE = (0.05, 0.1, 0.2, 0.4, 0.8)
ODDS_FACTORS = (1 / 4, 1 / 2, 1, 2, 4)


@dataclass(frozen=True)
class ShareResult:
    """The answer if the market share were this one.

    Attributes
    ----------
    market_share : float
    best : Certificate
        The best assortment at that share.
    kept : float or None
        The objective of the assortment that was given, at that share. None if none was given, or
        the model has no closed form.
    """

    market_share: float
    best: Certificate
    kept: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """An entry of `market_shares` in `assortium optimize --json`.

        Returns
        -------
        dict
        """
        return {"market_share": self.market_share, **self.best.to_dict(), "kept": self.kept}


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


def sweep_market_share(
    products: Any,
    model: ChoiceModel,
    market_shares: Iterable[float] | None = None,
    *,
    assortment: Iterable[object] | None = None,
    **options: Any,
) -> list[ShareResult]:
    """Optimize a model that was fitted to sales records, at each of several market shares.

    Parameters
    ----------
    products : dict, DataFrame or Products
        As for `optimize`.
    model : ChoiceModel
        Fitted to records that hold nobody who left without buying.
    market_shares : list of float, optional
        By default, a quarter to four times the odds of the model's own share, or 5% to 80% if it
        has none.
    assortment : list of str, optional
        One to score at every share, to show what a wrong guess costs.
    **options
        As for `optimize`. The time limit is for each share.

    Returns
    -------
    list of ShareResult

    Raises
    ------
    InputError
        If the model's data held no-purchases, or a share is not between 0 and 1.
    """
    if not isinstance(model, ChoiceModel):
        raise InputError(f"expected a choice model, not {described(model)}")
    shares = shares_to_compare(model, market_shares if model.sales_only else WIDE_RANGE)
    products = products_for(products, model)
    offered = None if assortment is None else products.mask(assortment)
    results = []
    for share in shares:
        placed = model.with_market_share(share)
        best, kept = optimize(products, placed, **options), None
        if offered is not None and (mixture := placed.mixture(products)) is not None:
            kept = (mixture.for_reach() if best.objective == "reach" else mixture).value(offered)
        results.append(ShareResult(share, best, kept))
        if best.status == "interrupted":
            break
    return results
