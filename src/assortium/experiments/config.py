"""The keys of the pipeline's config."""

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from assortium.errors import suggestion
from assortium.experiments.families import FAMILIES, PARAMETERS, USUAL_FAMILY
from assortium.experiments.origins import DATA, keys_of
from assortium.experiments.own_methods import is_own
from assortium.experiments.paths import (
    USUAL_INCLUSION,
    USUAL_LIMIT,
    USUAL_MAX_REVENUE,
    USUAL_SAMPLER,
    USUAL_SEED,
    USUAL_THREADS,
    USUAL_TRANSACTIONS,
)
from assortium.experiments.tables import KINDS
from assortium.experiments.tables.kind import benders_methods
from assortium.experiments.toubia import URL
from assortium.formats.documents import KeyFault, OneOrMore, Schema
from assortium.io.files import Existing, Files
from assortium.io.transactions import FitOptions
from assortium.limits import MAX_CUSTOMERS, MAX_FITTED_PRODUCTS
from assortium.report.table import Setting
from assortium.saa.sampling import SAMPLERS
from assortium.solvers.methods import (
    BACKEND_SETTINGS,
    BACKENDS,
    DEFAULT_METHOD,
    METHOD_TABLE,
    METHODS,
)

SIZES = ("products", "classes", "respondents", "features", "samples", "cutoff", "budget")


def _one_of(choices: Iterable[str]) -> AfterValidator:
    def check(value: str) -> str:
        if value not in choices:
            hint = suggestion(value, choices)
            raise ValueError(f"expected one of {', '.join(choices)}, not {value!r}{hint}")
        return value

    return AfterValidator(check)


def _method(name: str) -> str:
    if name not in METHODS and not re.fullmatch(r".+\.py:\w+", name):
        raise ValueError(
            f"expected one of {', '.join(METHODS)}, or your own as file.py:function, "
            f"not {name!r}{suggestion(name, METHODS)}"
        )
    return name


Method = Annotated[str, AfterValidator(_method)]
_RELAXED = [name for name, each in METHOD_TABLE.items() if each.has_relaxation or each.has_phases]
Relaxed = Annotated[str, _one_of(_RELAXED)]
Backend = Annotated[str, _one_of(("auto", *BACKENDS))]
BackendSettings = Annotated[str, _one_of(BACKEND_SETTINGS)]
Count = Annotated[int, Field(ge=1, le=MAX_CUSTOMERS)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]
Seconds = Annotated[float, Field(gt=0)]
Scale = Annotated[float, Field(gt=0, le=1000)]
Strength = Annotated[float, Field(ge=0, le=100)]
Threads = Annotated[int, Field(ge=1, le=1024)]
Replications = Annotated[int, Field(ge=1, le=10_000)]


def _run_name(name: str) -> str:
    # In a path, Snakemake reads {x} as a wildcard and <x> as a variable.
    if not re.fullmatch(r"(?!\.)[^/\\{}<>]{1,60}", name) or not name.isprintable():
        raise ValueError(
            "it names a folder: up to 60 characters, none of / \\ { } < >, and no leading dot"
        )
    if name.casefold() in ("published", "templates"):
        raise ValueError(f"the folder {name!r} holds the pipeline's own files")
    return name


class Conjoint(Files):
    toubia: str | None = None
    toubia_url: str = URL

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.named():
            self.check()
        if self.toubia and self.named():
            raise KeyFault("toubia", "name the Toubia folder or other files, not both")
        return self

    def files(self) -> Files:
        return Files.model_validate(self.model_dump(exclude={"toubia", "toubia_url"}))


