"""Price as a decision: products at several prices, and designs."""

import itertools

import numpy as np
import pandas as pd
import pytest

import assortium
from assortium import InputError, optimize
from assortium.api.fit import fit
from assortium.io.candidates import apply_design
from assortium.io.transactions import write_fit
from assortium.models.attributes import ConditionalLogit
from assortium.models.model import SalesOnly

TASTES = {"price": -0.5, "organic": 0.4, "brand": {"a": 1.0, "b": 2.0}}


def test_a_product_is_offered_at_one_of_its_prices():
    model = ConditionalLogit({"cost": -0.5, "product": {"tea": 2.0, "coffee": 1.0}})
    prices, appeal = [2, 3, 4, 5], np.array([2, 1])
    table = pd.DataFrame(itertools.product(["tea", "coffee"], prices), columns=["product", "cost"])

    def earned(pair):
        attraction = np.exp(appeal - 0.5 * np.array(pair))
        return attraction @ (pair - np.array([0, 1])) / (1 + attraction.sum())

    best = max(itertools.product(prices, prices), key=earned)
    found = optimize(table.assign(revenue=table.cost - (table["product"] == "coffee")), model)
    assert found.assortment == [f"tea@{best[0]}", f"coffee@{best[1]}"]
    assert found.revenue == pytest.approx(earned(best))


def utilities(design, model):
    products, scored = apply_design(design, model)
    return scored.mixture(products).utilities[0]


EXPECTED = np.array([1, 2])[:, None, None] + np.array([0, 0.4])[:, None] - 0.5 * np.array([2, 4])
BY_NAME = {"brand": ["a", "b"], "organic": [0, 1], "price": {"2": 2, "4": 4}}
WRITTEN_OUT = {
    "Brand": [{"name": "a"}, {"name": "posh", "column": "b", "revenue": -1}],
    "farming": [{"name": "usual"}, "organic"],
    "tag": [{"name": f"p{price}", "column": "price", "times": price} for price in (2, 4)],
}


@pytest.mark.parametrize("attributes", [BY_NAME, WRITTEN_OUT])
def test_a_design_is_scored_however_it_is_written(attributes):
    found = utilities({"attributes": attributes}, ConditionalLogit(TASTES))
    assert found == pytest.approx(EXPECTED.ravel())


def test_competitors_join_the_outside_option_or_stand_in_for_it():
    rival = {"brand": "b", "organic": "0", "price": {"column": "price", "times": 3}}
    design, model = {"attributes": BY_NAME, "competitors": [rival]}, ConditionalLogit(TASTES)
    assert utilities(design, model) == pytest.approx(EXPECTED.ravel() - np.log(1 + np.exp(0.5)))
    model.sales_only = SalesOnly(None, [0.0])
    assert utilities(design, model) == pytest.approx(EXPECTED.ravel() - 0.5)
    assert apply_design(design, model)[1].caveat is None
    assert "--market-share" in apply_design({"attributes": BY_NAME}, model)[1].caveat
    products, scored = apply_design(design, model.with_market_share(0.5))
    assert scored.with_market_share(0.2).mixture(products).utilities[0] == pytest.approx(
        utilities(design, model.with_market_share(0.2))
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"brand": ["a", "c"]}, "no coefficient for the brand 'c'"),
        ({"price": ["cheap", "dear"]}, "no coefficient for 'cheap'.*times: AMOUNT"),
        ({"price": None}, "does not set 'price'"),
        ({"brand": None}, "does not set 'brand'"),
    ],
)
def test_a_design_that_the_model_cannot_score_is_refused(change, message):
    attributes = {name: levels for name, levels in (BY_NAME | change).items() if levels}
    with pytest.raises(InputError, match=message):
        apply_design({"attributes": attributes}, ConditionalLogit(TASTES, ranges={"price": [1, 5]}))


def test_solve_reads_the_posterior_partworths(survey, tmp_path):
    tastes = [[-1, 0, 4, 0, 0], [-1, 0, 0, 0, 4]]
    table = survey(np.random.default_rng(0), tastes, [0.7, 0.3], tasks=10).drop(columns="size")
    fitted = fit(table, attributes="price,brand", classes=2, starts=3)
    write_fit(fitted, None, tmp_path / "worths.csv")
    prices = [{"name": f"p{p}", "column": "price", "times": p, "revenue": p} for p in (1, 3, 5)]
    design = {"attributes": {"brand": list("abc"), "price": prices}, "no_purchase": "no_purchase"}
    instance = assortium.read(partworths=tmp_path / "worths.csv", design=design)
    assert assortium.solve(instance, max_size=2).assortment == ["a+p3", "c+p3"]
