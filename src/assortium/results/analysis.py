"""The findings of a run. The page, the workbook, the terminal and the DataFrames all show these.

A `value`, `loss` or `change` is in the objective: revenue per customer, or reach.
"""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from assortium.results.certificate import Certificate, ShareResult
from assortium.results.result import (
    Alternative,
    Comparison,
    Evaluation,
    Forecast,
    Objective,
    Result,
    Shown,
    Status,
)

Ending = Status | Literal["not_solved"]


@dataclass(frozen=True)
class WhatIf:
    """The best assortment when the question is changed, beside the answer.

    Attributes
    ----------
    status : {"optimal", "time_limit", "interrupted", "infeasible", "not_solved"}
        Of the solve of the changed question.
    proved : bool
        Whether both that solve and the answer are proved.
    assortment, add, drop : list of str
        What it found, and how that differs from the answer.
    value, change : float or None
        Its objective, and that less the answer's. None if it found no assortment.
    change_range : tuple of float, or None
        The difference between the two true optima lies in this range, proved or not.
    message : str
        Why there is no assortment.
    """

    status: Ending
    proved: bool = False
    assortment: list[str] = field(default_factory=list)
    add: list[str] = field(default_factory=list)
    drop: list[str] = field(default_factory=list)
    value: float | None = None
    change: float | None = None
    change_range: tuple[float, float] | None = None
    message: str = ""


@dataclass(frozen=True)
class Product:
    """One product of the assortment, and why it is there.

    Attributes
    ----------
    name : str
    share, revenue : float
        The share of customers who buy it, and what it earns per customer, net of its fixed cost.
    loss : float or None
        What is lost if it is simply dropped, with nothing in its place and whatever the rules say.
    switches : dict of str to float
        The share of its buyers who would then take each other product, largest first.
    leaving : float or None
        The share of its buyers who would then buy nothing. None if it has no buyers.
    without : WhatIf or None
        The best assortment that does without it, under the same rules.
    alone : float or None
        The share of customers who would buy it if it were the only product on offer.
    """

    name: str
    share: float
    revenue: float
    loss: float | None = None
    switches: dict[str, float] = field(default_factory=dict)
    leaving: float | None = None
    without: WhatIf | None = None
    alone: float | None = None


@dataclass(frozen=True)
class Segment:
    """How the assortment does among some of the customers.

    Attributes
    ----------
    name : str
    customers : int
    weight : float
        The segment's share of the market.
    revenue, reach : float or None
        Per customer of the segment, who each bear an equal part of any fixed costs. None if the
        segment has no weight.
    shares : dict of str to float
        The share of the segment that buys each product.
    """

    name: str
    customers: int
    weight: float
    revenue: float | None
    reach: float | None
    shares: dict[str, float]


@dataclass(frozen=True)
class Rule:
    """A limit on size or a business rule, and what it costs.

    Attributes
    ----------
    label : str
    used : float
        The count or sum that the assortment has. Of several groups, the one nearest its limit.
    lower, upper : float or None
    at_limit : bool
        Whether `used` is at one of them. A limit on a sum can bind without that.
    easing : str
        How the rule was eased to price it: "without it", or a size limit that is wider by one.
    eased : WhatIf or None
        The best assortment then. Its `change` is what the rule costs.
    binds : bool or None
        Whether easing the rule gains anything. None if that is not known.
    """

    label: str
    used: float
    lower: float | None
    upper: float | None
    at_limit: bool
    easing: str
    eased: WhatIf | None = None
    binds: bool | None = None


@dataclass(frozen=True)
class Fold:
    """The best assortment for all customers but those of one fold.

    Attributes
    ----------
    status : {"optimal", "time_limit"}
    assortment : list of str
    customers : int
        How many were held out.
    training, held_out : float
        Its objective among the others, and among those.
    """

    status: Status
    assortment: list[str]
    customers: int
    training: float
    held_out: float


@dataclass(frozen=True)
class CrossValidation:
    """What to expect from new customers.

    Attributes
    ----------
    in_sample : float
        The answer's objective among the customers that it was chosen for.
    expected, standard_error : float
        The mean objective among held-out customers, and its error.
    interval : tuple of float
        A 95% interval around `expected`.
    proved : bool
        Whether every fold's assortment is proved best.
    folds : list of Fold
    products : dict of str to float
        The share of folds that choose each product, for those of the answer or of any fold.
    levels : dict of str to dict of str to float
        For a design, by attribute and level: the share of folds that choose a product with it.
    """

    in_sample: float
    expected: float
    standard_error: float
    interval: tuple[float, float]
    proved: bool
    folds: list[Fold]
    products: dict[str, float]
    levels: dict[str, dict[str, float]]


