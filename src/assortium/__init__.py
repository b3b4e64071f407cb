"""Assortium: the provably best assortment for any model of how customers choose."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from assortium.choice.additive import Exponomial, Probit
    from assortium.choice.estimation import Fit, fit_mnl
    from assortium.choice.logit import MNL, MixedMNL, NestedLogit, RandomCoefficients
    from assortium.choice.model import ChoiceModel, RankCutoff, UtilityFunction
    from assortium.choice.orders import Mallows, MarkovChain
    from assortium.errors import InputError, SolverError
    from assortium.io.instances import read, read_products
    from assortium.io.models import read_model
    from assortium.io.rules import read_constraints
    from assortium.problem.constraints import Constraints, Limit
    from assortium.problem.instance import Instance
    from assortium.problem.result import Evaluation, Result
    from assortium.saa.optimize import Certificate, optimize
    from assortium.saa.sampling import sample
    from assortium.solvers.solve import linear_relaxation, solve
    from assortium.solvers.sweep import sweep

__version__ = "1.0.0"

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "choice.additive": "Exponomial Probit",
    "choice.estimation": "Fit fit_mnl",
    "choice.logit": "MNL MixedMNL NestedLogit RandomCoefficients",
    "choice.model": "ChoiceModel RankCutoff UtilityFunction",
    "choice.orders": "Mallows MarkovChain",
    "errors": "InputError SolverError",
    "io.instances": "read read_products",
    "io.models": "read_model",
    "io.rules": "read_constraints",
    "problem.constraints": "Constraints Limit",
    "problem.instance": "Instance",
    "problem.result": "Evaluation Result",
    "saa.optimize": "Certificate optimize",
    "saa.sampling": "sample",
    "solvers.solve": "linear_relaxation solve",
    "solvers.sweep": "sweep",
}

__all__ = [
    "MNL", "Certificate", "ChoiceModel", "Constraints", "Evaluation", "Exponomial", "Fit",
    "InputError", "Instance", "Limit", "Mallows", "MarkovChain", "MixedMNL", "NestedLogit",
    "Probit", "RandomCoefficients", "RankCutoff", "Result", "SolverError", "UtilityFunction",
    "fit_mnl", "linear_relaxation", "optimize", "read", "read_constraints", "read_model",
    "read_products", "sample", "solve", "sweep",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"assortium.{module}"), name)
    raise AttributeError(f"module 'assortium' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
