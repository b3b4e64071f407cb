"""The parts of a `Fit` that are the same for every type of model."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from assortium.arrays import Floats
from assortium.estimation import diagnosis, inference
from assortium.estimation.result import Coefficient, Fit, Fitted, Panel
from assortium.estimation.terms import Settings
from assortium.models.attributes import PRODUCT, Coefficients, ConditionalLogit
from assortium.models.logit import MNL, MixedMNL
from assortium.models.model import UNPLACED
from assortium.problem.choices import Choices


def assemble(
    choices: Choices,
    table: list[Coefficient],
    fitted: Fitted,
    market_share: float | None,
    *,
    log_likelihood: float,
    converged: bool,
    warnings: list[str],
    doubts: list[str],
) -> Fit:
    """An estimator adds the fields that are its own with `dataclasses.replace`."""
    unplaced = not choices.no_purchases and market_share is None
    return Fit(
        utilities=fitted.document["utilities"] if isinstance(fitted.model, MNL) else {},
        standard_errors={row.label: row.standard_error for row in table},
        log_likelihood=log_likelihood,
        converged=converged,
        transactions=round(choices.outcomes.count.sum()),
        never_chosen=[],
        always_chosen=[],
        coefficients={row.label: row.estimate for row in table},
        table=table,
        errors=inference.kind_of_errors(choices),
        shares=fitted.document.get("shares", [1.0]),
        no_purchases=choices.no_purchases,
        market_share=market_share,
        summary=choices.summary,
        warnings=[UNPLACED] * unplaced + doubts + warnings + diagnosis.data_warnings(choices),
        doubts=doubts,
        _parameters=fitted,
        _panel=fitted.panel,
    )


def fitted_logit(
    choices: Choices,
    shares: list[float],
    classes: Sequence[Coefficients],
    settings: Settings | None = None,
    posterior: Floats | None = None,
) -> Fitted:
    """Each class holds coefficients by attribute if there are `settings`, else utilities."""
    basis: Any = classes if settings is not None else [{PRODUCT: each} for each in classes]
    panel = panel_of(choices, basis, posterior)
    several = len(classes) > 1
    values = classes if several else classes[0]
    sizes = {"shares": shares} if several else {}
    if settings is not None:
        document: dict[str, Any] = {"type": "conditional_logit", **sizes, "coefficients": values}
        return Fitted(ConditionalLogit(classes, shares, **settings), document | settings, panel)
    document = {"type": "mixed_mnl" if several else "mnl", **sizes, "utilities": values}
    return Fitted(MixedMNL(shares, classes) if several else MNL(values), document, panel)


def panel_of(choices: Choices, basis: list[Coefficients], loadings: Floats | None) -> Panel | None:
    if choices.respondent is None:
        return None
    codes, names = choices.respondent
    weights = None
    if choices.weight is not None:
        weights = np.bincount(codes, choices.weight) / np.bincount(codes)
    return Panel(names, weights, basis, np.ones((len(names), 1)) if loadings is None else loadings)
