"""Hierarchical Bayes: its likelihood, its sampler, and what a user gets from it."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from support import ROOT

import assortium
from assortium import InputError, InputWarning
from assortium.cli.main import main
from assortium.estimation.contrasts import Contrasts
from assortium.estimation.hierarchical.chain import Chain
from assortium.estimation.hierarchical.coding import Coding, coding_of
from assortium.estimation.hierarchical.convergence import effective_samples, r_hat
from assortium.estimation.hierarchical.likelihood import arrange
from assortium.estimation.hierarchical.sampling import moments
from assortium.estimation.hierarchical.state import FREEDOM, Prior
from assortium.estimation.progress import listening
from assortium.estimation.terms import Terms
from assortium.io.transactions import write_fit
from assortium.models.hierarchical import Draws, below_zero

TASTES, ATTRIBUTES = [-0.7, 0.5, 1.5, 2, 1], "price,size,brand"
ELECTRICITY = ROOT.parent / "shared/data/choices/electricity_long.csv"
DESIGN = {
    "attributes": {"brand": ["a", "b", "c"], "size": [0, 1], "price": {2: 2, 3: 3, 4: 4}},
}
pytestmark = pytest.mark.filterwarnings("ignore:.*like a higher", "ignore:.*among the products")


def fit(table, **options):
    usual = {"attributes": ATTRIBUTES, "components": 1, "holdout": 0, "chains": 2}
    return assortium.fit(table, type="hierarchical", **usual | options)


def advice(model, design=DESIGN):
    return assortium.optimize(*assortium.apply_design(design, model), max_size=2)


def arranged(table, negative=()):
    choices = assortium.read_transactions(table, attributes=ATTRIBUTES)
    data = Contrasts(choices, terms := Terms.of(choices))
    coding = coding_of(choices, terms, negative)
    return data, coding, *arrange(data, coding, np.arange(len(data.weight)))


@pytest.mark.parametrize("leaving", [True, False])
def test_the_kernel_gives_the_plain_likelihood_and_its_gradient(survey, leaving):
    rng = np.random.default_rng(0)
    table = survey(rng, TASTES, people=21, leaving=leaving)
    ragged = table[(table.chosen == 1) | (rng.random(len(table)) < 0.7)]
    data, coding, tasks, order = arranged(ragged, ["price"])
    chain = Chain(rng, tasks, Prior(coding.attribute, coding.of_levels), np.ones(21), 2, 20)
    chain.advance(20)

    def plain(coded, respondent):
        coded = np.where(np.isin(range(len(coded)), coding.negative), below_zero(coded), coded)
        return data.predict(coding.matrix @ coded * data.scale).log_likelihoods[respondent]

    for place, respondent in enumerate(order):
        block, lane = divmod(place, 16)
        coded = chain.people.coefficients[block, :, lane].astype(float)
        value = plain(coded, respondent)
        slopes = [(plain(coded + 1e-6 * h, respondent) - value) * 1e6 for h in np.eye(len(coded))]
        assert chain.people.values[block, lane] == pytest.approx(value, abs=1e-3)
        assert chain.people.gradients[block, :, lane] == pytest.approx(slopes, abs=1e-3)


def test_without_data_the_chain_draws_from_the_prior(survey):
    """Any step that does not keep the posterior as it is would show here."""
    rng = np.random.default_rng(0)
    _, coding, tasks, _ = arranged(survey(rng, TASTES, people=8, tasks=2))
    silent = tasks._replace(visits=0 * tasks.visits, chosen=0 * tasks.chosen)
    chain = Chain(rng, silent, Prior(coding.attribute, coding.of_levels), np.ones(8), 3, 200)
    chain.advance(200)
    rows, state = [], chain.population
    for _ in range(2000):
        chain.advance(10)
        offset = chain.people.coefficients[0, :, 0] - chain.people.members[0, :, 0] @ state.means
        degrees = state.freedom[0] + len(offset) - 1
        rows.append([
            np.log(state.freedom[0] / FREEDOM) + 1,
            state.rate[0],
            state.between.mean() / 10,
            state.centre[0] ** 2 / 100,
            state.centre_precision[coding.of_levels][0] / 4,
            state.shares @ state.shares * 3 / 2,
            offset @ state.precision @ offset / len(offset),
            np.mean(state.precision.diagonal() * state.scales) / degrees,
        ])  # fmt: skip
    errors = np.std(rows, axis=0) / np.sqrt(effective_samples(np.array([rows])))
    assert (np.abs(np.mean(rows, axis=0) - 1) < 4 * errors).all() and (errors < 0.12).all()


def test_the_diagnostics_know_an_autoregression_and_a_stray_chain():
    noise = np.random.default_rng(0).normal(size=(4, 5000, 2))
    traces = lfilter([1], [1, -0.8], noise, axis=1)
    assert effective_samples(traces) == pytest.approx(20_000 / 9, rel=0.15)
    traces[0, :, 1] += 3
    assert r_hat(traces)[0] < 1.01 and r_hat(traces)[1] > 1.2


def test_moments_are_those_of_the_drawn_customers():
    rng = np.random.default_rng(0)
    draws = Draws(np.array([[0.7, 0.3]]), rng.normal(size=(1, 2, 3)), np.tri(3)[None] / 2)
    coding = Coding(rng.normal(size=(3, 3)), np.arange(3), np.zeros(3, bool), np.array([1]))
    terms = draws.customers(200_000, coding.negative) @ coding.matrix.T
    assert moments(draws, coding)[0] == pytest.approx([*terms.mean(0), *terms.std(0)], abs=0.01)


def test_it_recovers_the_population_and_its_file_gives_the_same_advice(survey, tmp_path):
    table = survey(np.random.default_rng(1), TASTES, people=300, tasks=12, spread=0.5)
    fitted = fit(table, holdout=0.2)
    assert fitted.converged and fitted.type == "hierarchical" and not fitted.doubts
    for row, truth in zip(fitted.table, TASTES, strict=True):
        assert abs(row.estimate - truth) < 3 * row.standard_error
    assert fitted.spreads["price"] == pytest.approx(0.5, abs=0.1)
    assert fitted.held_out.log_likelihood > fitted.held_out.chance_log_likelihood + 0.1

    write_fit(fitted, tmp_path / "model.yaml")
    own, read = advice(fitted.model), advice(assortium.read_model(tmp_path / "model.yaml"))
    assert (own.assortment, own.revenue, own.forecast) == (
        read.assortment,
        read.revenue,
        read.forecast,
    )
    assert own.forecast.revenue == pytest.approx(own.revenue, rel=0.03)
    assert own.forecast.interval[0] < 0.98 * own.revenue
    assert pickle.loads(pickle.dumps(fitted.model)).replicates.count == 200

    damaged = fitted.to_model_file() | {"components": 2}
    (tmp_path / "damaged.json").write_text(json.dumps(damaged))
    with pytest.raises(InputError, match="does not go with the other keys"):
        assortium.read_model(tmp_path / "damaged.json")


def test_threads_units_and_names_of_levels_change_nothing(survey):
    table = survey(np.random.default_rng(2), TASTES, people=60, spread=0.5)
    steps = []
    with listening(steps.append):
        first = fit(table, threads=1)
    assert "Sampling: iteration 250 of 800" in steps
    assert fit(table, threads=2) == first != fit(table, seed=1)

    names = {"a": "z", "b": "y", "c": "x"}
    other = fit(table.assign(price=100 * table.price, brand=table.brand.map(names)))
    for old, new in names.items():
        assert other.coefficients[f"brand={new}"] == pytest.approx(
            first.coefficients[f"brand={old}"]
        )
    assert 100 * other.spreads["price"] == pytest.approx(first.spreads["price"])


def test_a_price_coefficient_can_be_kept_negative(survey):
    table = survey(np.random.default_rng(3), [-0.3, 0.5, 1, 1, 1], people=100, spread=0.6)
    with pytest.warns(InputWarning, match="fit with --negative price"):
        assert fit(table).model.slopes["price"].max() > 0
    kept = fit(table, negative="Price")
    assert kept.model.slopes["price"].max() <= 0 and kept.partworths().price.max() < 0
    drawn = kept.model.slopes["price"]  # a sample of the population
    error = drawn.std() / np.sqrt(len(drawn))
    assert kept.coefficients["price"] == pytest.approx(drawn.mean(), abs=3 * error)


def test_segments_ask_for_a_mixture(survey):
    tastes = [[-0.7, 2, 4, 1, 1], [-0.7, -2, 1, 4, 1], [-0.7, 0, 1, 1, 4]]
    table = survey(np.random.default_rng(4), tastes, [0.4, 0.3, 0.3], people=150, tasks=10)
    fitted = fit(table, components=None, iterations=1000)
    assert [each.chosen for each in fitted.comparison] == [False, True]
    assert fitted.sampling.components == 5 and np.mean(abs(fitted.model.slopes["size"]) > 1) > 0.6


def test_weights_set_the_population(survey):
    rng = np.random.default_rng(5)
    kinds = [survey(rng, [-0.7, size, 2, 2, 2], people=100, tasks=10) for size in (2, -2)]
    kinds[1].respondent += 100
    table = pd.concat([kinds[0].assign(weight=3), kinds[1].assign(weight=1)])
    assert fit(table).coefficients["size"] == pytest.approx(1, abs=0.35)


def test_a_market_share_places_no_purchase(survey, tmp_path):
    table = survey(np.random.default_rng(6), TASTES, people=60, leaving=False, spread=0.3)
    table = table.drop(columns=["price", "size"]).rename(columns={"brand": "product"})
    table = table.drop_duplicates(["respondent", "transaction", "product"])
    table = table[table.groupby(["respondent", "transaction"]).chosen.transform("max") == 1]
    placed = fit(table, attributes=None, market_share=0.3)
    with pytest.warns(InputWarning, match="nobody in the data left"):
        unplaced = fit(table, attributes=None)
    write_fit(unplaced, tmp_path / "model.json")
    for model in placed.model, assortium.read_model(tmp_path / "model.json").with_market_share(0.3):
        found = assortium.optimize(dict.fromkeys("abc", 1), model)
        assert found.reach == pytest.approx(0.3) == found.forecast.reach
    assert sum(unplaced.coefficients[name] for name in "abc") == pytest.approx(0, abs=1e-9)
    worths = placed.partworths()
    odds = np.exp(worths[list("abc")]).sum(axis=1) / np.exp(worths.no_purchase)
    assert odds.to_numpy() == pytest.approx(3 / 7, rel=1e-4)
    assert unplaced.partworths()[list("abc")].sum(axis=1).abs().max() < 1e-9


def test_short_chains_say_that_they_have_not_converged(survey, tmp_path, monkeypatch, capsys):
    survey(np.random.default_rng(7), TASTES, people=40).to_csv(tmp_path / "s.csv", index=False)
    line = f"fit --type hierarchical --attributes {ATTRIBUTES} --components 1 --iterations 20"
    monkeypatch.setattr(
        "sys.argv", ["assortium", *line.split(), "--transactions", f"{tmp_path}/s.csv"]
    )
    with pytest.raises(SystemExit, match=r"^0$"):
        main()
    out, err = capsys.readouterr()
    assert "Spread" in out and "NOT converged" in out
    assert "the chains have not converged" in err and "--iterations 80" in err


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda t: t[t.respondent < 5], {}, "needs 10 respondents, and there are 5"),
        (lambda t: t[t.transaction == 0], {}, "several choices from each"),
        (lambda t: t[t.respondent == 0].drop(columns="respondent"), {}, "who chose"),
        (lambda t: t, {"negative": "brand"}, "'brand' is not one"),
        (lambda t: t, {"chains": 0}, "chains"),
        (lambda t: t, {"iterations": 10**9}, "iterations must be at most"),
    ],
)
def test_what_it_refuses(survey, change, options, message):
    with pytest.raises(InputError, match=message):
        fit(change(survey(np.random.default_rng(0), TASTES, people=20)), **options)


@pytest.mark.skipif(not ELECTRICITY.exists(), reason="the electricity data is not in ../shared")
def test_the_electricity_means_agree_with_bayesm():
    peer = pd.read_csv(ELECTRICITY.parents[1] / "hierarchical/electricity_bayesm.csv")
    roles = {"chosen": "choice", "respondent": "id", "product": "alt", "transaction": "chid"}
    options = {"attributes": list(peer.term), "column": roles, "market_share": 0.5}
    fitted = assortium.fit(ELECTRICITY, type="hierarchical", holdout=0, **options)
    off = (peer.term.map(fitted.coefficients) - peer["mean"]) / peer.mean_posterior_sd
    assert fitted.converged and off.abs().max() < 2
