"""What a solve or an evaluation returns."""

from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from assortium import doors
from assortium.formats import FORMAT_VERSION as FORMAT_VERSION

if TYPE_CHECKING:
    import pandas

    from assortium.results.analysis import Analysis
    from assortium.results.certificate import Certificate

Status = Literal["optimal", "time_limit", "interrupted", "infeasible"]
Objective = Literal["revenue", "reach"]

DEFAULT_GAP = 1e-6
PROVED_GAP = 2.1 * DEFAULT_GAP  # room for two solves; a looser gap proves no difference


class Progress(NamedTuple):
    """How a search stands: its time, the best value found, its bound and the nodes visited."""

    seconds: float
    value: float
    bound: float
    nodes: int


def relative_gap(value: float, bound: float) -> float:
    """The distance from `value` up to `bound`, as a share of the larger of the two in size."""
    return max(0.0, bound - value) / max(abs(value), abs(bound)) if bound != value else 0.0


class Shown:
    """An answer that has tables."""

    def tables(self) -> "dict[str, pandas.DataFrame]":
        """The tables of this answer, as from `assortium.tables`.

        Returns
        -------
        dict of str to DataFrame
        """
        return doors.tables(self)

    def _repr_html_(self) -> str:
        return doors.to_html(self)


def plain_answer(answer: "Result | Certificate") -> dict[str, Any]:
    """An answer's fields for JSON, with the keys of its analysis in that one's place."""
    fields = asdict(replace(answer, analysis=None))
    del fields["analysis"]
    findings = answer.analysis.to_dict() if answer.analysis else {}
    return {"format_version": FORMAT_VERSION, **fields, **findings}


@dataclass(frozen=True)
class Evaluation(Shown):
    """How an assortment performs. Revenues are per customer and net of fixed costs.

    Attributes
    ----------
    assortment : list of str
        The products on offer.
    revenue : float
        What they earn together.
    shares, revenues : dict of str to float
        The share of customers who buy each product, and what each earns.
    no_purchase_share : float
        The share who buy nothing.
    frequency : float or None
        As in `Result`, from `assortium.evaluate` with the objective reach.
    """

    assortment: list[str]
    revenue: float
    shares: dict[str, float]
    revenues: dict[str, float]
    no_purchase_share: float
    frequency: float | None = None

    @property
    def reach(self) -> float:
        """The share of customers who buy something."""
        return sum(self.shares.values())

    def to_dict(self) -> dict[str, Any]:
        """The evaluation as `evaluate --no-compare --json` prints it.

        Returns
        -------
        dict
            The attributes by name, with `reach` and `format_version`.
        """
        known = {key: value for key, value in asdict(self).items() if value is not None}
        return {"format_version": FORMAT_VERSION, **known, "reach": self.reach}


@dataclass(frozen=True)
class Alternative:
    """One of the best distinct assortments.

    Attributes
    ----------
    assortment : list of str
        The products to offer.
    revenue, reach : float
        Revenue per customer, net of fixed costs, and the share of customers who buy.
    """

    assortment: list[str]
    revenue: float
    reach: float


@dataclass(frozen=True)
class Forecast:
    """What an assortment should do in the market that a model was fitted to.

    It allows for error in the fit and for having picked the best. It does not allow for the wrong
    type of model, for data that misrepresents the market, or for change in that market.

    Attributes
    ----------
    revenue, reach : float
        Revenue per customer, net of fixed costs, and the share of customers who buy.
    interval, reach_interval : tuple of float
        The 95% interval of each.
    optimism : float
        What was taken off the objective for having picked the best. It is 0 for a fit whose
        shrinkage allows for that already, and for an assortment that was given.
    gain : float or None
        In the objective, against the current assortment, if there is one.
    gain_interval : tuple of float, or None
        Its 95% interval.
    chance_of_gain : float or None
        The chance that the change is for the better.
    """

    revenue: float
    interval: tuple[float, float]
    reach: float
    reach_interval: tuple[float, float]
    optimism: float = 0.0
    gain: float | None = None
    gain_interval: tuple[float, float] | None = None
    chance_of_gain: float | None = None

    def of(self, objective: Objective) -> tuple[float, tuple[float, float]]:
        """The forecast of one objective.

        Parameters
        ----------
        objective : {"revenue", "reach"}

        Returns
        -------
        value : float
        interval : tuple of float
        """
        if objective == "reach":
            return self.reach, self.reach_interval
        return self.revenue, self.interval


