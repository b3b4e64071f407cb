"""What a fit gives back."""

from collections import Counter
from collections.abc import Sequence
from copy import copy, deepcopy
from dataclasses import asdict, dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError
from assortium.models.attributes import CONSTANT, Coefficients, flat_terms, term_name
from assortium.models.logit import MNL
from assortium.models.model import ChoiceModel, SalesOnly
from assortium.models.replicates import pack
from assortium.problem.products import column_key
from assortium.results.result import FORMAT_VERSION

NO_PURCHASE = "no_purchase"  # the part-worths' column for it; `none` is too common a level


@dataclass(frozen=True)
class Coefficient:
    """A row of a fit's coefficient table.

    Attributes
    ----------
    name : str
        The attribute, `attribute=level`, the product, or `class share` for the size of a class.
    latent_class : int or None
        Its class, from 1, if there are several.
    estimate : float
    standard_error, low, high, p_value : float or None
        The 95% interval runs from `low` to `high`, and the p-value is against 0. They are None
        where the data does not settle the coefficient.
    """

    name: str
    latent_class: int | None
    estimate: float
    standard_error: float | None = None
    low: float | None = None
    high: float | None = None
    p_value: float | None = None

    @property
    def label(self) -> str:
        """The name, with its class."""
        return self.name if self.latent_class is None else f"class {self.latent_class}: {self.name}"


@dataclass(frozen=True)
class HeldOut:
    """How the model, fitted again without some of the data, predicts that data.

    Attributes
    ----------
    choices : float
        How many were held out. In a panel they are whole respondents.
    log_likelihood, chance_log_likelihood : float
        For each choice, under the model and with every option equally likely.
    hit_rate, chance_hit_rate : float
        How often the likeliest option was the one chosen, and how often a guess would be.
    """

    choices: float
    log_likelihood: float
    chance_log_likelihood: float
    hit_rate: float
    chance_hit_rate: float


@dataclass(frozen=True)
class ClassCount:
    """One number of latent classes that was tried.

    Attributes
    ----------
    classes, parameters : int
    log_likelihood, bic : float
        The fit with the lowest BIC is kept.
    converged : bool
    best_starts : int or None
        How many of the starts reached that log-likelihood.
    """

    classes: int
    parameters: int
    log_likelihood: float
    bic: float
    converged: bool
    best_starts: int | None = None


@dataclass(frozen=True)
class Trial:
    """A model that was judged by how it predicts held-out respondents or periods.

    Attributes
    ----------
    type, variant : str
        The variant is its number of classes or of normals, in words, where it has one.
    chosen : bool
    log_likelihood : float or None
        For each held-out choice.
    behind, standard_error : float or None
        How far that is below the best model's, and the standard error of that difference.
    reason : str or None
        Why it has no score.
    """

    type: str
    variant: str
    chosen: bool = False
    log_likelihood: float | None = None
    behind: float | None = None
    standard_error: float | None = None
    reason: str | None = None

    @property
    def label(self) -> str:
        """The type, with its variant."""
        return f"{self.type} ({self.variant})" if self.variant else self.type


@dataclass(frozen=True)
class Sampling:
    """How the posterior of a hierarchical fit was sampled.

    Attributes
    ----------
    components : int
        How many normals the population is a mixture of, at most.
    chains, iterations : int
        The iterations are those of each chain after its warm-up.
    r_hat, effective_samples : float
        The worst, over all of the population's means and spreads.
    """

    components: int
    chains: int
    iterations: int
    r_hat: float
    effective_samples: float


class Panel(NamedTuple):
    """A respondent's part-worths are the sum of `basis`, weighted by their row of `loadings`."""

    respondents: Sequence[str]
    weights: Floats | None
    basis: Sequence[Coefficients]
    loadings: Floats


class Fitted(NamedTuple):
    model: ChoiceModel
    document: dict[str, Any]  # the model, as its file holds it
    panel: Panel | None = None
    errors: Floats | None = None  # what each replicate adds to the model's parameters


