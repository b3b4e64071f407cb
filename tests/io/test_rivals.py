"""A design's competitors, and one price for each product."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import assortium
from assortium import InputError, InputWarning
from assortium.io.store import load_instance, save_instance
from assortium.problem.request import Request
from assortium.solvers import lazy_rows
from assortium.solvers.task import Outcome, Settings, Task

pytestmark = [pytest.mark.usefixtures("shop"), pytest.mark.filterwarnings("error")]

TERMS = {"years": [5], "price": {3: 2, 4: 3}}
WORTHS = pd.DataFrame({"ours": [1.0], "theirs": 0.25, "10": 0.5, "20": -0.5, "price": -0.1})
LINEAR = [{"name": name, "column": "price", "times": name} for name in (10, 20)]
IN_TENS = [{"name": f"${n}", "column": "price", "times": n / 10} for n in (10, 20)]


def utilities_under_model(competitor):
    coefficients = "{constant: 1, years: 0.2, price: -0.5}"
    Path("model.yaml").write_text(f"type: conditional_logit\ncoefficients: {coefficients}")
    design = {"attributes": TERMS, "competitors": [competitor]}
    products, model = assortium.apply_design(design, assortium.read_model("model.yaml"))
    return model.mixture(products).utilities[0]


@pytest.mark.parametrize(
    ("competitor", "years", "price"),
    [
        ({"years": 3, "price": 5}, 3, 5),
        ({"Price": "$4.50", "years": 5.0}, 5, 4.5),
        (["price=5", "years=3"], 3, 5),
        ([5, 27], 5, 27),
        ([2, 27], 2, 27),
    ],
)
def test_a_competitor_keeps_its_keys_and_takes_any_amount(competitor, years, price):
    rival = 1 + 0.2 * years - 0.5 * price
    expected = np.array([0.5, 0.0]) - np.logaddexp(0, rival)
    assert utilities_under_model(competitor) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("competitor", "message"),
    [
        ([3, 5], "3 could be the years or the price; write the competitor by attribute"),
        ({"yeras": 3, "price": 5}, "no attribute 'yeras' \\(did you mean 'years'"),
        ({"price": 5}, "one level of each attribute"),
    ],
)
def test_a_competitor_that_could_be_misread_is_refused(competitor, message):
    with pytest.raises(InputError, match=message):
        utilities_under_model(competitor)


def conjoint(price, choice="logit", **keys):
    design = {"attributes": {"brand": ["ours"], "price": price}, **keys}
    used = ["price"] if isinstance(price, list) else ["10", "20"]
    frame = WORTHS[["ours", "theirs", *used]]
    return assortium.read(partworths=frame, design=design, choice=choice)


@pytest.mark.parametrize(
    ("price", "amount", "worth"),
    [({10: 10, 20: 20}, 12.5, 0.25), (LINEAR, 27, -2.7), (IN_TENS, 27, -0.27)],
)
def test_part_worths_of_a_price_off_the_grid(price, amount, worth):
    at = {
        each: conjoint(price, competitors=[{"brand": "theirs", "price": each}]).utilities[0, 0]
        for each in (10, amount)
    }
    assert at[10] == pytest.approx(0.75)
    at_ten = 0.5 if isinstance(price, dict) else -0.1 * price[0]["times"]
    assert at[amount] == pytest.approx(0.75 + at_ten - worth)


def test_part_worths_are_not_extrapolated():
    with pytest.raises(InputError, match=r"price of 25 is outside the levels.*10 to 20"):
        conjoint({10: 10, 20: 20}, competitors=[["theirs", 25]])


def test_logit_choice_offers_a_product_at_one_price():
    price, keys = {10: 19, 20: 20}, {"competitors": [["theirs", 10]]}
    save_instance("kept.npz", conjoint(price, **keys))
    for market in (conjoint(price, **keys), load_instance("kept.npz")):
        assert assortium.solve(market).assortment == ["ours+10"]
        assert assortium.solve(market, constraints={"exclude": "ours"}).assortment == []
    assert len(assortium.solve(conjoint(price, one_price=False, **keys)).assortment) == 2
    assert assortium.solve(conjoint(price, "first", **keys), size=2).status == "optimal"
    with pytest.raises(InputError, match="one_price: give true, false or an attribute"):
        conjoint(price, one_price="cost", **keys)


def test_a_brand_that_is_spelled_two_ways():
    products = pd.DataFrame({"product": ["a", "b"], "revenue": 1, "brand": ["Acme", "ACME"]})
    rules = {"limits": {"count_by": "brand", "max": 1}}
    with pytest.raises(InputWarning, match="'Acme' and 'ACME' as two kinds of brand"):
        assortium.solve(
            assortium.Instance.from_rankings(products, [["a"], ["b"]]), constraints=rules
        )
    alike = assortium.Instance.from_rankings(products.assign(brand="Acme"), [["a"], ["b"]])
    assert len(assortium.solve(alike, constraints=rules).assortment) == 1


@pytest.mark.parametrize("threshold", ["FEW", "MOST_AT_ONCE"])
@pytest.mark.parametrize("seed", range(4))
def test_the_rows_for_one_price_may_wait_until_they_are_broken(seed, threshold, monkeypatch):
    levels = {"brand": list("abc"), "price": {"p1": 9, "p2": 10, "p3": 11}}
    columns = [*levels["brand"], *levels["price"], "none"]
    worths = pd.DataFrame(np.random.default_rng(seed).normal(0, 1, (5, 7)), columns=columns)
    design = {"attributes": levels, "no_purchase": "none"}
    market = assortium.read(partworths=worths, design=design, choice="logit")
    at_once = assortium.solve(market, max_size=4, alternatives=3)
    monkeypatch.setattr(lazy_rows, threshold, 0)
    assert assortium.solve(market, max_size=4, alternatives=3).alternatives == at_once.alternatives
    monkeypatch.setattr(lazy_rows, "_seem_to_bind", lambda *arguments: False)
    assert assortium.solve(market, max_size=4, alternatives=3).alternatives == at_once.alternatives
    rules = Request().rules(market.products)
    task = Task(market, rules, np.zeros(9, bool), Settings())
    stopped = lazy_rows.with_lazy_rows(lambda _: Outcome("time_limit", np.ones(9, bool), 11), task)
    assert stopped.offered.sum() == 3 and rules.hold_for(stopped.offered)
