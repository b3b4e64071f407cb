"""From choices to a hierarchical `Fit`, and to its score on held-out respondents."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from assortium.arrays import Floats, Ints
from assortium.errors import InputError, listed, suggestion
from assortium.estimation import diagnosis, inference
from assortium.estimation.algebra import dense
from assortium.estimation.assembly import assemble, panel_of
from assortium.estimation.contrasts import Contrasts
from assortium.estimation.folds import held_out_scores
from assortium.estimation.hierarchical.coding import Coding, coding_of
from assortium.estimation.hierarchical.likelihood import log_likelihoods
from assortium.estimation.hierarchical.sampling import (
    LEAST_EFFECTIVE,
    MOST_R_HAT,
    Posterior,
    sample,
    sample_briefly,
)
from assortium.estimation.request import FitRequest
from assortium.estimation.result import Coefficient, Fit, Fitted, Panel, Sampling
from assortium.estimation.terms import Terms
from assortium.formats.text import column_key
from assortium.models.attributes import CONSTANT, PRODUCT
from assortium.models.hierarchical import CUSTOMERS, HierarchicalLogit
from assortium.models.model import log_odds_of
from assortium.models.replicates import pack
from assortium.problem.choices import Choices, Levels, is_price

MOST_TERMS, LEAST_RESPONDENTS, MIXTURE = 200, 10, 5
MOST_SHELVES, SHELF_CELLS = 16, 50_000
HELD_OUT_CUSTOMERS = 500
MANY_RISING = 0.1  # of customers


def unsuited(choices: Choices, request: FitRequest) -> str | None:
    if choices.respondent is None:
        return "it needs to know who chose; name that column with --column respondent=HEADING"
    if choices.cluster_count < LEAST_RESPONDENTS:
        return f"it needs {LEAST_RESPONDENTS} respondents, and there are {choices.cluster_count}"
    if choices.outcomes.count.sum() < 1.5 * choices.cluster_count:
        return "it needs several choices from each respondent"
    if (count := len(Terms.of(choices))) > MOST_TERMS:
        return f"it takes at most {MOST_TERMS} coefficients, and there are {count:,}"
    return None


def variants(choices: Choices, request: FitRequest) -> dict[str, FitRequest]:
    _negative(choices, request)  # a misspelt name is the user's to mend, and no reason to pass on
    counts = [request.components] if request.components else [1, MIXTURE]
    return {
        "one normal" if count == 1 else f"a mixture of {count} normals": replace(
            request, components=count
        )
        for count in counts
    }


def cross_validate(choices: Choices, request: FitRequest, fold: Ints) -> Floats:
    _, data, coding = _prepared(choices, request)

    def held_out(weights: list[Floats], held: list[Ints]) -> list[Floats]:
        fits = sample_briefly(data, coding, request, list(map(np.flatnonzero, weights)))
        return [
            log_likelihoods(data, coding, group, draws.customers(CUSTOMERS, coding.negative))
            for group, draws in zip(held, fits, strict=True)
        ]

    return held_out_scores(data, fold, held_out)


def fit(choices: Choices, request: FitRequest) -> Fit:
    terms, data, coding = _prepared(choices, request)
    posterior = sample(data, coding, request)
    document = _document(choices, terms, coding, posterior, request)
    model = HierarchicalLogit(**document)
    chains, iterations, _ = posterior.traces.shape
    means, spreads = np.split(posterior.traces.reshape(chains * iterations, -1), 2, axis=1)
    names = [term.name if choices.attributes else str(term.level) for term in terms.list]
    figures = np.c_[means.mean(0), means.std(0), np.quantile(means, [0.025, 0.975], axis=0).T]
    table = [Coefficient(n, None, *row) for n, row in zip(names, figures.tolist(), strict=True)]
    if request.market_share is not None:
        table.append(Coefficient(CONSTANT, None, float(model.constant.mean())))

    def refit(weights: Floats) -> tuple[Floats, Floats]:
        (draws,) = sample_briefly(data, coding, request, [np.flatnonzero(weights)])
        coded = draws.customers(HELD_OUT_CUSTOMERS, coding.negative)
        return coded @ coding.matrix.T * data.scale, np.full(len(coded), 1 / len(coded))

    customers = posterior.draws.customers(CUSTOMERS, coding.negative)
    values = log_likelihoods(data, coding, np.arange(len(data.weight)), customers)
    warnings, doubts = _diagnose(choices, terms, model, posterior)
    panel = _panel(choices, terms, coding, model, posterior.respondents)
    common = assemble(
        choices,
        table,
        Fitted(model, {"type": "hierarchical"} | document, panel),
        request.market_share,
        log_likelihood=float(data.weight @ values),
        converged=not posterior.unsettled.any(),
        warnings=warnings,
        doubts=doubts,
    )
    worst = float(posterior.r_hat.max()), float(posterior.effective_samples.min())
    return replace(
        common,
        errors="posterior",
        held_out=inference.held_out_fit(data, request, refit),
        spreads=dict(zip(names, spreads.mean(axis=0).tolist(), strict=True)),
        sampling=Sampling(document["components"], chains, iterations, *worst),
    )


def _prepared(choices: Choices, request: FitRequest) -> tuple[Terms, Contrasts, Coding]:
    diagnosis.refuse_single_offers(choices)
    data = Contrasts(choices, terms := Terms.of(choices))
    diagnosis.refuse_collinearity(choices, terms, data)
    if terms.references and not choices.attributes:  # so that every product is shown
        data = Contrasts(choices, terms := Terms(terms.columns, levelled=True))
    return terms, data, coding_of(choices, terms, _negative(choices, request))


def _negative(choices: Choices, request: FitRequest) -> list[str]:
    """The attributes that are kept negative, as the data spells them."""
    numbers = {
        column_key(name): name
        for name, column in choices.attributes.items()
        if not isinstance(column, Levels) and np.ptp(column)
    }
    for name in request.negative:
        if column_key(name) not in numbers:
            raise InputError(
                f"{choices.source}: --negative takes numeric attributes that vary, and {name!r} is "
                f"not one{suggestion(name, numbers.values())}"
            )
    return [numbers[column_key(name)] for name in request.negative]


def _document(
    choices: Choices, terms: Terms, coding: Coding, posterior: Posterior, request: FitRequest
) -> dict[str, Any]:
    """The arguments of `HierarchicalLogit`."""
    nested = terms.nested([0.0] * len(terms))
    levels = {name: list(each) for name, each in nested.items() if not isinstance(each, float)}
    numbers: dict[str, list[str]] = {n: [] for n in nested if n not in levels and n != CONSTANT}
    rows = [(CONSTANT, None), *((name, None) for name in numbers)]
    rows += [(name, level) for name, each in levels.items() for level in each]
    to_rows = np.array([[term == row for term in terms.list] for row in rows], float)
    document = {
        "terms": numbers | levels or {CONSTANT: []},
        "components": posterior.draws.shares.shape[1],
        "negative": coding.negative.tolist(),
        **terms.settings(choices),
        "coding": pack(to_rows @ coding.matrix),
        "draws": pack(posterior.draws.rows()),
    }
    if not choices.no_purchases:
        document["shelves"] = [pack(shelf @ to_rows.T) for shelf in _full_ranges(choices, terms)]
        document["market_share"] = request.market_share
    return document


def _full_ranges(choices: Choices, terms: Terms) -> list[Floats]:
    """The terms of the offers in some transactions, and of each missing product at its average."""
    offers = terms.matrix(np.arange(choices.starts[-1]))
    codes, usual = np.zeros(offers.shape[0], int), np.zeros((1, len(terms)))
    if choices.product is not None:
        codes = choices.product.codes
        parts = 1 / np.bincount(codes)[codes], (codes, np.arange(len(codes)))
        usual = dense(sparse.csr_array(parts) @ offers)
    if list(terms.columns) == [PRODUCT]:
        return [usual]
    load = np.bincount(choices.outcomes.transaction, choices.amounts, len(choices))
    count = np.clip(SHELF_CELLS // usual.size, 1, MOST_SHELVES)
    picks = np.random.default_rng(0).choice(
        len(choices), count, p=load * (choices.sizes > 0) / load[choices.sizes > 0].sum()
    )
    shown = [slice(choices.starts[pick], choices.starts[pick + 1]) for pick in picks]
    return [np.r_[dense(offers[rows]), np.delete(usual, codes[rows], axis=0)] for rows in shown]


def _panel(
    choices: Choices, terms: Terms, coding: Coding, model: HierarchicalLogit, means: Floats
) -> Panel | None:
    """With nothing to measure levels against, each attribute's are centred on 0."""
    basis = [terms.nested(column) for column in coding.matrix.T]
    if model.market_share is not None:
        basis.append(terms.nested([0.0] * len(terms)) | {CONSTANT: 1.0})
        means = np.c_[means, log_odds_of(model.market_share) - model.log_odds(means)]
    elif not choices.no_purchases:
        for levels in (
            each for nested in basis for each in nested.values() if isinstance(each, dict)
        ):
            middle = sum(levels.values()) / len(levels)
            levels.update({level: worth - middle for level, worth in levels.items()})
    return panel_of(choices, list(basis), means)


