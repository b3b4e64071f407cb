"""Forecasts for the market that a model was fitted to."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from support import ROOT, seeds

import assortium as a
from assortium.io.transactions import write_fit

TASTES = [-0.8, 0.5, 2.0, 2.5, 1.5]
ATTRIBUTES = ["price", "size", "brand"]
PRODUCTS = pd.DataFrame(
    {
        "product": ["x", "y", "z"],
        "price": [2, 3, 4.5],
        "size": [0, 1, 1],
        "brand": ["a", "b", "c"],
        "revenue": [1, 2, 3.5],
    }
)


def totals(rng, utilities, visitors):
    """One record for each visitor, who sees every product."""
    odds = np.r_[np.exp(utilities), 1]
    names = [*(f"p{j}" for j in range(len(utilities))), "none"]
    return pd.DataFrame({"product": names, "count": rng.multinomial(visitors, odds / odds.sum())})


def value(model, names=("x", "y", "z")):
    return a.evaluate(PRODUCTS, names, model=model, compare=False)


def test_the_interval_of_one_product_is_the_binomial_one():
    data = pd.DataFrame({"product": ["tea", "none"], "count": [300, 700]})
    found = a.optimize({"tea": 2.0}, a.fit(data, no_purchase="none").model)
    error = 2 * np.sqrt(0.3 * 0.7 / 1000)
    assert found.revenue_interval == pytest.approx((0.6, 0.6)) and found.forecast.optimism == 0
    assert found.forecast.interval == pytest.approx((0.6 - 2 * error, 0.6 + 2 * error), abs=0.002)


def test_picking_the_best_of_many_alike_is_allowed_for():
    utilities, revenues = np.full(12, -2.5), {f"p{j}": 1.0 for j in range(12)}
    truth, stated, forecasts = 2 / (2 + np.exp(2.5)), [], []
    for seed in range(seeds(12)):
        data = totals(np.random.default_rng(seed), utilities, 1000)
        found = a.optimize(revenues, a.fit(data, no_purchase="none").model, max_size=2)
        stated.append(found.revenue)
        forecasts.append([found.forecast.revenue, *found.forecast.interval])
    middle, low, high = np.array(forecasts).T
    assert np.mean(stated) > 1.12 * truth
    assert abs(middle.mean() - truth) < 0.6 * (np.mean(stated) - truth)
    assert np.mean((low < truth) & (truth < high)) >= 0.75


@pytest.mark.parametrize("leaving", [True, False])
def test_the_spread_is_that_of_repeated_surveys(survey, leaving):
    """Tastes differ, so only errors that are clustered by respondent are right."""
    options, found = {"holdout": 0, "market_share": None if leaving else 0.5}, []
    for seed in range(seeds(30)):
        data = survey(np.random.default_rng(seed), TASTES, people=80, leaving=leaving, spread=0.5)
        found.append(value(a.fit(data, attributes=ATTRIBUTES, **options).model).forecast)
    claimed = np.mean([np.ptp(each.interval) / 4 for each in found])
    assert claimed == pytest.approx(np.std([each.revenue for each in found], ddof=1), rel=0.3)


@pytest.fixture(params=["attributes", "classes", "products", "product classes"])
def fitted(request, survey):
    rng, options = np.random.default_rng(0), {"holdout": 0, "starts": 2}
    data = survey(rng, [TASTES, [-0.2, -1, 2, 0, 1]], (0.6, 0.4))
    if "classes" in request.param:
        options["classes"] = 2
    if "product" in request.param:
        data["product"] = data.pop("brand").map({"a": "x", "b": "y", "c": "z"})
        data = data.sort_values("chosen").drop_duplicates(
            ["respondent", "transaction", "product"], keep="last"
        )
        return a.fit(data.drop(columns=["price", "size"]).sort_index(), **options)
    return a.fit(data, attributes=ATTRIBUTES, **options)


def test_every_logit_has_a_forecast_that_its_file_and_its_pickle_keep(fitted, tmp_path):
    found = a.optimize(PRODUCTS, fitted.model, max_size=2)
    low, high = found.forecast.interval
    assert low < found.forecast.revenue <= found.revenue < high < 1.8 * low
    write_fit(fitted, tmp_path / "model.json")
    for model in a.read_model(tmp_path / "model.json"), pickle.loads(pickle.dumps(fitted.model)):
        again = a.optimize(PRODUCTS, model, max_size=2).forecast
        assert again.interval == pytest.approx((low, high), rel=1e-9)
    assert json.loads(json.dumps(found.to_dict()))["forecast"]["interval"] == [low, high]


@pytest.fixture
def model(survey):
    return a.fit(survey(np.random.default_rng(0), TASTES), attributes=ATTRIBUTES, holdout=0).model


def test_the_gain_is_surer_than_either_revenue(model):
    found = a.optimize(PRODUCTS, model, current=["x", "y", "z"])
    (low, high), gain = found.forecast.gain_interval, found.analysis.current.gain
    assert 0 < low < found.forecast.gain <= gain < high and found.forecast.chance_of_gain > 0.99
    assert high - low < np.ptp(found.forecast.interval) + np.ptp(value(model).forecast.interval)
    same = a.optimize(PRODUCTS, model, current=found.assortment).forecast
    assert (same.gain, same.gain_interval, same.chance_of_gain) == (0, (0, 0), 0)


def test_a_change_between_twins_is_a_toss_up():
    data = pd.DataFrame({"product": ["tea", "chai", "none"], "count": [201, 200, 600]})
    model = a.fit(data, no_purchase="none").model
    found = a.optimize({"tea": 1, "chai": 1}, model, max_size=1, current=["chai"]).forecast
    assert 0.2 < found.chance_of_gain < 0.55


def test_reach_is_forecast_too(model):
    found = a.optimize(PRODUCTS, model, objective="reach", max_size=1)
    low, high = found.forecast.reach_interval
    assert low < found.forecast.reach <= found.reach < high
    assert found.tables()["forecast"].forecast[0] == found.forecast.reach


def test_a_model_that_is_not_as_it_was_fitted_has_none(model, survey, tmp_path):
    cut = a.optimize(PRODUCTS, a.RankCutoff(model, 1), samples=50, test_samples=100)
    assert cut.forecast is None and cut.to_dict()["forecast"] is None
    data = survey(np.random.default_rng(0), TASTES)
    document = a.fit(data, attributes=ATTRIBUTES, holdout=0).to_model_file()
    document["coefficients"]["price"] *= 1.01
    (path := tmp_path / "model.json").write_text(json.dumps(document))
    with pytest.warns(a.InputWarning, match="changed after it was fitted"):
        assert a.optimize(PRODUCTS, a.read_model(path)).forecast is None
    document["fit"]["replicates"] += "?"
    path.write_text(json.dumps(document))
    with pytest.raises(a.InputError, match=r"key fit: .* damaged"):
        a.read_model(path)


def test_the_files_of_earlier_releases_have_none():
    for path in (ROOT / "tests" / "released").glob("*/model.yaml"):
        model = a.read_model(path)
        assert a.optimize(dict.fromkeys(model.names, 1.0), model).forecast is None


def test_the_page_and_the_workbook_lead_with_it(model, tmp_path):
    page, book = tmp_path / "page.html", tmp_path / "book.xlsx"
    found = a.optimize(PRODUCTS, model, current=["x"], report=page, output=book).forecast
    top = page.read_text().partition("<header>")[2].partition("</header>")[0]
    assert f"about {found.revenue:.2f} per customer" in top
    assert top.index("Forecast.") < top.index("Proved best for the model.")
    assert "covers the fitted model only" in top and "the change is a gain" in top
    first = pd.read_excel(book, engine="openpyxl").iloc[0]
    assert [first["95% from"], first["95% to"]] == pytest.approx(found.interval)
    assert first["Chance of a gain"] == pytest.approx(found.chance_of_gain)
