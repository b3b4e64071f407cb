"""`evaluate` and `sweep` under a model."""

import numpy as np
import pandas as pd
import pytest

import assortium as a

MODEL = a.ConditionalLogit({"price": -0.5, "product": {"tea": 1.0, "juice": 2.0}})
PRODUCTS = pd.DataFrame(
    {"product": ["tea", "tea", "juice"], "price": [2, 4, 5], "revenue": [1, 2.8, 3]}
)
WORTHS = {"flavour": {"tea": 1.0, "juice": 2.0}}
DESIGN = {"attributes": {"flavour": {"tea": -1, "juice": -2}, "price": {2: 2, 4: 4}}}


def logit_revenue(utilities, revenues):
    return np.exp(utilities) @ revenues / (1 + np.exp(utilities).sum())


def test_a_product_may_be_named_at_any_price():
    found = a.evaluate(PRODUCTS, ["tea@3", "juice@5.5"], model=MODEL)
    assert found.evaluation.revenue == pytest.approx(logit_revenue([-0.5, -0.75], [1.9, 3.5]))
    assert found.current.best.assortment == a.optimize(PRODUCTS, MODEL).assortment
    assert found.forecast is None and found.to_dict()["forecast"] is None
    assert a.optimize(PRODUCTS, MODEL, current=["tea@3", "juice@5.5"]).analysis.current.gain == (
        pytest.approx(found.current.gain)
    )


@pytest.mark.parametrize("price", [-0.5, {"2": -1.0, "4": -2.0}])
@pytest.mark.parametrize("rivals", [[], [["juice", "4"]]])
def test_so_may_a_candidate_of_a_design(price, rivals):
    """A price that was fitted as levels is worth what lies between its neighbours."""
    model = a.ConditionalLogit(WORTHS | {"price": price})
    products, model = a.apply_design(DESIGN | {"competitors": rivals}, model)
    found = a.evaluate(products, ["3+tea", "juice+3", "juice+2.5"], model=model)
    utilities = np.array([-0.5, 0.5, 0.75]) - np.log(1 + len(rivals))
    assert found.evaluation.revenue == pytest.approx(logit_revenue(utilities, [2, 1, 0.5]))
    assert not found.current.obeys_limits and set(found.current.add) <= set(products.names)


def test_a_design_may_count_its_price_in_times():
    prices = [{"name": f"p{p}", "column": "price", "times": p, "revenue": p} for p in (2, 4)]
    design = {"attributes": {"flavour": ["tea", "juice"], "price": prices}}
    products, model = a.apply_design(design, a.ConditionalLogit(WORTHS | {"price": -0.5}))
    found = a.evaluate(products, ["tea+5"], model=model, compare=False)
    assert found.evaluation.revenue == pytest.approx(logit_revenue([-1.5], [5]))


@pytest.mark.parametrize(
    ("name", "model", "message"),
    [
        ("tee@3", MODEL, "unknown product 'tee@3'"),
        ("tea@cheap", MODEL, "unknown product"),
        ("tea@3", a.MNL({"tea": 0, "juice": 0}), "no one attribute that is the price"),
    ],
)
def test_refusals(name, model, message):
    with pytest.raises(a.InputError, match=message):
        a.evaluate(PRODUCTS.iloc[1:], [name], model=model)


def test_a_sweep_is_optimize_at_each_size(survey, tmp_path):
    data = survey(np.random.default_rng(0), [-0.8, 0.5, 2.0, 2.5, 1.5])
    model = a.fit(data.drop(columns="size"), attributes="price,brand", holdout=0).model
    design = {"attributes": {"brand": ["a", "b", "c"], "price": {2: 2, 3: 3, 4: 4}}}
    products, model = a.apply_design(design, model)
    table, page = tmp_path / "sizes.csv", tmp_path / "sizes.html"
    results = a.sweep(products, [1, 2], model=model, output=table, report=page)
    for size, result in results.items():
        best = a.optimize(products, model, max_size=size)
        assert (result.status, result.assortment) == ("optimal", best.assortment)
        assert result.forecast == best.forecast
    expected = [each.forecast.revenue for each in results.values()]
    assert pd.read_csv(table).forecast.tolist() == pytest.approx(expected)
    assert "Proved best for the model" in page.read_text()


def test_a_model_with_no_closed_form_is_sampled_and_says_so(tmp_path):
    products, model = {"tea": 1.0, "juice": 3.0}, a.Probit({"tea": 0.0, "juice": 0.0})
    few = {"samples": 200, "test_samples": 2000, "time_limit": None}
    found = a.evaluate(products, ["tea"], model=model, **few)
    assert found.evaluation.revenue == pytest.approx(0.5, abs=0.01) and "drawn" in found.notes[0]
    assert found.current.add == ["juice"] and found.current.gain == pytest.approx(1, abs=0.02)
    results = a.sweep(products, [1], model=model, report=tmp_path / "page.html", **few)
    assert results[1].status == "complete" and results[1].approach == "rankings"
    assert "Not proved best at size 1" in (tmp_path / "page.html").read_text()