@dataclass(frozen=True)
class Market:
    """What the question was about.

    Attributes
    ----------
    summary : str
        The line that a command prints to say what it understood.
    candidates : int
    customers : int or None
        None if they come from a model.
    choice : {"first", "logit", "model"}
    weighted, fixed_costs : bool
    unit_revenues : bool
        Whether every product earns 1 at no fixed cost, so that revenue is reach.
    """

    summary: str
    candidates: int
    customers: int | None
    choice: Literal["first", "logit", "model"]
    weighted: bool
    fixed_costs: bool
    unit_revenues: bool


@dataclass(frozen=True)
class Repeat:
    """How to repeat the run.

    Attributes
    ----------
    language : {"sh", "python"}
    text : str
        The command line, quoted for a shell, or the call.
    version : str
        Of Assortium.
    """

    language: Literal["sh", "python"]
    text: str
    version: str


@dataclass(frozen=True)
class Analysis(Shown):
    """Everything that a run found. What was not asked for is None or empty.

    Attributes
    ----------
    command : {"solve", "sweep", "optimize", "evaluate"}
    objective : {"revenue", "reach"}
    market : Market or None
        Its `summary`, the counts of `customers` and `candidates`, and the kind of `choice`.
    answer : Result, Certificate or None
        A sweep has none, nor has an evaluation without a comparison.
    products : list of Product
        Those of the answer, or of the assortment evaluated, highest revenue first. Each has its
        `share` and `revenue`; the `loss` if it is simply dropped, and where its buyers then go
        (`switches`, `leaving`); and the best assortment `without` it.
    forced : dict of str to WhatIf
        For each product named, the best assortment that has it: its `change` in the objective,
        what to `add` and `drop`, and whether it is `proved`.
    segment_column : str
    segments : list of Segment
        Each with its `customers`, `weight`, `revenue`, `reach` and `shares`.
    rules : list of Rule
        Each with how much of it is `used`, whether it `binds`, and the best once it is `eased`.
    folds : CrossValidation or None
        The objective `expected` from new customers, its `standard_error` and `interval`, and how
        often the folds choose each of the `products` and `levels`.
    current : Comparison or None
        A current assortment beside the answer.
    sweep : dict of int to Result or Certificate
    exact_sizes : bool
        Whether a sweep's sizes are exact.
    market_shares : list of ShareResult
    attributes : dict of str to list of str
        A design's attributes and their levels, in order.
    levels : dict of str to dict of str to str
        For each product of a design that is named anywhere here, its level of each attribute.
    notes : list of str
        Warnings, and why anything that was asked for is missing.
    repeat : Repeat or None
        The command or call, as `text`.
    evaluation : Evaluation or None
        The assortment that `evaluate` was given.
    forecast : Forecast or None
        Of that assortment, under a fitted model. The `answer` has its own.
    """

    command: Literal["solve", "sweep", "optimize", "evaluate"]
    objective: Objective
    market: Market | None = None
    answer: Result | Certificate | None = None
    products: list[Product] = field(default_factory=list)
    forced: dict[str, WhatIf] = field(default_factory=dict)
    segment_column: str = ""
    segments: list[Segment] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    folds: CrossValidation | None = None
    current: Comparison | None = None
    sweep: dict[int, Result | Certificate] = field(default_factory=dict)
    exact_sizes: bool = False
    market_shares: list[ShareResult] = field(default_factory=list)
    attributes: dict[str, list[str]] = field(default_factory=dict)
    levels: dict[str, dict[str, str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    repeat: Repeat | None = None
    evaluation: Evaluation | None = None
    forecast: Forecast | None = None

    @property
    def alternatives(self) -> list[Alternative]:
        """The answer's best distinct assortments. They are proved if it is."""
        return [] if self.answer is None else self.answer.alternatives

    def to_dict(self) -> dict[str, Any]:
        """The keys that the findings add to a command's JSON.

        Returns
        -------
        dict
            Those of `products`, `forced`, `segments`, `rules`, `folds`, `current`,
            `market_shares`, `levels` and `notes` that hold anything, and for an evaluation
            `forecast`.
        """
        found: dict[str, Any] = {
            "products": [asdict(each) for each in self.products if each.loss is not None],
            "forced": {name: asdict(each) for name, each in self.forced.items()},
            "segments": list(map(asdict, self.segments)),
            "rules": list(map(asdict, self.rules)),
            "folds": self.folds and asdict(self.folds),
            "market_shares": [each.to_dict() for each in self.market_shares],
            "levels": self.levels,
            "notes": self.notes,
        }
        if self.current and self.command != "evaluate":
            found["current"] = self.current.to_dict()
            del found["current"]["best"], found["current"]["format_version"]
        found = {key: value for key, value in found.items() if value}
        if self.command == "evaluate":
            found["forecast"] = self.forecast and asdict(self.forecast)
        return found
