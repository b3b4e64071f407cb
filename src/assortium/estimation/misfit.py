"""Signs that a plain logit misses something, which take no second fit to find.

Each asks whether its errors on some of the data predict its errors on the rest.
"""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from assortium.arrays import Floats, Ints
from assortium.estimation.algebra import dense
from assortium.estimation.contrasts import Contrasts
from assortium.estimation.inference import LEAST_TO_HOLD_OUT
from assortium.estimation.terms import Terms
from assortium.models.attributes import PRODUCT
from assortium.problem.choices import Choices

CLEAR = 3.0  # standard errors
MOST_TERMS, MOST_CELLS, GROUPS = 200, 1_000_000, 100
ADVICE = "a richer model should predict held-out choices better, as {}; compare with --type auto"


def misfit(choices: Choices, coefficients: Mapping[str, float]) -> list[str]:
    """`coefficients` are those of the `Fit`."""
    is_panel = choices.respondent is not None and len(choices) > choices.cluster_count
    by_name = choices.attributes.keys() <= {PRODUCT} and choices.worst is None
    cluster = np.arange(len(choices)) if choices.clusters is None else choices.clusters
    too_small = len(np.unique(cluster)) < LEAST_TO_HOLD_OUT
    if not (is_panel or by_name) or len(coefficients) > MOST_TERMS or too_small:
        return []
    if (step := len(choices) * len(coefficients) // MOST_CELLS + 1) > 1:
        choices, cluster = choices.take(cluster % step == 0), cluster[cluster % step == 0] // step
    errors = _errors(choices, coefficients)
    if is_panel and _within_respondents(errors, cluster) > CLEAR:
        return [ADVICE.format("respondents differ in their tastes")]
    if by_name and _with_absences(errors, choices, cluster % GROUPS) > CLEAR:
        return [ADVICE.format("a missing product's customers do not go where a logit expects")]
    return []


def _errors(choices: Choices, coefficients: Mapping[str, float]) -> Floats:
    """For each transaction, the terms of what was chosen less their expectation, whitened."""
    terms = Terms.of(choices)
    if choices.attributes:
        worths = [coefficients.get(term.name, 0.0) for term in terms.list]
    else:  # every product has a utility, under its own name
        terms = Terms(terms.columns, levelled=True)
        worths = [coefficients[str(term.level)] for term in terms.list]
    data = Contrasts(choices, terms)
    weights, chances = data.frequency * data.weight, data.predict(data.scale * worths).chances
    surprises = data.picks.T @ weights - data.on_rows(data.visits.T @ weights) * chances
    rows = surprises, np.arange(len(surprises)), data.starts
    errors = dense(sparse.csr_array(rows, (len(choices), len(surprises))) @ data.matrix)
    variances, directions = np.linalg.eigh(errors.T @ errors)
    real = variances > 1e-6 * variances.max()
    return errors @ (directions[:, real] / np.sqrt(variances[real]))


def _within_respondents(errors: Floats, respondent: Ints) -> float:
    """How far a respondent's errors agree with their other errors, in standard errors."""
    members = sparse.csr_array((np.ones(len(errors)), (respondent, np.arange(len(errors)))))
    agreement = ((members @ errors) ** 2).sum(axis=1) - members @ (errors**2).sum(axis=1)
    return float(agreement.sum() / max(np.linalg.norm(agreement), 1e-9))


def _with_absences(errors: Floats, choices: Choices, group: Ints) -> float:
    """How far groups agree on the errors that come with each product's absence."""
    assert choices.product is not None
    offered = np.zeros((len(choices), len(choices.product.names)))
    offered[choices.owners, choices.product.codes] = 1
    offered -= offered.mean(axis=0)
    effects = np.array(
        [(errors[group == g].T @ offered[group == g]).ravel() for g in range(GROUPS)]
    )
    agreement = np.triu(effects @ effects.T, 1)
    return float(agreement.sum() / max(np.linalg.norm(agreement), 1e-9))
