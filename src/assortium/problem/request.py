"""What a caller asks for. The public functions build it once, and it goes all the way down."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self, TypedDict, get_args

import numpy as np

from assortium.errors import InputError, check_choice, described
from assortium.formats.values import real_number, whole_number
from assortium.problem.constraints import Constraints, ConstraintsLike, Rules, compile_rules
from assortium.problem.products import Products, name_list
from assortium.results.result import DEFAULT_GAP, Objective, Progress

TIE_BREAKS = ("frequency",)


class AnalysisOptions(NamedTuple):
    """What is asked for beyond the answer."""

    explain: bool = False
    force: Iterable[object] | None = None
    current: Iterable[object] | None = None
    folds: int | None = None
    for_files: bool = False  # a page or a workbook has room for all that comes cheaply

    def checked(self, products: Products) -> "AnalysisOptions":
        if not isinstance(self.explain, bool | np.bool_):
            raise InputError(f"explain must be True or False, not {described(self.explain)}")
        force = _known(products, self.force, "force", any_price=True)
        current = _known(products, self.current, "current")
        folds = None if self.folds is None else whole_number(self.folds, "folds", 2)
        return AnalysisOptions(bool(self.explain), force or None, current, folds, self.for_files)

    @property
    def solves_again(self) -> bool:
        return bool(self.explain or self.force or self.folds)

    def first_limit(self, seconds: float) -> float:
        """The answer leaves half of the time to the solves that were asked for after it."""
        return seconds / 2 if self.solves_again else seconds


@dataclass(frozen=True, kw_only=True)
class Request:
    """The arguments of `assortium.solve`, which describes them."""

    max_size: int | None = None
    min_size: int | None = None
    size: int | None = None
    constraints: ConstraintsLike | None = None
    objective: Objective = "revenue"
    method: str = "auto"
    backend: str = "auto"
    backend_settings: str = "default"
    time_limit: float | None = None
    gap: float | None = DEFAULT_GAP
    threads: int | None = None
    seed: int = 0
    progress: Callable[[Progress], None] | None = None
    alternatives: int | None = None
    tie_break: str | None = None
    analysis: AnalysisOptions = field(default_factory=AnalysisOptions)

    def __post_init__(self) -> None:
        check_choice("objective", self.objective, get_args(Objective))
        if self.tie_break is not None:
            check_choice("tie_break", self.tie_break, TIE_BREAKS)
            if self.objective != "reach":
                raise InputError("the tie-break by frequency goes with the objective reach")

    def checked(self, products: Products) -> Self:
        """With its file of rules read, once for all solves, and its products' names looked up."""
        analysis = self.analysis.checked(products)
        return replace(self, constraints=self.business_rules, analysis=analysis)

    @property
    def business_rules(self) -> Constraints:
        return Constraints.of(self.constraints)

    @property
    def seconds(self) -> float:
        """The time limit, which is infinite if there is none."""
        limit = self.time_limit
        if limit is None or (isinstance(limit, float) and limit == math.inf):
            return math.inf
        if (limit := real_number(limit, "the time limit")) < 0:
            raise InputError(f"the time limit must be at least 0 seconds, not {limit:g}")
        return limit

    def rules(self, products: Products) -> Rules:
        return compile_rules(
            products,
            max_size=self.max_size,
            min_size=self.min_size,
            size=self.size,
            constraints=self.constraints,
        )

    def at_size(self, size: int | None, exact: bool) -> Self:
        return replace(self, size=size) if exact else replace(self, max_size=size)


@dataclass(frozen=True, kw_only=True)
class ModelRequest(Request):
    """The arguments of `assortium.optimize`. None leaves a size or a gap to be chosen."""

    time_limit: float | None = 60.0
    gap: float | None = None
    samples: int | None = None
    replications: int | None = None
    test_samples: int | None = None
    target_gap: float | None = None
    confidence: float = 0.95
    sampler: str = "standard"  # as the pipeline's is; `optimize` asks for `auto`
    market_shares: Iterable[float] | None = None


class ProblemKeywords(TypedDict, total=False):
    """The keywords that `solve`, `optimize` and `linear_relaxation` all take."""

    max_size: int | None
    min_size: int | None
    size: int | None
    constraints: ConstraintsLike | None
    objective: Objective
    method: str
    backend: str
    backend_settings: str
    time_limit: float | None
    threads: int | None


class SolveKeywords(ProblemKeywords, total=False):
    """Those of a `Request`, for the public functions that pass them on."""

    gap: float
    seed: int
    progress: Callable[[Progress], None] | None
    alternatives: int | None
    tie_break: str | None


class ModelKeywords(SolveKeywords, total=False):
    """Those of a `ModelRequest`."""

    samples: int | None
    replications: int | None
    test_samples: int | None
    target_gap: float | None
    confidence: float
    sampler: str


def _known(
    products: Products, names: Iterable[object] | None, what: str, any_price: bool = False
) -> Sequence[str] | None:
    """With `any_price`, the plain name of a product at several prices will do."""
    if names is None:
        return None
    given, plain = name_list(names, what), products.variants if any_price else {}
    try:
        found = [
            str(name) if str(name) in plain else products.names[products.position(name)]
            for name in given
        ]
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    return tuple(dict.fromkeys(found))
