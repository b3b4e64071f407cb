"""`fit`: the maximum-likelihood model for records of choices."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from assortium.errors import InputError, described, suggestion, warn
from assortium.estimation.diagnosis import refuse_single_offers
from assortium.estimation.products import fit_products
from assortium.estimation.result import Fit
from assortium.formats.text import Roles, column_key
from assortium.formats.values import real_number, whole_number
from assortium.models.arguments import comma_list
from assortium.models.attributes import CONSTANT, PRODUCT
from assortium.models.model import log_odds_of
from assortium.problem.choices import Choices
from assortium.problem.transactions import Transactions

__all__ = ["Fit", "fit", "fit_mnl"]

HOLDOUT, STARTS = 0.2, 30
MOST_CLASSES, MOST_STARTS = 50, 10_000


def fit(
    transactions: Any,
    *,
    attributes: str | Iterable[str] | None = None,
    categorical: str | Iterable[str] | None = None,
    classes: int | str | Iterable[int] = 1,
    market_share: float | None = None,
    column: Roles | None = None,
    no_purchase: str | None = None,
    holdout: float | None = None,
    starts: int = STARTS,
    seed: int = 0,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Fit:
    """Fit a logit model to what customers were offered and what they chose.

    Parameters
    ----------
    transactions : path, DataFrame, dict of columns or Choices
        A table as `read_transactions` takes it, or what that returned.
    attributes : list of str or str, optional
        Utility is linear in these columns. Text becomes dummies, `product` gives each product a
        constant, and `constant` gives all products one. By default there is only `product`.
    categorical : list of str or str, optional
        Attributes whose numbers are the names of levels.
    classes : int, list of int or str, default 1
        How many latent classes. Of several numbers, such as "1-4", the one with the lowest BIC is
        kept. A `respondent` column keeps a person's choices in one class.
    market_share : float, optional
        For records that hold nobody who left without buying: the share of customers who would buy
        with every product on offer.
    column : dict or list of str, optional
        Other headings for the roles, as `{"chosen": "pick"}` or `["chosen=pick"]`.
    no_purchase : str, optional
        The product name that means buying nothing.
    holdout : float, optional
        The share of the data to predict from a second fit to the rest: 0.2 by default, and 0 for
        none. The model itself is fitted to all of the data.
    starts : int, default 30
        Random starts for each number of latent classes.
    seed : int, default 0
        Of the starts and of the held-out share.
    encoding, decimal : str, optional
        The code page and the decimal mark, where the file leaves them open.

    Returns
    -------
    Fit
        Its `model` goes to `optimize`.

    Raises
    ------
    InputError
        If the table cannot be read, attributes are collinear, or a market share is given for
        records that hold no-purchases.

    Warns
    -----
    InputWarning
        Of sales records without a market share, separation, a positive price coefficient, and a
        fit that did not converge.
    """
    counts, seed = class_counts(classes), whole_number(seed, "seed", 0)
    if whole_number(starts, "starts", 1) > MOST_STARTS:
        raise InputError(f"starts must be at most {MOST_STARTS:,}, not {described(starts)}")
    if market_share is not None:
        log_odds_of(market_share)
        market_share = float(market_share)
    if holdout is None:  # a simulation knows its truth, and has no use for a held-out fit
        holdout = 0.0 if isinstance(transactions, Transactions) else HOLDOUT
    if not 0 <= real_number(holdout, "holdout") < 1:
        raise InputError(f"holdout must be at least 0 and below 1 (0.2 is 20%), not {holdout:g}")

    reading = categorical, column, no_purchase, encoding, decimal
    if isinstance(transactions, Transactions | Choices):
        if isinstance(transactions, Choices) and any(each is not None for each in reading):
            raise InputError("these choices are read already; give read_transactions such options")
        choices = _already_read(transactions, attributes)
    else:
        from assortium.io.choices.reading import read_transactions

        choices = read_transactions(
            transactions,
            attributes=attributes,
            categorical=categorical,
            column=column,
            no_purchase=no_purchase,
            encoding=encoding,
            decimal=decimal,
        )
    if market_share is not None and choices.no_purchases:
        raise InputError(
            f"{choices.source}: {choices.no_purchases:,.0f} customers in it bought nothing, so the "
            "data itself says how many buy; drop --market-share, or else drop those transactions"
        )
    plain = not choices.attributes and counts == [1]
    if market_share is not None or not plain:
        refuse_single_offers(choices)
    if plain:
        fitted = fit_products(choices, market_share, holdout, seed)
    else:
        from assortium.estimation.classes import fit_classes  # this loads statsmodels

        fitted = fit_classes(choices, counts, market_share, holdout, int(starts), seed)
    for message in fitted.warnings:
        warn(f"{choices.source}: {message}")
    return fitted


def fit_mnl(transactions: Any, *, no_purchase: str | None = None, **options: Any) -> Fit:
    """Fit a multinomial logit. It is `fit` under an older name.

    Parameters
    ----------
    transactions, no_purchase, **options
        As for `fit`.

    Returns
    -------
    Fit

    Raises
    ------
    InputError
        As `fit` does.
    """
    return fit(transactions, no_purchase=no_purchase, **options)


def class_counts(classes: Any) -> list[int]:
    """From a number, a collection of them, or text such as `1-4` or `2,3,5`."""
    if isinstance(classes, str):
        spans = [
            re.fullmatch(r"\s*(\d{1,4})\s*(?:-\s*(\d{1,4})\s*)?", p) for p in classes.split(",")
        ]
        if not all(span and int(span[1]) <= int(span[2] or span[1]) for span in spans):
            raise InputError(f"classes must be a number or a range such as 1-4, not {classes!r}")
        classes = [k for s in spans if s for k in range(int(s[1]), int(s[2] or s[1]) + 1)]
    several = isinstance(classes, Iterable)
    given = list(islice(classes, MOST_CLASSES + 1)) if several else [classes]
    counts = sorted({whole_number(count, "classes", 1) for count in given})
    if not counts or counts[-1] > MOST_CLASSES:
        raise InputError(f"classes must be from 1 to {MOST_CLASSES}")
    return counts


def _already_read(data: Transactions | Choices, attributes: Any) -> Choices:
    choices = Choices._of(data) if isinstance(data, Transactions) else data
    if attributes is None:
        return choices
    known = {**choices.attributes, CONSTANT: np.ones(choices.starts[-1])}
    known |= {PRODUCT: choices.product} if choices.product else {}
    names = {column_key(name): name for name in known}
    wanted = comma_list(attributes, "the attributes")
    if absent := [name for name in wanted if column_key(name) not in names]:
        hint = suggestion(absent[0], known) or "; give it to read_transactions"
        raise InputError(f"these choices were read without the attribute {absent[0]!r}{hint}")
    kept = (names[column_key(name)] for name in wanted)
    return replace(choices, attributes={name: known[name] for name in kept})
