"""Options that several commands share, in groups."""

from collections.abc import Container, Iterable
from dataclasses import asdict, dataclass
from inspect import Parameter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

import assortium
from assortium.cli.groups import Group
from assortium.cli.parsing import parse_names
from assortium.formats.text import Spelling
from assortium.formats.values import whole_number
from assortium.io.inputs import Inputs
from assortium.io.options import OPTIONS, SPELLING, Option
from assortium.solvers.methods import BACKENDS, DEFAULT_METHOD, METHOD_TABLE

if TYPE_CHECKING:
    from assortium.problem.request import ProblemKeywords
    from assortium.results.result import Objective

_TYPES = {"count": int, "number": float, "text": str, "list": list[str]}


def _option(panel: str | None, text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel)


def _parameter(option: Option) -> Parameter:
    panel = "Reading files" if option in SPELLING else "Instance"
    plain: Any = _TYPES.get(option.form, Path)
    annotation = Annotated[plain | None, _option(panel, option.help)]
    return Parameter(
        option.name, Parameter.KEYWORD_ONLY, default=option.default, annotation=annotation
    )


def _either(names: Iterable[str]) -> str:
    return " or ".join(", ".join(names).rsplit(", ", 1))


Json = Annotated[bool, _option(None, "Print one JSON object.", "--json")]
Report = Annotated[Path | None, _option(None, "Write the findings as one HTML page.")]
Workbook = Annotated[Path | None, _option(None, "Write the tables to this xlsx workbook.")]
Alternatives = Annotated[
    int | None, _option("Decisions", "Also list this many of the best distinct assortments.")
]
TieBreak = Annotated[
    str | None,
    _option("Solver", "frequency: of those with the best reach, the one with most liked products."),
]
Folds = Annotated[
    int | None, _option("Decisions", "Cross-validate over this many folds of the customers.")
]


class InstanceFiles(Inputs, Group):
    """Every option of every kind of input."""

    @classmethod
    def options(cls) -> list[Parameter]:
        return list(map(_parameter, OPTIONS.values()))


@dataclass(frozen=True)
class Reading(Group):
    """How files are spelled, for commands that read something other than an instance."""

    column: list[str] | None
    encoding: str | None
    decimal: str | None

    @classmethod
    def options(cls) -> list[Parameter]:
        return list(map(_parameter, SPELLING))

    def spelling(self) -> Spelling:
        return Spelling(self.encoding, self.decimal, self.column)


@dataclass(frozen=True)
class Sizes(Group):
    max_size: Annotated[int | None, _option("Limits", "Offer at most this many products.")] = None
    min_size: Annotated[int | None, _option("Limits", "Offer at least this many products.")] = None
    size: Annotated[int | None, _option("Limits", "Offer exactly this many products.")] = None

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if value is not None:
                whole_number(value, name, 0)  # before a large file is read for nothing


_EXPLAIN = "Say why these products, and what each rule costs. It solves again for each."


@dataclass(frozen=True)
class Questions(Group):
    explain: Annotated[bool, _option("Decisions", _EXPLAIN, "--explain")] = False
    force: Annotated[
        list[str] | None, _option("Decisions", "Products to force in, one at a time, at what cost.")
    ] = None
    current: Annotated[
        str | None, _option("Decisions", "An assortment to compare with: names, commas between.")
    ] = None

    def forced(self, known: Container[str]) -> list[str]:
        """`known` are the products' names, which may hold commas."""
        return [name for text in self.force or () for name in parse_names(text, known)]

    def compared(self, known: Container[str]) -> list[str] | None:
        return None if self.current is None else parse_names(self.current, known)


_METHODS = f"{_either([f'auto ({DEFAULT_METHOD})', *METHOD_TABLE])}."
_NO_BACKEND = _either(name for name, method in METHOD_TABLE.items() if not method.needs_backend)
_BACKENDS = f"{_either(['auto', *BACKENDS])}; {_NO_BACKEND} needs none."
_BACKEND_SETTINGS = "default leaves the back end untuned, as the paper does; or fast."
_GAP = "The relative gap at which an answer counts as proved."


@dataclass(frozen=True)
class Solver(Group):
    constraints: Annotated[Path | None, _option("Limits", "YAML file of business rules.")] = None
    objective: Annotated[
        str, _option("Solver", "revenue, or reach: the share who buy anything.")
    ] = "revenue"
    method: Annotated[str, _option("Solver", _METHODS)] = "auto"
    backend: Annotated[str, _option("Solver", _BACKENDS)] = "auto"
    backend_settings: Annotated[str, _option("Solver", _BACKEND_SETTINGS)] = "default"
    time_limit: Annotated[float | None, _option("Solver", "Stop after this many seconds.")] = None
    gap: Annotated[float, _option("Solver", _GAP)] = 1e-6
    threads: Annotated[int | None, _option("Solver", "Cores to use; by default all.")] = None
    seed: Annotated[int, _option("Solver", "Seed of every random choice.")] = 0

    def keywords(self, sizes: Sizes, encoding: str | None) -> "ProblemKeywords":
        """With the constraints file read. `gap` and `seed` are not for every function."""
        path = self.constraints
        return {
            "max_size": sizes.max_size,
            "min_size": sizes.min_size,
            "size": sizes.size,
            "constraints": path and assortium.read_constraints(path, encoding=encoding),
            "objective": cast("Objective", self.objective),
            "method": self.method,
            "backend": self.backend,
            "backend_settings": self.backend_settings,
            "time_limit": self.time_limit,
            "threads": self.threads,
        }
