"""The methods and the back ends, each in one table.

The command line, the config and the report take their names from here, so this module imports no
numerical library. Code is named as `module:attribute`, and imported when it is first used.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from assortium.solvers.task import Outcome, Task


class Shape(Protocol):
    """The size of an instance. `length` is that of an average ranking."""

    @property
    def products(self) -> int: ...
    @property
    def customers(self) -> int: ...
    @property
    def length(self) -> float: ...


def _per_entry(fixed: float, per_place: float = 0.0) -> Callable[[Shape], float]:
    return lambda shape: (fixed + per_place * shape.length) * shape.length * shape.customers


def _short_cuts(shape: Shape) -> float:
    return (20_000 + 2000 * shape.length) * shape.customers


def _dense_cuts(shape: Shape) -> float:
    return (20_000 + 2000 * shape.products) * shape.customers


@dataclass(frozen=True)
class Method:
    """What the rest of the project needs to know about a method.

    Attributes
    ----------
    name, label : str
        What users type, and what tables print.
    code : str
        Its function from a `Task` to an `Outcome`.
    needs_backend : bool
        Whether it runs on one of `BACKENDS`.
    has_phases : bool
        Whether its details hold the times and cuts of the two Benders phases.
    compiled : bool
        Whether it has kernels, which are compiled on first use.
    relaxation : str or None
        Its function from a `Task` to the `Outcome` of its linear relaxation.
    size : str or None
        Its function from `Scaled` data to the `Size` of its formulation.
    warm_up : str or None
        If `code` loads its kernels only as it needs them, a function that loads them ahead.
    mixture_code, mixture_warm_up : str or None
        The same two for a `LogitMixture`, if it takes one.
    memory : callable
        The bytes that it needs for an instance of a given `Shape`, erring on the high side.
    """

    name: str
    label: str
    code: str
    needs_backend: bool = True
    has_phases: bool = False
    compiled: bool = False
    relaxation: str | None = None
    size: str | None = None
    warm_up: str | None = None
    mixture_code: str | None = None
    mixture_warm_up: str | None = None
    memory: Callable[[Shape], float] = _dense_cuts

    @property
    def has_relaxation(self) -> bool:
        """Whether `linear_relaxation` takes it."""
        return self.relaxation is not None

    @property
    def named_code(self) -> list[str]:
        """All that it may load by name, so that an edit to other code need not rerun it."""
        own = self.code, self.relaxation, self.warm_up, self.mixture_code, self.mixture_warm_up
        backends = BACKEND_TABLE.values() if self.needs_backend else ()
        return [*filter(None, own), *backends, *[PHASE_ONE] * self.has_phases]


PHASE_ONE = "assortium.solvers.mip.benders.phase_one:time_phase_one"
METHOD_TABLE = {
    method.name: method
    for method in (
        Method(
            "bnb",
            "bnb",
            "assortium.solvers.engines.choice:solve_rankings",
            needs_backend=False,
            compiled=True,
            warm_up="assortium.solvers.engines.rankings:FIRST_CHOICE.load",
            mixture_code="assortium.solvers.engines.choice:solve_mixture",
            mixture_warm_up="assortium.solvers.engines.logit:LOGIT.load",
            memory=_per_entry(400),
        ),
        Method(
            "xset",
            "XSET",
            "assortium.solvers.mip.formulations.xset:solve_xset",
            relaxation="assortium.solvers.mip.formulations.xset:relax_xset",
            size="assortium.solvers.mip.formulations.xset:xset_size",
            memory=_per_entry(8000),
        ),
        Method(
            "mip",
            "MIP",
            "assortium.solvers.mip.formulations.mip:solve_mip",
            relaxation="assortium.solvers.mip.formulations.mip:relax_mip",
            size="assortium.solvers.mip.formulations.mip:mip_size",
            memory=_per_entry(8000, 200),
        ),
        Method(
            "abd",
            "ABD",
            "assortium.solvers.mip.benders.phases:solve_abd",
            has_phases=True,
            compiled=True,
            memory=_short_cuts,
        ),
        Method(
            "bd",
            "BD",
            "assortium.solvers.mip.benders.phases:solve_bd",
            has_phases=True,
            compiled=True,
        ),
        Method(
            "bd0",
            "BD0",
            "assortium.solvers.mip.benders.phases:solve_bd0",
            has_phases=True,
            compiled=True,
        ),
    )
}
DEFAULT_METHOD = "bnb"  # what `auto` stands for

BACKEND_TABLE = {
    "gurobi": "assortium.solvers.mip.backends.gurobi:Gurobi",
    "highs": "assortium.solvers.mip.backends.highs:Highs",
    "scip": "assortium.solvers.mip.backends.scip:Scip",
}
BACKEND_SETTINGS = ("default", "fast")  # the paper tunes nothing, and neither does `default`
METHODS, BACKENDS = tuple(METHOD_TABLE), tuple(BACKEND_TABLE)  # the names alone


def load_method(
    method: str, backend: str = "auto", mixture: bool = False
) -> Callable[[Task[Any]], Outcome]:
    """The function that runs `method`. No solve is charged for its imports or its kernels.

    A method that chooses among engines loads one only when a task needs it, with the clock paused.
    """
    entry = METHOD_TABLE[method]
    if not (mixture or entry.warm_up):
        _rehearse(entry, backend if entry.needs_backend else "auto")
    return resolve_name(str(entry.mixture_code) if mixture else entry.code)


def preload(method: str, backend: str = "auto", mixture: bool = False) -> None:
    """Compile or load the kernels of `method` now, as before a fork or a timing from outside."""
    load_method(method, backend, mixture)
    entry = METHOD_TABLE[method]
    if warm_up := entry.mixture_warm_up if mixture else entry.warm_up:
        resolve_name(warm_up)()


@cache
def _rehearse(entry: Method, backend: str) -> None:
    from assortium.solvers.search.loading import compiling
    from assortium.solvers.task import clocks_paused, tiny_task

    with compiling() if entry.compiled else clocks_paused():
        resolve_name(entry.code)(tiny_task(backend))
