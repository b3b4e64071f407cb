"""The pipeline's config: its keys, and how its files are layered."""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from assortium.experiments.toubia import URL
from assortium.io.documents import Document, KeyFault, OneOrMore, Schema, read_document
from assortium.io.text import FilePath
from assortium.limits import MAX_CUSTOMERS, MAX_FITTED_PRODUCTS

Layout = Literal[
    "time", "size", "phase_time", "cuts", "gap", "objective", "shares", "root_gap",
    "cross_validation", "product_line",
]  # fmt: skip
Data = Literal["synthetic", "conjoint", "model", "files"]
Method = Literal["bnb", "xset", "mip", "abd", "bd", "bd0"]
Backend = Literal["auto", "gurobi", "highs", "scip"]
Count = Annotated[int, Field(ge=1, le=MAX_CUSTOMERS)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]
Seconds = Annotated[float, Field(gt=0)]
Threads = Annotated[int, Field(ge=1, le=1024)]

BENDERS = ("abd", "bd", "bd0")
SAMPLED = ("synthetic", "model")
# The parameters that only some kinds of data have.
OWN_KEYS: dict[Data, tuple[str, ...]] = {
    "synthetic": ("products", "ground_truth", "transactions", "samples", "cutoff"),
    "model": ("samples", "cutoff", "model", "files"),
    "conjoint": ("respondents", "features"),
    "files": ("files",),
}


def _existing(path: str) -> str:
    if not Path(path).exists():
        raise ValueError(
            f"there is no {path!r} (paths start from the folder that snakemake runs in)"
        )
    return path


def _run_name(name: str) -> str:
    # In a path, Snakemake reads {x} as a wildcard and <x> as a variable.
    if not re.fullmatch(r"(?!\.)[^/\\{}<>]{1,60}", name) or not name.isprintable():
        raise ValueError(
            "it names a folder: up to 60 characters, none of / \\ { } < >, and no leading dot"
        )
    if name.casefold() in ("published", "templates"):
        raise ValueError(f"the folder {name!r} holds the pipeline's own files")
    return name


Existing = Annotated[str, AfterValidator(_existing)]


class Files(Schema):
    """The arguments of `assortium.read`."""

    products: Existing | None = None
    rankings: Existing | None = None
    utilities: Existing | None = None
    partworths: Existing | None = None
    design: Existing | None = None
    pld: Existing | None = None
    instance: Count = 1
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None

    def paths(self) -> dict[str, str]:
        keys = ("products", "rankings", "utilities", "partworths", "design", "pld")
        return {key: getattr(self, key) for key in keys if getattr(self, key) is not None}

    def check(self, *also: set[str]) -> None:
        kinds = [
            {"products", "rankings"},
            {"products", "utilities"},
            {"partworths", "design"},
            {"pld"},
        ]
        if set(self.paths()) not in [*kinds, *also]:
            raise ValueError(
                "give products with rankings or utilities, partworths with design, or pld"
            )


class Conjoint(Files):
    toubia: str | None = None
    toubia_url: str = URL

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.check(set())
        if self.toubia and self.paths():
            raise KeyFault("toubia", "name the Toubia folder or other files, not both")
        return self


class Grid(Schema):
    """Parameters to sweep. Every combination of their values is a row."""

    products: OneOrMore[Annotated[int, Field(ge=1, le=MAX_FITTED_PRODUCTS)]] = [50]
    ground_truth: OneOrMore[Annotated[int, Field(ge=1, le=10_000)]] = [5]
    transactions: OneOrMore[Count] = [25_000]
    respondents: OneOrMore[Count] = [330]
    features: OneOrMore[Annotated[int, Field(ge=1, le=9)]] = [9]
    samples: OneOrMore[Count] = [1000]
    cutoff: OneOrMore[Count | None] = [None]
    budget: OneOrMore[Count | None] = [None]
    exact: OneOrMore[bool] = [False]
    constraints: OneOrMore[Existing | None] = [None]
    validation_samples: OneOrMore[Count] = [10_000]
    folds: OneOrMore[Annotated[int, Field(ge=2, le=1000)]] = [5]
    # These four default to the run's values.
    seed: OneOrMore[Seed] | None = None
    backend: OneOrMore[Backend] | None = None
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


class Experiment(Grid):
    tables: OneOrMore[Layout]
    title: str | None = None
    enabled: bool = True
    data: Data = "synthetic"
    files: Files | None = None
    model: Existing | dict[str, Any] | None = None
    methods: OneOrMore[Method] = ["bnb"]
    replications: Annotated[int, Field(ge=1, le=10_000)] = 1
    cases: list[Grid] = []

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        given = self.model_fields_set.union(*(case.model_fields_set for case in self.cases))
        foreign = set().union(*OWN_KEYS.values()).difference(OWN_KEYS[self.data])
        for key in sorted(given & foreign):
            raise KeyFault(key, f"it does not apply where data is {self.data!r}")
        if self.data == "files":
            (self.files or Files()).check()
        if self.data == "model" and not (
            self.model and self.files and set(self.files.paths()) == {"products"}
        ):
            raise KeyFault("data", "a model needs the keys 'model' and 'files: {products: ...}'")
        for layout in self.tables:
            if layout == "gap" and self.data not in SAMPLED:
                raise KeyFault(
                    "tables", "'gap' needs new samples; for fixed data use 'cross_validation'"
                )
            if layout in ("phase_time", "cuts") and not set(self.methods) & set(BENDERS):
                raise KeyFault("methods", f"the table {layout!r} needs one of abd, bd and bd0")
        return self


class Config(Schema):
    name: Annotated[str, AfterValidator(_run_name)] = "default"
    seed: OneOrMore[Seed] = Field([1], min_length=1)
    backend: OneOrMore[Backend] = Field(["auto"], min_length=1)
    threads: OneOrMore[Threads] = Field([1], min_length=1)
    time_limit: OneOrMore[Seconds] = Field([60.0], min_length=1)
    timed_alone: bool = True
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

    def settings(self, experiment: Experiment) -> Iterator[dict[str, Any]]:
        """One value of every parameter, for each row of the experiment's tables."""
        for case in experiment.cases or [Grid()]:
            owners = {
                key: case if key in case.model_fields_set else experiment
                for key in Grid.model_fields
            }
            lists = {
                key: getattr(owner, key) or getattr(self, key) for key, owner in owners.items()
            }
            for values in itertools.product(*lists.values()):
                yield dict(zip(lists, values, strict=True))


def _merged(base: Any, layer: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(layer, Mapping)):
        return layer
    return {**base, **{key: _merged(base.get(key), value) for key, value in layer.items()}}


def load_config(
    paths: Sequence[FilePath], overrides: Mapping[str, Any] | None = None
) -> tuple[Config, Document]:
    """Lay each file over the ones before it, and `overrides` over all, as Snakemake does."""
    whole = Document(str(paths[-1]), {})
    for path in paths:
        layer = read_document(path)
        whole.data, whole.places = _merged(whole.data, layer.data), whole.places | layer.places
    whole.data = _merged(whole.data, overrides or {})
    whole.places |= dict.fromkeys(_key_paths(overrides or {}), "--config")
    return whole.parse(Config), whole


def _key_paths(data: Any, keys: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    for key, value in data.items() if isinstance(data, Mapping) else ():
        yield (*keys, key)
        yield from _key_paths(value, (*keys, key))