class Grid(Schema):
    """Parameters to sweep. Every combination of their values is a row."""

    family: OneOrMore[Annotated[str, _one_of(FAMILIES)]] = [USUAL_FAMILY]
    products: OneOrMore[Annotated[int, Field(ge=1, le=MAX_FITTED_PRODUCTS)]] = [50]
    ground_truth: OneOrMore[Annotated[int, Field(ge=1, le=10_000)]] = [5]
    classes: OneOrMore[Annotated[int, Field(ge=1, le=10_000)]] = [10]
    heterogeneity: OneOrMore[Strength] = [1.0]
    nests: OneOrMore[Annotated[int, Field(ge=1, le=10_000)]] = [5]
    dissimilarity: OneOrMore[Annotated[float, Field(gt=0, le=1)]] = [0.5]
    noise: OneOrMore[Scale] = [1.0]
    correlation: OneOrMore[Annotated[float, Field(ge=0, le=1)]] = [0.0]
    rate: OneOrMore[Scale] = [1.0]
    patience: OneOrMore[Annotated[float, Field(ge=0, le=0.999)]] = [0.95]
    locality: OneOrMore[Strength] = [5.0]
    theta: OneOrMore[Strength] = [0.1]
    transactions: OneOrMore[Count] = [USUAL_TRANSACTIONS]
    inclusion: OneOrMore[Annotated[float, Field(gt=0, le=1)]] = [USUAL_INCLUSION]
    max_revenue: OneOrMore[Annotated[int, Field(ge=1, le=10**9)]] = [USUAL_MAX_REVENUE]
    respondents: OneOrMore[Count] = [330]
    features: OneOrMore[Annotated[int, Field(ge=1, le=9)]] = [9]
    samples: OneOrMore[Count] = [1000]
    sampler: OneOrMore[Annotated[str, _one_of(SAMPLERS)]] = [USUAL_SAMPLER]
    cutoff: OneOrMore[Count | None] = [None]
    budget: OneOrMore[Count | None] = [None]
    exact: OneOrMore[bool] = [False]
    constraints: OneOrMore[Existing | None] = [None]
    validation_samples: OneOrMore[Count] = [10_000]
    folds: OneOrMore[Annotated[int, Field(ge=2, le=1000)]] = [5]
    # These five default to the run's values.
    seed: OneOrMore[Seed] | None = None
    backend: OneOrMore[Backend] | None = None
    backend_settings: OneOrMore[BackendSettings] | None = None
    threads: OneOrMore[Threads] | None = None
    time_limit: OneOrMore[Seconds] | None = None

    @model_validator(mode="after")
    def _lists_are_sound(self) -> Self:
        for key, values in self:
            if key != "cases" and isinstance(values, list):
                if not values:
                    raise KeyFault(key, "the list is empty")
                if len(set(values)) < len(values):
                    raise KeyFault(key, "a value is listed twice")
        return self

    @classmethod
    def _takes_none(cls, key: str) -> bool:
        return key in ("cutoff", "budget", "constraints") or super()._takes_none(key)


class Case(Grid):
    """Values that go together. A key that is left out has the experiment's value."""

    methods: OneOrMore[Method] = [DEFAULT_METHOD]
    relaxations: OneOrMore[Relaxed] | None = None  # by default, those of the methods
    replications: Replications = 1


