"""One replication of one row of a table, and the files that it can ask for."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import PurePosixPath
from typing import Generic, TypeVar

from assortium.experiments.own_methods import described, in_a_path, is_own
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
from assortium.solvers.methods import DEFAULT_METHOD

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
    family: str = ""  # the folder of the model that is built on the fitted one, below `population`
    provable: bool = False  # whether the model itself can be solved, and not only a sample of it

    def _file(self, step: str, method: str, options: Options, folder: str = "") -> str:
        if not (is_own(method) or described(method).needs_backend):
            options = replace(options, backend="auto", backend_settings="default")
        return f"{folder or self.customers}/{self.budget}/{step}{in_a_path(method)}{options}.json"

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
        return [method for method in unsolved if described(method).has_phases]

    @property
    def formulations(self) -> list[str]:
        """Those whose linear relaxation is asked for."""
        return [method for method in self.relaxations if described(method).has_relaxation]

    def validation(self, method: str = "") -> Stored[Validation]:
        """By default, of the first method's assortment."""
        step = f"validation_V{self.validation_samples}_"
        return Stored(self._file(step, method or self.methods[0], self.options), Validation)

    def shuffle(self) -> Stored[Folds]:
        step = f"folds{self.folds}_shuffle{self.replication}_"
        return Stored(self._file(step, self.methods[0], self._untimed), Folds)

    def by_segment(self) -> Stored[BySegment]:
        return Stored(self._file("segments_", self.methods[0], self.options), BySegment)

    def exact_solution(self) -> Stored[Solution]:
        """Of a mixture itself, and not of a sample from it."""
        folder = f"{self.population}{self.family}/exact"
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
        """As proved by any of the library's methods."""
        proved = (self.solution(each).load().optimum for each in self.methods if not is_own(each))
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
