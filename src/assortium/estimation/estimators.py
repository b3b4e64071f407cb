"""The types of model that can be fitted, in one table.

The command line and the config take their names from here, so this module imports no numerical
library. Each estimator is a module, imported when it is first used.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

from assortium.errors import InputError, described, suggestion

if TYPE_CHECKING:
    from assortium.arrays import Floats, Ints
    from assortium.estimation.request import FitRequest
    from assortium.estimation.result import Fit
    from assortium.problem.choices import Choices

# Of types that predict about equally well, `auto` takes the later: it assumes less.
ESTIMATORS = {
    "logit": "assortium.estimation.logit",
    "markov_chain": "assortium.estimation.markov",
    "hierarchical": "assortium.estimation.hierarchical",
}
AUTO = "auto"
TYPES = (*ESTIMATORS, AUTO)


class Estimator(Protocol):
    """The functions of an estimator's module."""

    def unsuited(self, choices: Choices, request: FitRequest) -> str | None:
        """Why this type cannot be fitted to this data, if so."""

    def variants(self, choices: Choices, request: FitRequest) -> dict[str, FitRequest]:
        """The forms that held-out data should choose among, by name and simplest first."""

    def fit(self, choices: Choices, request: FitRequest) -> Fit: ...

    def cross_validate(self, choices: Choices, request: FitRequest, fold: Ints) -> Floats:
        """Each transaction's weighted log-likelihood, under a fit to the other folds.

        Fold -1 is never held out, and scores 0. A respondent's choices are scored together, so
        their total may stand on any of their transactions.
        """


def fit_type(name: object) -> str:
    if not isinstance(name, str) or name not in TYPES:
        hint = suggestion(str(name), TYPES)
        raise InputError(f"type must be one of {', '.join(TYPES)}, not {described(name)}{hint}")
    return name


def estimator(type: str) -> Estimator:
    return cast(Estimator, import_module(ESTIMATORS[type]))
