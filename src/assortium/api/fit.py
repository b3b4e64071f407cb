"""`fit`: a choice model from records of choices."""

from collections.abc import Iterable
from typing import Any

from assortium.estimation.auto import estimate
from assortium.estimation.estimators import AUTO, fit_type
from assortium.estimation.progress import report
from assortium.estimation.request import FitRequest, class_counts
from assortium.estimation.result import Fit
from assortium.formats.codes import Codes, Values
from assortium.formats.text import Roles
from assortium.formats.values import real_number, whole_number
from assortium.io.choices.options import ChoiceOptions
from assortium.io.choices.reading import read_choices
from assortium.models.arguments import comma_list
from assortium.problem.transactions import Transactions


def fit(
    transactions: Any,
    *,
    type: str = "logit",
    attributes: str | Iterable[str] | None = None,
    categorical: str | Iterable[str] | None = None,
    classes: int | str | Iterable[int] | None = None,
    market_share: float | None = None,
    column: Roles | None = None,
    no_purchase: str | None = None,
    holdout: float | None = None,
    starts: int = 30,
    seed: int = 0,
    encoding: str | None = None,
    decimal: str | None = None,
    codes: Codes | None = None,
    missing: Values | None = None,
    sheet: Values | None = None,
    shelf: str | None = None,
    components: int | None = None,
    negative: str | Iterable[str] | None = None,
    chains: int | None = None,
    iterations: int | None = None,
    threads: int | None = None,
) -> Fit:
    """Fit a choice model to what customers were offered and what they chose.

    Parameters
    ----------
    transactions : path, DataFrame, dict of columns or Choices
        A table as `read_transactions` takes it, or what that returned.
    type : {"logit", "markov_chain", "hierarchical", "auto"}, default "logit"
        "markov_chain" is for sales from shelves that vary, and "hierarchical" is hierarchical
        Bayes, for a panel. "auto" compares those that the data allows on held-out data.
    attributes : list of str or str, optional
        Utility is linear in these columns. Text becomes dummies, `product` gives each product a
        constant, and `constant` gives all products one. By default there is only `product`.
    categorical : list of str or str, optional
        Attributes whose numbers are the names of levels.
    classes : int, list of int or str, optional
        How many latent classes a logit has: 1 by default, and with "auto" 1 to 4. Of several
        numbers, such as "1-4", "logit" keeps the one with the lowest BIC. A `respondent` column
        keeps a person's choices in one class.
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
        Of the starts, the chains and the data that is held out.
    encoding, decimal : str, optional
        The code page and the decimal mark, where the file leaves them open.
    codes : dict or str, optional
        What numbers stand for, as `{1: "bus", 2: "tram"}` or `"2=best,1=worst"`.
    missing : list or str, optional
        The codes for no answer, as `[9, -99]`.
    sheet : str, optional
        Of a workbook.
    shelf : {"all"}, optional
        Only what sold is listed, and every product was on offer.
    components : int, optional
        How many normals a hierarchical model's population is a mixture of. By default, held-out
        respondents choose between 1 and 5.
    negative : list of str or str, optional
        Numeric attributes, such as price, whose coefficient a hierarchical model keeps below 0.
    chains, iterations : int, optional
        By default 4 chains, each of 500 iterations after its warm-up, or of up to 2,000 if they
        need that to converge.
    threads : int, optional
        For the chains; by default one for each core. The result is the same with any number.

    Returns
    -------
    Fit
        Its `model` goes to `optimize`.

    Raises
    ------
    InputError
        If the table cannot be read, attributes are collinear, the type does not suit the data, or
        a market share is given for records that hold no-purchases.

    Warns
    -----
    InputWarning
        Of sales records without a market share, separation, a positive price coefficient, a
        fit that did not converge, and a plain logit that a richer model should beat.
    """
    if holdout is None:  # a simulation knows its truth, and has no use for a held-out fit
        holdout = 0.0 if isinstance(transactions, Transactions) else 0.2
    if classes is None:
        classes = "1-4" if fit_type(type) == AUTO else 1
    request = FitRequest(
        class_counts(classes),
        None if market_share is None else real_number(market_share, "the market share"),
        holdout,
        whole_number(starts, "starts", 1),
        whole_number(seed, "seed", 0),
        fit_type(type),
        components,
        comma_list(negative, "negative"),
        chains,
        iterations,
        threads,
    )
    reading = ChoiceOptions(
        attributes,
        categorical,
        column,
        no_purchase,
        encoding,
        decimal,
        codes,
        missing,
        sheet,
        shelf,
    )
    report("Reading the choices")
    return estimate(read_choices(transactions, reading), request)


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