def _diagnose(
    choices: Choices, terms: Terms, model: HierarchicalLogit, posterior: Posterior
) -> tuple[list[str], list[str]]:
    """Warnings, and doubts: those that make revenue under the model unsafe."""
    warnings, doubts = diagnosis.missing_constant(choices, terms), []
    if posterior.unsettled.any():
        loose = np.flatnonzero(posterior.unsettled.reshape(2, -1).any(axis=0))
        simpler = ", or fit one normal with --components 1" * (posterior.draws.shares.shape[1] > 1)
        doubts.append(
            f"the chains have not converged, so another seed could give other numbers for "
            f"{listed(terms.list[term].name for term in loose)} (R-hat reaches "
            f"{posterior.r_hat.max():.2f} and effective samples fall to "
            f"{posterior.effective_samples.min():,.0f}, where at most {MOST_R_HAT} and at least "
            f"{LEAST_EFFECTIVE} are wanted); run longer with --iterations "
            f"{4 * posterior.traces.shape[1]}{simpler}"
        )
    for name, slopes in model.slopes.items():
        if is_price(name) and slopes.mean() > 0:
            doubts.append(diagnosis.POSITIVE_PRICE.format(listed([name])))
        elif is_price(name) and (rising := np.mean(slopes > 0)) > MANY_RISING:
            warnings.append(
                f"{rising:.0%} of the model's customers like a higher {name}, which favours dear "
                f"products; if nobody really does, fit with --negative {name}"
            )
    return warnings, doubts
