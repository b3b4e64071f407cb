"""The parts of a `Fit` that are the same for every kind of model."""

from collections.abc import Sequence

import numpy as np

from assortium.arrays import Floats
from assortium.estimation import diagnosis, inference
from assortium.estimation.result import ClassCount, Coefficient, Fit, HeldOut, Panel, Parameters
from assortium.models.attributes import flat_terms
from assortium.models.model import UNPLACED
from assortium.problem.choices import Choices


def assemble(
    choices: Choices,
    table: list[Coefficient],
    parameters: Parameters,
    market_share: float | None,
    *,
    log_likelihood: float,
    converged: bool,
    bic: float,
    held_out: HeldOut | None,
    log_odds: list[float] | None,
    warnings: list[str],
    doubts: list[str],
    never_chosen: Sequence[str] = (),
    always_chosen: Sequence[str] = (),
    class_counts: Sequence[ClassCount] = (),
    posterior: Floats | None = None,
) -> Fit:
    unplaced = not choices.no_purchases and market_share is None
    utilities = {}
    if parameters.ranges is None and len(parameters.classes) == 1:
        utilities = {name: value for (name, _), value in flat_terms(parameters.classes[0]).items()}
    return Fit(
        utilities=utilities,
        standard_errors={row.label: row.standard_error for row in table},
        log_likelihood=log_likelihood,
        converged=converged,
        transactions=round(choices.outcomes.count.sum()),
        never_chosen=list(never_chosen),
        always_chosen=list(always_chosen),
        coefficients={row.label: row.estimate for row in table},
        table=table,
        errors=inference.kind_of_errors(choices),
        shares=parameters.shares,
        bic=bic,
        class_counts=list(class_counts),
        held_out=held_out,
        no_purchases=choices.no_purchases,
        market_share=market_share,
        log_odds=log_odds,
        summary=choices.summary,
        warnings=[UNPLACED] * unplaced + doubts + warnings + diagnosis.data_warnings(choices),
        doubts=doubts,
        _parameters=parameters,
        _panel=_panel(choices, posterior),
    )


def _panel(choices: Choices, posterior: Floats | None) -> Panel | None:
    if choices.respondent is None:
        return None
    codes, names = choices.respondent
    weights = None
    if choices.weight is not None:
        weights = np.bincount(codes, choices.weight) / np.bincount(codes)
    return Panel(names, np.ones((len(names), 1)) if posterior is None else posterior, weights)
