"""Choosing the type of model on held-out data, and the note on a plain fit."""

import warnings

import numpy as np
import pandas as pd
import pytest

from assortium import InputError, InputWarning, fit, read_transactions
from assortium.estimation.estimators import estimator
from assortium.estimation.request import FitRequest

TASTES, ATTRIBUTES = [-0.7, 0.5, 1.5, 2, 1], "price,size,brand"


def sales(rng, loyalty, periods=150):
    """Ten visitors a period. With `loyalty`, p0 and p1 are alike, and so are p2 and p3."""
    rows = []
    for period in range(periods):
        shelf = np.sort(rng.choice(5, 3, replace=False))
        liking = loyalty * rng.normal(size=(10, 3))[:, shelf // 2]
        picks = (np.c_[liking, np.zeros(10)] + rng.gumbel(size=(10, 4))).argmax(axis=1)
        names = [*(f"p{each}" for each in shelf), "none"]
        rows += [(period, name, np.sum(picks == place)) for place, name in enumerate(names)]
    return pd.DataFrame(rows, columns=["transaction", "product", "count"])


@pytest.mark.filterwarnings("ignore:.*like a higher")
def test_tastes_that_differ_get_hierarchical_bayes(survey):
    table = survey(np.random.default_rng(0), TASTES, people=100, tasks=10, spread=1.0)
    fitted = fit(table, type="auto", attributes=ATTRIBUTES, classes="1-2", holdout=0)
    trials = {each.label: each for each in fitted.comparison}
    assert fitted.type == "hierarchical" and trials["hierarchical (one normal)"].chosen
    assert trials["logit"].behind > trials["logit (2 latent classes)"].behind > 0
    assert "by name only" in trials["markov_chain"].reason


def test_sales_with_close_substitutes_get_a_markov_chain():
    fitted = fit(sales(np.random.default_rng(0), 4), type="auto", no_purchase="none", holdout=0)
    logit = fitted.comparison[0]
    assert fitted.type == "markov_chain" and logit.behind > 2 * logit.standard_error


def test_a_model_that_is_too_large_is_passed_over(survey, monkeypatch):
    monkeypatch.setattr("assortium.estimation.hierarchical.likelihood.MOST_CELLS", 10)
    table = survey(np.random.default_rng(0), TASTES, people=40)
    fitted = fit(table, type="auto", attributes=ATTRIBUTES, classes=1)
    assert fitted.type == "logit" and "more than the limit" in fitted.comparison[1].reason
    with pytest.raises(InputError, match="'prize' is not one"):
        fit(table, type="auto", attributes=ATTRIBUTES, negative="prize")


def test_a_logit_is_scored_by_a_fit_that_has_not_seen_the_fold(survey):
    table = survey(np.random.default_rng(0), TASTES, people=40)
    choices = read_transactions(table, attributes=ATTRIBUTES)
    held = choices.respondent.codes < 10
    scores = estimator("logit").cross_validate(choices, FitRequest([1], None, 0, 1, 0), held - 1)
    rest, shown = fit(choices.take(~held), holdout=0).model, table[table.respondent < 10]
    offers = shown.assign(product=range(len(shown)), revenue=1)
    with warnings.catch_warnings(action="ignore"):
        utilities = rest.utilities(offers.drop(columns=["respondent", "transaction", "chosen"]))[0]
    totals = np.log1p(np.exp(utilities).reshape(-1, 3).sum(axis=1))
    assert scores.sum() == pytest.approx(utilities @ shown.chosen - totals.sum(), rel=1e-5)
    assert not scores[~held].any()


@pytest.mark.filterwarnings("ignore:.*only 8 periods")
def test_too_little_to_hold_out_gives_a_plain_logit():
    fitted = fit(sales(np.random.default_rng(0), 0, periods=8), type="auto", no_purchase="none")
    assert fitted.type == "logit" and "to hold some out" in fitted.comparison[0].reason


@pytest.mark.parametrize("seed", range(3))
def test_a_plain_fit_says_when_it_could_be_better(survey, seed):
    rng = np.random.default_rng(seed)
    with pytest.warns(InputWarning, match="differ in their tastes; compare with --type auto"):
        fit(survey(rng, TASTES, spread=0.5), attributes=ATTRIBUTES)
    with pytest.warns(InputWarning, match="missing product's customers.*--type auto"):
        fit(sales(rng, 4), no_purchase="none")
    assert not fit(survey(rng, TASTES), attributes=ATTRIBUTES).warnings
    assert not fit(sales(rng, 0), no_purchase="none").warnings


def test_unknown_types_and_unused_options_are_named():
    table = sales(np.random.default_rng(0), 0, periods=20)
    with pytest.raises(InputError, match="hierarchical'"):
        fit(table, type="hierarchial")
    with pytest.warns(InputWarning, match="--negative is for --type hierarchical"):
        fit(table, no_purchase="none", negative="price")
