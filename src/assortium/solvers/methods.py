"""The methods and the back ends, each in one table.

The command line, the config and the report take their names from here, so this module imports no
numerical library. Code is named as `module:attribute`, and imported when it is first used.
"""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from assortium.solvers.task import Outcome, Task

PATIENCE_SECONDS = 4.0
COMPILING = "Compiling the solver. This takes a minute, the first time only."

logger = logging.getLogger("assortium")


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
        A function of a tiny `Task` that loads every kernel, if solving that task would not.
    mixture_code, mixture_warm_up : str or None
        The same two for a `LogitMixture`, if it takes one. That warm-up has no argument.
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


METHOD_TABLE = {
    method.name: method
    for method in (
        Method(
            "bnb",
            "bnb",
            "assortium.solvers.bnb.search:solve_bnb",
            needs_backend=False,
            compiled=True,
            warm_up="assortium.solvers.bnb.search:load_kernels",
            mixture_code="assortium.solvers.logit.search:solve_logit",
            mixture_warm_up="assortium.solvers.logit.search:load_kernels",
            memory=_per_entry(400),
        ),
        Method(
            "xset",
            "XSET",
            "assortium.solvers.formulations.xset:solve_xset",
            relaxation="assortium.solvers.formulations.xset:relax_xset",
            size="assortium.solvers.formulations.xset:xset_size",
            memory=_per_entry(8000),
        ),
        Method(
            "mip",
            "MIP",
            "assortium.solvers.formulations.mip:solve_mip",
            relaxation="assortium.solvers.formulations.mip:relax_mip",
            size="assortium.solvers.formulations.mip:mip_size",
            memory=_per_entry(8000, 200),
        ),
        Method(
            "abd",
            "ABD",
            "assortium.solvers.benders.phases:solve_abd",
            has_phases=True,
            compiled=True,
            memory=_short_cuts,
        ),
        Method(
            "bd", "BD", "assortium.solvers.benders.phases:solve_bd", has_phases=True, compiled=True
        ),
        Method(
            "bd0",
            "BD0",
            "assortium.solvers.benders.phases:solve_bd0",
            has_phases=True,
            compiled=True,
        ),
    )
}
DEFAULT_METHOD = "bnb"  # what `auto` stands for

BACKEND_TABLE = {
    "gurobi": "assortium.solvers.backends.gurobi:Gurobi",
    "highs": "assortium.solvers.backends.highs:Highs",
    "scip": "assortium.solvers.backends.scip:Scip",
}
METHODS, BACKENDS = tuple(METHOD_TABLE), tuple(BACKEND_TABLE)  # the names alone


def load_method(
    method: str, backend: str = "auto", mixture: bool = False
) -> Callable[[Task[Any]], Outcome]:
    """Import `method`, and compile or load its kernels, so that no solve is charged for that."""
    entry = METHOD_TABLE[method]
    return _load(entry, backend if entry.needs_backend else "auto", mixture)


@cache
def _load(entry: Method, backend: str, mixture: bool) -> Callable[[Task[Any]], Outcome]:
    notice = threading.Timer(
        PATIENCE_SECONDS,
        logger.info,
        [COMPILING if entry.compiled else "Loading the solver."],
    )
    notice.daemon = True
    notice.start()
    try:
        if mixture:
            if entry.mixture_warm_up:
                resolve_name(entry.mixture_warm_up)()
            return resolve_name(str(entry.mixture_code))
        resolve_name(entry.warm_up or entry.code)(_tiny_task(backend))
        return resolve_name(entry.code)
    finally:
        notice.cancel()
        notice.join()  # so that the process can be forked safely


def _tiny_task(backend: str) -> Task:
    from assortium.problem.constraints import compile_rules
    from assortium.problem.instance import Instance
    from assortium.solvers.task import Settings, Task

    instance = Instance.from_rankings([3.0, 2.0, 1.0], [[2, 1, 0], [1, 0]])
    products = instance.products
    return Task(instance, compile_rules(products), products.mask([]), Settings(backend=backend))
