"""Assortium: the provably best assortment for any model of how customers choose."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from assortium.api.evaluate import evaluate
    from assortium.api.fit import fit, fit_mnl
    from assortium.api.optimize import optimize
    from assortium.api.solve import solve
    from assortium.api.sweep import save_sweep, sweep
    from assortium.errors import InputError, InputWarning, SolverError
    from assortium.estimation.result import ClassCount, Coefficient, Fit, HeldOut
    from assortium.examples import copy_examples
    from assortium.experiments.scaffold import copy_pipeline
    from assortium.io.candidates import apply_design
    from assortium.io.choices.reading import read_transactions
    from assortium.io.instances import read, read_products
    from assortium.io.models import read_model
    from assortium.io.rules import read_constraints
    from assortium.models.additive import Exponomial, Probit
    from assortium.models.attributes import ConditionalLogit
    from assortium.models.logit import MNL, MixedMNL, NestedLogit, RandomCoefficients
    from assortium.models.model import ChoiceModel, RankCutoff, UtilityFunction
    from assortium.models.orders import Mallows, MarkovChain
    from assortium.problem.choices import Choices
    from assortium.problem.constraints import Constraints, Limit
    from assortium.problem.instance import Instance
    from assortium.problem.mixture import LogitMixture
    from assortium.problem.summary import summarize
    from assortium.report.frames import tables, to_html
    from assortium.results.analysis import Analysis
    from assortium.results.certificate import Certificate
    from assortium.results.result import Alternative, Evaluation, Result
    from assortium.saa.market_shares import ShareResult, sweep_market_share
    from assortium.saa.sampling import sample
    from assortium.solvers.compare import Comparison, compare_with_best
    from assortium.solvers.solve import linear_relaxation

__version__ = "1.1.0"

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "results.analysis": "Analysis",
    "report.frames": "tables to_html",
    "api.evaluate": "evaluate",
    "api.optimize": "optimize",
    "api.solve": "solve",
    "api.sweep": "save_sweep sweep",
    "models.additive": "Exponomial Probit",
    "models.attributes": "ConditionalLogit",
    "api.fit": "fit fit_mnl",
    "problem.choices": "Choices",
    "io.choices.reading": "read_transactions",
    "estimation.result": "ClassCount Coefficient Fit HeldOut",
    "models.logit": "MNL MixedMNL NestedLogit RandomCoefficients",
    "models.model": "ChoiceModel RankCutoff UtilityFunction",
    "models.orders": "Mallows MarkovChain",
    "errors": "InputError InputWarning SolverError",
    "examples": "copy_examples",
    "experiments.scaffold": "copy_pipeline",
    "io.candidates": "apply_design",
    "io.instances": "read read_products",
    "io.models": "read_model",
    "io.rules": "read_constraints",
    "problem.constraints": "Constraints Limit",
    "problem.instance": "Instance",
    "problem.mixture": "LogitMixture",
    "results.result": "Alternative Evaluation Result",
    "problem.summary": "summarize",
    "results.certificate": "Certificate",
    "saa.market_shares": "ShareResult sweep_market_share",
    "saa.sampling": "sample",
    "solvers.compare": "Comparison compare_with_best",
    "solvers.solve": "linear_relaxation",
}

__all__ = [
    "MNL", "Alternative", "Analysis", "Certificate", "ChoiceModel", "Choices", "ClassCount",
    "Coefficient", "Comparison", "ConditionalLogit", "Constraints", "Evaluation", "Exponomial",
    "Fit", "HeldOut", "InputError", "InputWarning", "Instance", "Limit", "LogitMixture", "Mallows",
    "MarkovChain", "MixedMNL", "NestedLogit", "Probit", "RandomCoefficients", "RankCutoff",
    "Result", "ShareResult", "SolverError", "UtilityFunction", "apply_design", "compare_with_best",
    "copy_examples", "copy_pipeline", "evaluate", "fit", "fit_mnl", "linear_relaxation", "optimize",
    "read", "read_constraints", "read_model", "read_products", "read_transactions", "sample",
    "save_sweep", "solve", "summarize", "sweep", "sweep_market_share", "tables", "to_html",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"assortium.{module}"), name)
    raise AttributeError(f"module 'assortium' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