@dataclass(frozen=True)
class Result(Shown):
    """The best assortment found, and what is proved about it.

    The numbers are None when there is no assortment, and `message` then says why.

    Attributes
    ----------
    status : {"optimal", "time_limit", "interrupted", "infeasible"}
        `optimal` means proved to within the gap that was asked for.
    assortment : list of str
        The products to offer.
    revenue, reach : float or None
        Revenue per customer, net of fixed costs, and the share of customers who buy.
    bound : float or None
        No assortment's objective is above this, whatever the status.
    gap : float or None
        The distance from the objective to `bound`, as a share of the larger in size.
    seconds : float
        The time taken, without compiling.
    method : str
        The method that ran.
    objective : {"revenue", "reach"}
        What was maximized.
    backend, backend_version : str or None
        The solver under the method, if it has one. Two are joined by `+`.
    message : str
        Why there is no assortment, or what is left unproved of a tie-break.
    details : dict
        The method's own counts and times, such as `nodes` or `phase1_cuts`.
    alternatives : list of Alternative
        If they were asked for, the best distinct assortments, starting with this one. They are
        proved to be the best if the status is `optimal`.
    shares, revenues : dict of str to float
        The share of customers who buy each product, and what each earns.
    analysis : Analysis or None
        What else was asked for: reasons, segments, folds and the like.
    forecast : Forecast or None
        For the real market, if the customers come from a fitted model.
    frequency : float or None
        With the objective reach, how many of the products a customer would buy, on average.
    """

    status: Status
    assortment: list[str]
    revenue: float | None
    reach: float | None
    bound: float | None
    gap: float | None
    seconds: float
    method: str
    objective: Objective = "revenue"
    backend: str | None = None
    backend_version: str | None = None
    message: str = ""
    details: dict[str, Any] = field(default_factory=dict)
    alternatives: list[Alternative] = field(default_factory=list)
    shares: dict[str, float] = field(default_factory=dict, repr=False)
    revenues: dict[str, float] = field(default_factory=dict, repr=False)
    analysis: "Analysis | None" = field(default=None, repr=False, compare=False)
    forecast: Forecast | None = None
    frequency: float | None = None

    def summary(self) -> str:
        """The result in one line.

        Returns
        -------
        str
        """
        if self.revenue is None:
            return f"{self.status}: {self.message}"
        return (
            f"{self.status}: {len(self.assortment)} products, revenue {self.revenue:.6f}, "
            f"{self.objective} bound {self.bound:.6f}, gap {self.gap:.4%}, "
            f"{self.seconds:.2f} s with {self.method}"
        )

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values, ready for JSON.

        Returns
        -------
        dict
            The attributes by name, with the keys of the analysis, and `format_version`.
        """
        return plain_answer(self)


@dataclass(frozen=True)
class Comparison(Shown):
    """What `compare_with_best` found.

    Attributes
    ----------
    current : Evaluation
        How the given assortment performs.
    best : Result or Certificate
        The best assortment within the limits.
    obeys_limits : bool
        Whether the given assortment is within them.
    gain : float or None
        The best objective less the current one. None if no assortment was found.
    add, drop : list of str
        The products that turn the current assortment into the best.
    """

    current: Evaluation
    best: "Result | Certificate"
    obeys_limits: bool
    gain: float | None
    add: list[str]
    drop: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The current assortment's figures and the comparison, as `evaluate --json` prints them.

        Returns
        -------
        dict
        """
        fields = vars(self) | {"best": self.best.to_dict()}
        del fields["current"], fields["best"]["format_version"]
        return self.current.to_dict() | fields
