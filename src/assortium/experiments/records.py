"""What the steps store, and what the tables read."""

from collections.abc import Sequence
from dataclasses import MISSING, asdict, dataclass, field, fields
from typing import TYPE_CHECKING, Self

from assortium.errors import InputError
from assortium.formats.text import FilePath
from assortium.io.store import load_record, save_record

if TYPE_CHECKING:
    from assortium.results.analysis import Segment


@dataclass(frozen=True)
class Record:
    @property
    def finished(self) -> bool:
        """Whether more time would have changed nothing."""
        return True

    def save(self, path: FilePath) -> None:
        save_record(path, asdict(self))

    @classmethod
    def load(cls, path: FilePath) -> Self:
        stored = load_record(path)
        names = [
            each.name for each in fields(cls) if each.default is MISSING or each.name in stored
        ]
        try:
            return cls(**{name: stored[name] for name in names})
        except KeyError as missing:
            raise InputError(f"{path}: it has no {missing}; delete it and run again") from None


@dataclass(frozen=True)
class FittedModel(Record):
    """An MNL of the paper's generator. `name` and `seed` give the streams drawn from it."""

    name: str
    seed: int
    utilities: dict[str, float]
    revenue: dict[str, float]
    converged: bool
    never_chosen: int
    always_chosen: int


@dataclass(frozen=True)
class Source(Record):
    """Which form of the Toubia data was read, in words."""

    form: str


@dataclass(frozen=True)
class Counts(Record):
    """The formulations' sizes, and the share of customers who would buy each product."""

    variables: dict[str, int]
    constraints: dict[str, int]
    final_sets: int
    shares: list[float]


@dataclass(frozen=True)
class Solution(Record):
    """A `Result`, with the problem that it solves and what it ran on.

    A solve with the status `skipped` was not searched, though its details may hold a Phase 1. One
    that is `feasible` is the answer of a method of the user's, with no proof.
    """

    problem: str
    products: int
    customers: int
    threads: int
    processor: str
    status: str
    assortment: list[str]
    revenue: float | None
    reach: float | None
    bound: float | None
    gap: float | None
    seconds: float
    method: str
    objective: str
    backend: str | None
    backend_version: str | None
    message: str
    details: dict[str, float | None] = field(default_factory=dict)
    commit: str = ""  # of the code that solved it

    @property
    def finished(self) -> bool:
        return self.status in ("optimal", "feasible", "infeasible")

    @property
    def attained(self) -> float | None:
        """The revenue of a method that ran to its end, with or without a proof."""
        return self.revenue if self.finished else None

    @property
    def optimum(self) -> float | None:
        return self.revenue if self.status == "optimal" else None


@dataclass(frozen=True)
class Relaxation(Record):
    bound: float | None  # None if the time ran out, or no assortment obeys the rules

    @property
    def finished(self) -> bool:
        return self.bound is not None


@dataclass(frozen=True)
class PhaseOne(Record):
    """Phase 1 of a Benders method. The objective is None if the time ran out."""

    objective: float | None
    cuts: int
    seconds: float
    cut_seconds: float  # the part of `seconds` spent computing cuts
    unskipped_cut_seconds: float  # what that takes if products at zero are not passed over
    backend: str
    infeasible: bool = False

    @property
    def finished(self) -> bool:
        return self.objective is not None


@dataclass(frozen=True)
class Validation(Record):
    revenue: float
    reach: float


@dataclass(frozen=True)
class Folds(Record):
    """One shuffle: each fold's solution, and what that earns from the customers held out."""

    solutions: list[Solution]
    held_out: list[float]

    @property
    def finished(self) -> bool:
        return all(each.finished for each in self.solutions)

    @classmethod
    def load(cls, path: FilePath) -> Self:
        stored = load_record(path)
        return cls([Solution(**each) for each in stored["solutions"]], stored["held_out"])


@dataclass(frozen=True)
class BySegment(Record):
    """A solve's status, and how its assortment does in each segment."""

    status: str
    segments: "list[Segment]"

    @classmethod
    def load(cls, path: FilePath) -> Self:
        from assortium.results.analysis import Segment

        stored = load_record(path)
        return cls(stored["status"], [Segment(**each) for each in stored["segments"]])


@dataclass(frozen=True)
class Estimate:
    name: str
    value: float
    error: float | None


@dataclass(frozen=True)
class Estimates(Record):
    """The coefficients fitted to the user's transactions, and what the fit said of itself."""

    coefficients: list[Estimate]
    notes: list[str]

    @classmethod
    def load(cls, path: FilePath) -> Self:
        stored = load_record(path)
        return cls([Estimate(**each) for each in stored["coefficients"]], stored["notes"])


@dataclass(frozen=True)
class Recommendation(Record):
    """The best assortment for a model. `caveat` says why that model cannot be trusted."""

    status: str
    assortment: list[str]
    revenue: float | None
    bound: float | None
    reach: float | None
    message: str
    caveat: str | None
    forecast: list[float] | None = None  # revenue in the real market, and its 95% interval


@dataclass(frozen=True)
class Audit(Record):
    solves: int
    stopped: int
    compared: int
    solvers: list[str]
    processors: list[str]
    threads: list[int]
    skipped: int = 0
    commits: Sequence[str] = ()