class Experiment(Case):
    tables: OneOrMore[Annotated[str, _one_of(KINDS)]]
    title: str | None = None
    enabled: bool = True
    data: Annotated[str, _one_of(DATA)] = "synthetic"
    files: Files | None = None
    model: dict[str, Any] | OneOrMore[Existing] | None = None
    fit: FitOptions | None = None
    skip_along: OneOrMore[Annotated[str, _one_of((*SIZES, "replications"))]] | None = None
    cases: list[Case] = []

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        given = self.model_fields_set.union(*(case.model_fields_set for case in self.cases))
        for key in sorted(given & set().union(*map(keys_of, DATA)) - keys_of(self.data)):
            raise KeyFault(key, f"it does not apply where data is {self.data!r}")
        families = {family for case in self.whole_cases() for family in case.family}
        for family in FAMILIES.keys() - families if self.data == "synthetic" else ():
            for key in given.intersection(FAMILIES[family].parameters):
                raise KeyFault(key, f"it applies only where family is {family!r}")
        for key in set(self.skip_along or ()) - {"budget", "replications", *keys_of(self.data)}:
            raise KeyFault("skip_along", f"data {self.data!r} has no {key!r}")
        if self.data == "files":
            (self.files or Files()).check()
        if self.data == "model" and not (self.model and self._names_only_products()):
            raise KeyFault("data", "a model needs the keys 'model' and 'files: {products: ...}'")
        if self.data == "sales" and not (self.fit and self._names_only_products()):
            raise KeyFault(
                "data", "sales need 'fit: {transactions: ...}' and 'files: {products: ...}'"
            )
        if self.fit and not self.fit.transactions.is_file():
            raise KeyFault("fit", f"there is no file {str(self.fit.transactions)!r}")
        for name in self.tables:
            self._check_table(name)
        return self

    def _names_only_products(self) -> bool:
        return self.files is not None and set(self.files.named()) in ({"products"}, {"design"})

    def _check_table(self, name: str) -> None:
        kind = KINDS[name]
        if kind.data and self.data not in kind.data:
            need = "new samples (for fixed data use 'cross_validation'), so " * (name == "gap")
            choices = " or ".join(kind.data)
            raise KeyFault("tables", f"{name!r} needs {need}data: {choices}")
        methods = [method for case in self.whole_cases() for method in case.methods]
        if name == "recommendation" and any(is_own(case.methods[0]) for case in self.whole_cases()):
            raise KeyFault("methods", f"the table {name!r} needs one of {', '.join(METHODS)} first")
        if kind.phase_one_will_do:
            methods += [method for case in self.whole_cases() for method in case.relaxations or ()]
        if kind.needs_phases and not benders_methods(methods):
            choices = ", ".join(benders_methods(list(METHODS)))
            raise KeyFault("methods", f"the table {name!r} needs one of {choices}")

    def own_methods(self) -> list[str]:
        methods = (method for case in self.whole_cases() for method in case.methods)
        return list(dict.fromkeys(filter(is_own, methods)))

    def whole_cases(self) -> list[Self]:
        """Each case, with the experiment's values for the keys that it leaves out."""
        changes = [
            {key: getattr(case, key) for key in case.model_fields_set} for case in self.cases
        ]
        return [self.model_copy(update=change) for change in changes or [{}]]


class Config(Schema):
    name: Annotated[str, AfterValidator(_run_name)] = "default"
    seed: OneOrMore[Seed] = Field([USUAL_SEED], min_length=1)
    backend: OneOrMore[Backend] = Field(["auto"], min_length=1)
    backend_settings: OneOrMore[BackendSettings] = Field(["default"], min_length=1)
    threads: OneOrMore[Threads] = Field([USUAL_THREADS], min_length=1)
    time_limit: OneOrMore[Seconds] = Field([USUAL_LIMIT], min_length=1)
    timed_alone: bool = True
    warm_start: bool = True
    conjoint: Conjoint = Conjoint()
    experiments: dict[str, Experiment | None]

    @model_validator(mode="after")
    def _experiments_are_sound(self) -> Self:
        for name in self.experiments:
            if not re.fullmatch(r"\w{1,60}", name, re.ASCII):
                raise KeyFault("experiments", f"name {name!r} with letters, digits and _ only")
        if not self.active:
            raise KeyFault("experiments", "no experiment is enabled")
        return self

    @property
    def active(self) -> dict[str, Experiment]:
        return {name: each for name, each in self.experiments.items() if each and each.enabled}

    def as_written(self) -> dict[str, Any]:
        """The run's own keys, and those keys of its experiments that were given."""
        run = self.model_dump(mode="json", exclude={"conjoint", "experiments"})
        given = self.model_dump(mode="json", exclude_unset=True)
        experiments = {name: given["experiments"][name] for name in self.active}
        return {**run, "conjoint": given.get("conjoint", {}), "experiments": experiments}

    def settings(self, case: Experiment) -> Iterator[Setting]:
        """One value of every parameter, for each row that the case adds to a table.

        Those of other families than the row's are None.
        """
        lists = {key: getattr(case, key) or getattr(self, key) for key in Grid.model_fields}
        for family in case.family:
            others = set(PARAMETERS) - set(FAMILIES[family].parameters)
            applying = lists | {"family": [family]}
            if case.data == "synthetic":
                applying |= dict.fromkeys(others, (None,))
            for values in itertools.product(*applying.values()):
                yield dict(zip(applying, values, strict=True))
