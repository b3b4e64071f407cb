"""`assortium.sweep_market_share`: the best assortment at each of several market shares."""

from collections.abc import Iterable
from typing import Any, Unpack

from assortium.errors import InputError, described
from assortium.models.model import ChoiceModel, products_for
from assortium.problem.request import ModelKeywords, ModelRequest
from assortium.results.certificate import ShareResult
from assortium.saa.market_shares import WIDE_RANGE, at_shares, shares_to_compare


def sweep_market_share(
    products: Any,
    model: ChoiceModel,
    market_shares: Iterable[float] | None = None,
    *,
    assortment: Iterable[object] | None = None,
    **options: Unpack[ModelKeywords],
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
    catalogue = products_for(products, model)
    return at_shares(catalogue, model, shares, assortment, ModelRequest(**options))
