"""Sales records, which hold nobody who left."""

import itertools
import os

import numpy as np
import pandas as pd
import pytest
import yaml

from assortium import InputError, optimize, read_model, sweep_market_share
from assortium.api.fit import fit
from assortium.io.writing import write_document
from assortium.problem.products import Products

SEEDS = int(os.environ.get("ASSORTIUM_SEEDS", 4))
TOTALS = pd.DataFrame({"product": ["tea", "coffee", "juice"], "count": [500, 300, 200]})
REVENUES = {"tea": 1.0, "coffee": 2.0, "juice": 4.0}


def sales(rng, appeal, prices, slope, visits):
    """Random assortments at prices near the usual ones, without the visits that bought nothing."""
    paid = prices + rng.uniform(-0.5, 0.5, (visits, len(prices)))
    offered = rng.random(paid.shape) < 0.6
    utility = np.c_[np.where(offered, appeal + slope * paid, -np.inf), np.zeros(visits)]
    pick = (utility + rng.gumbel(size=utility.shape)).argmax(axis=1)
    visit, product = np.nonzero(offered & (pick < len(prices))[:, None])
    table = {"transaction": visit, "product": product, "chosen": (pick[visit] == product) * 1}
    return pd.DataFrame(table | ({"price": paid[visit, product]} if slope else {}))


@pytest.mark.parametrize("slope", [0, -0.4])
def test_the_true_share_gives_nearly_the_true_optimum(slope):
    subsets, ratios = np.array(list(itertools.product([0, 1], repeat=8))), []
    for seed in range(SEEDS):
        rng = np.random.default_rng(seed)
        share, prices = rng.uniform(0.1, 0.9), rng.uniform(2, 10, 8)
        attraction = np.exp(rng.normal(size=8) - 0.3 * prices)
        attraction *= share / (1 - share) / attraction.sum()
        earned = subsets @ (attraction * prices) / (1 + subsets @ attraction)
        table = sales(rng, np.log(attraction) - slope * prices, prices, slope, int(20_000 / share))
        attributes = "price,product" if slope else None
        model = fit(table, attributes=attributes, market_share=share, holdout=0).model
        products = pd.DataFrame({"product": range(8), "revenue": prices, "price": prices})
        found = optimize(products, model, max_size=4)
        chosen = np.isin(range(8), list(map(int, found.assortment)))
        ratios.append(
            earned[(subsets == chosen).all(axis=1)][0] / earned[subsets.sum(1) <= 4].max()
        )
        assert found.revenue == pytest.approx(earned[(subsets == chosen).all(axis=1)][0], rel=0.1)
    print(slope, min(ratios), np.mean(ratios))
    assert min(ratios) >= 0.99


def test_the_share_fixes_the_level_and_the_errors_follow():
    fitted, shares = fit(TOTALS, market_share=0.2), np.array([0.5, 0.3, 0.2])
    assert list(fitted.utilities.values()) == pytest.approx(np.log(shares / 4))
    assert list(fitted.standard_errors.values()) == pytest.approx(np.sqrt((1 / shares - 1) / 1000))
    assert fitted.always_chosen == fitted.warnings == [] and fitted.model.caveat is None
    assert fit(TOTALS, attributes="product", market_share=0.2).utilities == pytest.approx(
        fitted.utilities
    )


def test_a_few_stray_no_purchases_are_questioned():
    table = pd.DataFrame({"product": ["tea", "coffee", "left"], "count": [500, 498, 2]})
    with pytest.warns(
        UserWarning, match="only 2 of 1,000 customers bought nothing.*--market-share"
    ):
        fit(table, no_purchase="left")


def test_products_that_were_never_compared_are_named():
    rows = [(0, "a", 6), (0, "b", 4), (0, "n", 0), (1, "x", 1), (1, "y", 2)]
    with pytest.warns(UserWarning) as said:
        fitted = fit(
            pd.DataFrame(rows, columns=["transaction", "product", "count"]), market_share=0.5
        )
    assert "'x', 'y' never both won and lost" in fitted.model.caveat and len(said) == 2
    assert fitted.never_chosen == ["n"] and fitted.standard_errors["x"] is None


@pytest.mark.parametrize("attributes", [None, "price,brand"])
def test_every_class_buys_at_the_given_share(attributes, survey):
    tastes = [[-0.7, 0.5, 2, 0, 0], [-0.2, 0.5, 0, 0, 2]]
    table = survey(np.random.default_rng(0), tastes, [0.6, 0.4], leaving=False, people=150)
    table = table.drop(columns="size").assign(product=np.arange(len(table)) % 3)
    table = table if attributes else table.drop(columns="price")
    options = {"attributes": attributes, "classes": 2, "starts": 2}
    with pytest.warns(UserWarning, match="--market-share"):
        later = fit(table, **options).model.with_market_share(0.3)
    shown = table.assign(revenue=1).drop(columns="product") if attributes else [1, 1, 1]
    for model in (fit(table, market_share=0.3, **options).model, later):
        attraction = np.exp(model.mixture(Products.of(shown)).utilities).reshape(2, -1, 3)
        assert np.log(attraction.sum(axis=2)).mean(axis=1) == pytest.approx([np.log(3 / 7)] * 2)


@pytest.mark.parametrize("options", [{}, {"samples": 200, "test_samples": 1000}])
def test_optimize_says_what_is_missing(options, tmp_path):
    with pytest.warns(UserWarning, match="--market-share"):
        fitted = fit(TOTALS)
    write_document(tmp_path / "model.yaml", fitted.to_model_file())
    released = {"type": "mnl", "utilities": fitted.utilities}
    released["fit"] = {"never_chosen": [], "always_chosen": list(REVENUES)}
    (tmp_path / "old.yaml").write_text(yaml.safe_dump(released))
    for model in (
        fitted.model,
        *(read_model(tmp_path / name) for name in ("model.yaml", "old.yaml")),
    ):
        with pytest.warns(UserWarning, match="cannot be trusted.*--market-share"):
            assert "--market-share" in optimize(REVENUES, model, **options).message


def test_the_answer_over_a_range_of_shares():
    model = fit(TOTALS, market_share=0.5).model
    results = sweep_market_share(REVENUES, model, [0.1, 0.9], assortment=["juice"])
    assert [len(result.best.assortment) for result in results] == [3, 1]
    assert [result.best.revenue for result in results] == pytest.approx([0.19, 4 * 1.8 / 2.8])
    assert [result.kept for result in results] == pytest.approx([4 * 0.2 / 9.2, 4 * 1.8 / 2.8])
    around = [result.market_share for result in sweep_market_share(REVENUES, model)]
    assert around == [0.2, 0.33, 0.5, 0.67, 0.8]
    assert model.utilities == pytest.approx(np.log([0.5, 0.3, 0.2]))
    seen = fit(TOTALS, no_purchase="tea").model
    with pytest.raises(InputError, match="takes no market share"):
        sweep_market_share(REVENUES, seen)
