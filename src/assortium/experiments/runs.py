"""One replication of one row of a table, and the files that it can ask for."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import PurePosixPath
from typing import Generic, TypeVar

from assortium.experiments.paths import Budget, Options
from assortium.experiments.records import (
    BySegment,
    Counts,
    Estimates,
    FittedModel,
    Folds,
    PhaseOne,
    Recommendation,
    Record,
    Relaxation,
    Solution,
    Validation,
)
from assortium.report.table import Setting
from assortium.solvers.methods import DEFAULT_METHOD, METHOD_TABLE

Content = TypeVar("Content", bound=Record, covariant=True)


@dataclass(frozen=True)
class Stored(Generic[Content]):
    """A record that a rule makes."""

    path: str
    kind: type[Content]

    def load(self) -> Content:
        return _loaded(self)  # type: ignore[return-value]


@cache
def _loaded(stored: Stored[Record]) -> Record:
    return stored.kind.load(stored.path)


@dataclass(frozen=True)
class Run:
    population: str  # the folder of the model; for fixed data, that of the customers
    customers: str  # the folder of train.npz
    replication: int
    budget: Budget
    options: Options
    methods: tuple[str, ...]
    relaxations: tuple[str, ...]
    validation_samples: int
    folds: int

    def _file(self, step: str, method: str, options: Options, folder: str = "") -> str:
        if not METHOD_TABLE[method].needs_backend:
            options = replace(options, backend="auto", backend_settings="default")
        return f"{folder or self.customers}/{self.budget}/{step}{method}{options}.json"

    @property
    def _untimed(self) -> Options:
        return replace(self.options, repeat=1, alone=False)

    def fitted_model(self) -> Stored[FittedModel]:
        return Stored(f"{self.population}/mnl.json", FittedModel)

    def counts(self) -> Stored[Counts]:
        return Stored(f"{self.customers}/counts.json", Counts)

    def solution(self, method: str) -> Stored[Solution]:
        return Stored(self._file("", method, self.options), Solution)

    def solutions(self) -> list[Stored[Solution]]:
        return [self.solution(method) for method in self.methods]

    def relaxation(self, method: str) -> Stored[Relaxation]:
        return Stored(self._file("relaxation_", method, self._untimed), Relaxation)

    def phase_one(self, method: str) -> Stored[PhaseOne]:
        return Stored(self._file("phase1_", method, self.options), PhaseOne)

    def relaxed_phase(self, method: str) -> Stored[PhaseOne]:
        """As `phase_one`, without the cost of timing the unskipped cuts."""
        return Stored(self._file("relaxation_", method, self.options), PhaseOne)

    @property
    def phase_one_only(self) -> list[str]:
        """The Benders methods whose relaxation is asked for, and not their search."""
        unsolved = (method for method in self.relaxations if method not in self.methods)
        return [method for method in unsolved if METHOD_TABLE[method].has_phases]

    @property
    def formulations(self) -> list[str]:
        """Those whose linear relaxation is asked for."""
        return [method for method in self.relaxations if METHOD_TABLE[method].has_relaxation]

    def validation(self) -> Stored[Validation]:
        step = f"validation_V{self.validation_samples}_"
        return Stored(self._file(step, self.methods[0], self.options), Validation)

    def shuffle(self) -> Stored[Folds]:
        step = f"folds{self.folds}_shuffle{self.replication}_"
        return Stored(self._file(step, self.methods[0], self._untimed), Folds)

    def by_segment(self) -> Stored[BySegment]:
        return Stored(self._file("segments_", self.methods[0], self.options), BySegment)

    def exact_solution(self) -> Stored[Solution]:
        """Of a mixture itself, and not of a sample from it."""
        folder = f"{self.population}/exact"
        return Stored(self._file("", DEFAULT_METHOD, self._untimed, folder), Solution)

    def exact_validation(self) -> Stored[Validation]:
        return Stored(self._file("validation_exact_", self.methods[0], self.options), Validation)

    def estimates(self) -> Stored[Estimates]:
        return Stored(f"{PurePosixPath(self.population).parents[1]}/estimates.json", Estimates)

    def recommendation(self) -> Stored[Recommendation]:
        """All replications share it."""
        folder = self._with_cutoff(str(PurePosixPath(self.population).parents[1]))
        return Stored(self._file("", self.methods[0], self.options, folder), Recommendation)

    def recommendation_validation(self) -> Stored[Validation]:
        step, folder = f"validation_V{self.validation_samples}_", self._with_cutoff(self.population)
        return Stored(self._file(step, self.methods[0], self.options, folder), Validation)

    def _with_cutoff(self, folder: str) -> str:
        return f"{folder}/{PurePosixPath(self.customers).name.partition('_')[0]}_best"

    def optimum(self) -> float | None:
        """As proved by any of the methods."""
        proved = (each.load().optimum for each in self.solutions())
        return next((value for value in proved if value is not None), None)


@dataclass(frozen=True)
class RowRequest:
    setting: Setting
    runs: list[Run]


@dataclass(frozen=True)
class TableRequest:
    """A table that the config asks for."""

    experiment: str
    title: str
    kind: str
    origin: str
    files: list[str]  # the user's, for the caption
    rows: list[RowRequest]

    @property
    def name(self) -> str:
        return f"{self.experiment}-{self.kind}"

    @property
    def runs(self) -> list[Run]:
        return [run for row in self.rows for run in row.runs]

    @property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(method for run in self.runs for method in run.methods))
