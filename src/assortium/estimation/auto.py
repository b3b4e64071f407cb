"""From a request to a fit, of the model that was asked for or that held-out data prefers."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.errors import InputError, warn
from assortium.estimation.estimators import AUTO, ESTIMATORS, estimator
from assortium.estimation.progress import stage
from assortium.estimation.request import FitRequest
from assortium.estimation.result import Fit, Trial
from assortium.problem.choices import Choices

FOLDS = 4
LEAST_CLUSTERS = 10
ENOUGH_HELD_OUT = 1000  # clusters, beyond which no more folds are run
CLEAR = 2.0  # standard errors by which a model must beat one that is preferred to it
COVERED = (
    "without respondents they differ from a logit only in which products stand in for which, "
    "and the Markov chain fits that directly"
)


class _Model(NamedTuple):
    type: str
    variant: str
    request: FitRequest


def estimate(choices: Choices, request: FitRequest) -> Fit:
    if request.market_share is not None and choices.no_purchases:
        raise InputError(
            f"{choices.source}: {choices.no_purchases:,.0f} customers in it bought nothing, so the "
            "data itself says how many buy; drop --market-share, or else drop those transactions"
        )
    types = list(ESTIMATORS) if request.type == AUTO else [request.type]
    reasons = {name: estimator(name).unsuited(choices, request) for name in types}
    if all(reasons.values()):
        raise InputError(f"{choices.source}: --type {types[0]} does not apply: {reasons[types[0]]}")
    untried = [Trial(name, "", reason=reason) for name, reason in reasons.items() if reason]
    if _chain_covers_classes(choices, request, reasons):
        request = replace(request, classes=[1])
        untried.append(Trial("logit", "latent classes", reason=COVERED))
    models = [
        _Model(name, *variant)
        for name in types
        if not reasons[name]
        for variant in estimator(name).variants(choices, request).items()
    ]
    chosen, trials = models[0], list[Trial]()
    if len(models) > 1 or request.type == AUTO:
        chosen, trials = _compare(choices, models, request.seed)
    fitted = estimator(chosen.type).fit(choices, chosen.request)
    warnings = fitted.warnings + request.unused_by(chosen.type)
    for message in warnings:
        warn(f"{choices.source}: {message}")
    return replace(fitted, type=chosen.type, comparison=trials + untried, warnings=warnings)


def _chain_covers_classes(
    choices: Choices, request: FitRequest, reasons: dict[str, str | None]
) -> bool:
    """Classes would take twenty times as long as all else, as such data hardly settles them."""
    is_range = request.classes[0] == 1 < len(request.classes)
    has_chain = request.type == AUTO and not reasons["markov_chain"]
    return is_range and has_chain and choices.respondent is None


def _compare(choices: Choices, models: list[_Model], seed: int) -> tuple[_Model, list[Trial]]:
    """A type's variants are tried, simplest first, for as long as they improve."""
    labels = np.arange(len(choices)) if choices.clusters is None else choices.clusters
    load = np.bincount(choices.outcomes.transaction, choices.amounts, len(choices))
    cluster = np.unique(np.where(load > 0, labels, labels[load.argmax()]), return_inverse=True)[1]
    if cluster.max() + 1 < LEAST_CLUSTERS:
        reason = f"to hold some out takes {LEAST_CLUSTERS} respondents, periods or transactions"
        return models[0], [Trial(*m[:2], chosen=m is models[0], reason=reason) for m in models]
    fold = _folds(cluster.max() + 1, seed)
    tried: list[_Model] = []
    refused: list[Trial] = []
    scores: list[Floats] = []  # by held-out cluster
    for model in models:
        own = [each.sum() for m, each in zip(tried, scores, strict=True) if m.type == model.type]
        if len(own) > 1 and own[-1] <= own[-2]:
            continue
        try:
            with stage(f"Trying {model.type}{', ' * bool(model.variant)}{model.variant}"):
                values = estimator(model.type).cross_validate(choices, model.request, fold[cluster])
        except InputError as error:  # as when it passes a size limit
            if not tried:
                raise
            reason = str(error).removeprefix(f"{choices.source}: ")
            refused.append(Trial(model.type, model.variant, reason=reason))
            continue
        tried.append(model)
        scores.append(np.bincount(cluster, values)[fold >= 0].astype(float))
    table = np.array(scores) / load[fold[cluster] >= 0].sum()
    behind = table[table.sum(axis=1).argmax()] - table
    gaps, errors = behind.sum(axis=1), behind.std(axis=1, ddof=1) * np.sqrt(table.shape[1])
    close = [m for m, gap, error in zip(tried, gaps, errors, strict=True) if gap <= CLEAR * error]
    chosen = next(model for model in close if model.type == close[-1].type)
    figures = np.c_[table.sum(axis=1), gaps, errors].tolist()
    rows = zip(tried, figures, strict=True)
    return chosen, [Trial(m.type, m.variant, m is chosen, *row) for m, row in rows] + refused


def _folds(clusters: int, seed: int) -> Ints:
    """Each cluster's fold, or -1 if enough others are held out."""
    fold = np.random.default_rng(seed).permutation(clusters) % FOLDS
    return np.where(fold * (clusters // FOLDS) < ENOUGH_HELD_OUT, fold, -1)
