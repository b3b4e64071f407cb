"""What `optimize` returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from assortium.results.result import (
    PROVED_GAP,
    Alternative,
    Forecast,
    Objective,
    Result,
    Shown,
    plain_answer,
)

if TYPE_CHECKING:
    from assortium.results.analysis import Analysis

Ending = Literal["complete", "time_limit", "sample_limit", "interrupted", "infeasible"]
Approach = Literal["exact", "rankings", "coefficients"]


@dataclass(frozen=True)
class Certificate(Shown):
    """An assortment for a choice model, and how far from the best it can be.

    The figures are None when there is no assortment, and `message` then says why.

    Attributes
    ----------
    status : {"complete", "time_limit", "sample_limit", "interrupted", "infeasible"}
        Why the work ended. The figures hold whatever the status.
    assortment : list of str
        The products to offer.
    confidence : float
        The chance with which `gap` holds, and with which each interval does. Under the exact
        approach they are certain.
    seconds : float
        The time taken, without compiling.
    objective : {"revenue", "reach"}
        What `upper_bound` and `gap` refer to.
    revenue, reach : float or None
        Revenue per customer, net of fixed costs, and the share of customers who buy.
    revenue_interval, reach_interval : tuple of float, or None
        Their confidence intervals. Under the exact approach both ends are the value itself.
    upper_bound : float or None
        No assortment's objective is above this.
    gap : float or None
        The relative distance from the lower end of the objective's interval to `upper_bound`.
    shares : dict of str to float
        The share of customers who buy each product.
    samples, replications, test_samples : int
        The size and number of the samples that were solved, and the size of the one that scored
        the assortment. All are 0 under the exact approach.
    solved_replications : int
        How many were solved to the end. The others stopped early, and gave their bounds.
    message : str
        Why there is no assortment, or why the model's revenue cannot be trusted.
    approach : {"exact", "rankings", "coefficients"}
        Whether the model was solved as it is, or else what the solved samples hold.
    revenues : dict of str to float
        What each product earns per customer, net of its fixed cost.
    alternatives : list of Alternative
        The best distinct assortments, if they were asked for, as in a `Result`.
    analysis : Analysis or None
        What else was asked for: reasons, forced products and the like.
    forecast : Forecast or None
        What the assortment should earn in the real market, where the other figures are those of
        the model. None unless the model was fitted.
    frequency : float or None
        As in `Result`, for a logit model that is solved exactly.
    """

    status: Ending
    assortment: list[str]
    confidence: float
    seconds: float
    objective: Objective = "revenue"
    revenue: float | None = None
    revenue_interval: tuple[float, float] | None = None
    reach: float | None = None
    reach_interval: tuple[float, float] | None = None
    upper_bound: float | None = None
    gap: float | None = None
    shares: dict[str, float] = field(default_factory=dict)
    samples: int = 0
    replications: int = 0
    solved_replications: int = 0
    test_samples: int = 0
    message: str = ""
    approach: Approach = "rankings"
    revenues: dict[str, float] = field(default_factory=dict, repr=False)
    alternatives: list[Alternative] = field(default_factory=list)
    analysis: "Analysis | None" = field(default=None, repr=False, compare=False)
    forecast: Forecast | None = None
    frequency: float | None = None

    @property
    def bound(self) -> float | None:
        """`upper_bound`, as a `Result` calls it."""
        return self.upper_bound

    def to_dict(self) -> dict[str, Any]:
        """The certificate as `optimize --json` prints it.

        Returns
        -------
        dict
            The attributes by name, with the keys of the analysis, and `format_version`.
        """
        return plain_answer(self)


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


def is_proved(answer: Result | Certificate) -> bool:
    """Whether it may be shown as the best: a search that was allowed a wider gap may not."""
    is_exact = isinstance(answer, Result) or answer.approach == "exact"
    return is_exact and answer.status in ("optimal", "complete") and (answer.gap or 0) <= PROVED_GAP