@dataclass(frozen=True)
class Fit:
    """A fitted choice model, and how far to trust it.

    Attributes
    ----------
    utilities : dict
        Each product's utility, against 0 for no purchase. Empty with other attributes or classes.
    standard_errors : dict
        Of each of `coefficients`, or None where the data does not settle it.
    log_likelihood : float
        Given a purchase, if nobody in the data bought nothing.
    converged : bool
    transactions : int
        How many choices were fitted.
    never_chosen, always_chosen : list of str
        Products whose utility has no finite estimate, in a fit without attributes or classes.
    coefficients : dict
        Each estimate, under its label in `table`.
    table : list of Coefficient
    errors : str
        How the standard errors were found: "classical", "robust" with weights, "clustered" by
        respondent or period, or as "posterior" standard deviations.
    shares : list of float
        Of the latent classes, largest first.
    bic : float or None
    class_counts : list of ClassCount
        Each number of classes that was tried.
    held_out : HeldOut or None
        None if it was not asked for, or the data is too small.
    no_purchases : float or None
        How many customers bought nothing.
    market_share : float or None
        The one given.
    log_odds : list of float or None
        If nobody bought nothing: each class's log odds of buying with every product on offer.
    summary : str
        One line on the data.
    warnings : list of str
        All that the fit warned of.
    doubts : list of str
        Those of the warnings that `optimize` repeats.
    type : str
        The type of model that was fitted, which is never "auto".
    comparison : list of Trial
        The models that held-out data chose among, if it did.
    spreads : dict
        Of a hierarchical fit: each coefficient's standard deviation in the population.
        `coefficients` are then the population's means.
    sampling : Sampling or None
        Of a hierarchical fit.
    shrinkage : float or None
        Of a Markov chain: the pseudo-visits to each product that held-out data preferred.
    """

    utilities: dict[str, float]
    standard_errors: dict[str, float | None]
    log_likelihood: float
    converged: bool
    transactions: int
    never_chosen: list[str]
    always_chosen: list[str]
    coefficients: dict[str, float] = field(default_factory=dict)
    table: list[Coefficient] = field(default_factory=list, repr=False)
    errors: str = "classical"
    shares: list[float] = field(default_factory=lambda: [1.0])
    bic: float | None = None
    class_counts: list[ClassCount] = field(default_factory=list)
    held_out: HeldOut | None = None
    no_purchases: float | None = None
    market_share: float | None = None
    log_odds: list[float] | None = None
    summary: str = ""
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    _parameters: Fitted | None = field(default=None, repr=False, compare=False)
    _panel: Panel | None = field(default=None, repr=False, compare=False)
    type: str = "logit"
    comparison: list[Trial] = field(default_factory=list)
    spreads: dict[str, float] = field(default_factory=dict)
    sampling: Sampling | None = None
    shrinkage: float | None = None

    @property
    def _parts(self) -> Fitted:
        document = {"type": "mnl", "utilities": self.utilities}
        return self._parameters or Fitted(MNL(self.utilities), document)

    @property
    def model(self) -> ChoiceModel:
        """The model, for `optimize`: with what a forecast needs."""
        model = copy(self._parts.model)
        model.doubts = tuple(self.doubts)
        if self.log_odds is not None:
            model.sales_only = SalesOnly(self.market_share, self.log_odds)
        if (errors := self._parts.errors) is not None:
            model._carry(errors)
        return model

    def to_dict(self) -> dict[str, Any]:
        """What `assortium fit --json` prints.

        Returns
        -------
        dict
        """
        record = asdict(replace(self, _parameters=None, _panel=None))
        del record["_parameters"], record["_panel"]
        return {"format_version": FORMAT_VERSION} | record

    def to_model_file(self) -> dict[str, Any]:
        """What `assortium fit --output` writes: the model, and under `fit` the rest.

        Returns
        -------
        dict
        """
        record = self.to_dict()
        model = {"format_version": record.pop("format_version")} | deepcopy(self._parts.document)
        for repeated in ("utilities", "coefficients", "shares"):
            del record[repeated]
        if (errors := self._parts.errors) is not None:
            record["replicates"] = pack(np.vstack([self._parts.model._parameters(), errors]))
        return model | {"fit": record}

    def partworths(self) -> Any:
        """Each respondent's posterior mean part-worths, as `solve --partworths` reads them.

        Returns
        -------
        pandas.DataFrame
            A row for each `respondent`, and a column for each numeric attribute and each level.
            `no_purchase` is there if the data or a market share placed it, and `weight` if the
            data has weights.

        Raises
        ------
        InputError
            If the data names no respondents.
        """
        import pandas as pd

        if (panel := self._panel) is None:
            raise InputError(
                "part-worths need to know who chose; name that column with "
                "--column respondent=HEADING"
            )
        terms = list(map(flat_terms, panel.basis))
        own = self._parts.document.get("no_purchase", {}).items()
        outside = [
            sum(each[name, None] * amount for name, amount in own) - each.pop((CONSTANT, None), 0.0)
            for each in terms
        ]
        worths = panel.loadings @ np.array([list(each.values()) for each in terms])
        table: dict[str, Any] = {"respondent": panel.respondents}
        table |= zip(_headings(list(terms[0])), worths.T, strict=True)
        if self.no_purchases or self.market_share is not None:
            table[NO_PURCHASE] = panel.loadings @ outside + 0.0
        if panel.weights is not None:
            table["respondent_weight" if "weight" in table else "weight"] = panel.weights
        return pd.DataFrame(table)


def _headings(terms: Sequence[tuple[str, str | None]]) -> list[str]:
    """As in a design: a level goes by its own name, unless something else has that name too."""
    bare = [attribute if level is None else level for attribute, level in terms]
    uses = Counter(map(column_key, [*bare, "respondent", "weight", NO_PURCHASE]))
    return [
        name if uses[column_key(name)] == 1 else term_name(*term)
        for name, term in zip(bare, terms, strict=True)
    ]
