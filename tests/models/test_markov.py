"""Fitting a Markov chain, and solving one."""

import itertools

import numpy as np
import pandas as pd
import pytest
from support import seeds

import assortium as a
from assortium.estimation.markov.em import chances_under, fit_chain
from assortium.estimation.markov.shelves import Shelves
from assortium.io.transactions import write_fit

NAMES = ["tea", "chai", "coffee", "juice"]
ARRIVALS = np.array([0.2, 0.1, 0.2, 0.1])
# Tea and chai stand in for each other, as no logit allows.
MOVES = np.array([[0, 0.8, 0.05, 0.05], [0.8, 0, 0.05, 0.05], [0.1, 0.1, 0, 0.2], [0.1] * 3 + [0]])
REVENUES = dict(zip(NAMES, [2.0, 5.0, 3.0, 4.0], strict=True))
SHELVES = np.array(list(itertools.product([False, True], repeat=4))[1:])


def walked(arrivals, moves, offered):
    """The shares of an assortment, by following the customers step by step."""
    shares, moving = np.zeros(len(arrivals)), arrivals
    while moving.sum() > 1e-14:
        shares, moving = shares + moving * offered, (moving * ~offered) @ moves
    return shares


def sales(seed=0, moves=MOVES, periods=60, visitors=200, leavers=True, shock=0.0):
    rng, rows = np.random.default_rng(seed), []
    for period in range(periods):
        offered = SHELVES[period % len(SHELVES)]
        arrivals = np.r_[ARRIVALS * np.exp(shock * rng.normal(size=4)), 1 - ARRIVALS.sum()]
        shares = walked(arrivals[:4] / arrivals.sum(), moves, offered)
        *sold, left = rng.multinomial(visitors, np.r_[shares, 1 - shares.sum()])
        rows += [(period, NAMES[j], sold[j]) for j in np.flatnonzero(offered)]
        rows += [(period, "none", left)] * leavers
    return pd.DataFrame(rows, columns=["transaction", "product", "count"])


def fit(data, **options):
    outside = "none" if "none" in set(data["product"]) else None
    return a.fit(data, type="markov_chain", no_purchase=outside, **{"holdout": 0} | options)


def earned(model, names):
    return a.evaluate(REVENUES, names, model=model, compare=False)


@pytest.fixture(scope="module")
def fitted():
    return fit(sales(), holdout=0.2)


def random_chain(rng, count):
    table = rng.dirichlet(np.full(count + 1, 0.4), count + 1)[:, :count] * 0.95
    table *= rng.random(table.shape) < 0.8
    return table[-1], table[:-1]


@pytest.mark.parametrize("seed", range(seeds(25)))
def test_without_rules_the_answer_is_that_of_enumeration(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 7)
    arrivals, moves = random_chain(rng, count + 1)  # the last state is no product of ours
    revenue = rng.integers(-1, 6, count).astype(float)
    names = [f"p{j}" for j in range(count + 1)]
    model = a.MarkovChain(arrivals, moves, products=names)
    shelves = itertools.product([False, True], repeat=count)
    shares = np.array([walked(arrivals, moves, np.r_[each, False])[:count] for each in shelves])
    for objective, best in (("revenue", shares @ revenue), ("reach", shares.sum(axis=1))):
        found = a.optimize(dict(zip(names, revenue, strict=False)), model, objective=objective)
        own = walked(arrivals, moves, np.isin(names, found.assortment))[:count]
        assert (found.approach, found.status, found.forecast) == ("exact", "complete", None)
        assert getattr(found, objective) == pytest.approx(best.max(), abs=1e-10)
        assert found.upper_bound == pytest.approx(best.max(), abs=1e-10)
        assert found.revenue == pytest.approx(own @ revenue, abs=1e-10)


def test_a_rule_that_binds_or_a_fixed_cost_calls_for_sampling():
    model, prices = a.MarkovChain(ARRIVALS, MOVES, products=NAMES), list(REVENUES.values())
    values = np.array([walked(ARRIVALS, MOVES, each) @ prices for each in SHELVES])
    assert a.optimize(REVENUES, model, max_size=3).approach == "exact"
    costly = pd.DataFrame({"product": NAMES, "revenue": prices, "fixed_cost": 0.3})
    for products, limit, best in (
        (REVENUES, 2, values[SHELVES.sum(axis=1) <= 2].max()),
        (costly, None, (values - 0.3 * SHELVES.sum(axis=1)).max()),
    ):
        found = a.optimize(products, model, max_size=limit, target_gap=0.1, time_limit=None)
        low, high = found.revenue_interval
        assert found.approach == "rankings" and low <= best <= min(high, found.upper_bound)


@pytest.mark.parametrize("share", [None, 0.6])
def test_em_ends_at_a_maximum_of_the_likelihood(share):
    outside = "none" if share is None else None
    choices = a.read_transactions(sales(leavers=share is None), no_purchase=outside)
    shelves, rng = Shelves.of(choices, share), np.random.default_rng(0)
    start = 1 - np.eye(5)
    start[-1] = [0.6] * 4 + [1.6]
    start /= start.sum(axis=1, keepdims=True)

    def value(table):
        shares = np.array([walked(table[-1, :4], table[:4, :4], o[:4]) for o in shelves.offered])
        buying = shares.sum(axis=1, keepdims=True)
        chances = np.c_[shares, 1 - buying] if share is None else np.c_[shares, 0 * buying] / buying
        assert chances_under(shelves, table) == pytest.approx(chances)
        return (
            shelves.amounts @ shelves.log_chances(chances) + (start * np.log(table + 1e-99)).sum()
        )

    table = fit_chain(shelves, shelves.counts(), start, start, 1e-10).table
    for _ in range(20):
        other = table * np.exp(0.01 * rng.normal(size=table.shape))
        if share is not None:
            other[-1, -1] = other[-1, :4].sum() * (1 - share) / share
        assert value(other / other.sum(axis=1, keepdims=True)) < value(table)


def test_the_fit_finds_who_stands_in_for_whom(fitted):
    assert fitted.coefficients["tea missing: try chai"] == pytest.approx(0.8, abs=0.1)
    assert fitted.coefficients["coffee missing: leave"] == pytest.approx(0.6, abs=0.1)
    logit = a.fit(sales(), no_purchase="none")
    assert fitted.log_likelihood > logit.log_likelihood + 100 and fitted.converged
    assert fitted.held_out.choices == 12 * 200
    assert fitted.held_out.log_likelihood > fitted.held_out.chance_log_likelihood
    found = a.optimize(REVENUES, fitted.model)
    truth = walked(ARRIVALS, MOVES, SHELVES[6]) @ list(REVENUES.values())
    low, high = found.forecast.interval
    assert found.assortment == ["chai", "coffee", "juice"] and low < truth < high < 1.2 * low


def test_sales_that_follow_a_logit_are_shrunk_harder(fitted):
    moves = (1 - np.eye(4)) * ARRIVALS / (1 - ARRIVALS[:, None])
    assert fit(sales(moves=moves)).shrinkage >= 10 * fitted.shrinkage


def test_the_unit_of_sales_changes_nothing(fitted):
    data = sales()
    other = fit(data.assign(count=data["count"] * 1000))
    assert other.coefficients == pytest.approx(fitted.coefficients, abs=0.003)


def test_shocks_to_whole_periods_widen_the_interval(fitted):
    calm, shaken = (
        np.ptp(earned(each.model, NAMES).forecast.interval)
        for each in (fitted, fit(sales(shock=0.6)))
    )
    assert shaken > 1.5 * calm


def test_a_market_share_places_no_purchase():
    model = fit(sales(leavers=False), market_share=0.6).model
    assert earned(model, NAMES).evaluation.reach == pytest.approx(0.6)
    without_tea = earned(model, NAMES[1:]).evaluation.shares
    assert without_tea["chai"] / without_tea["coffee"] == pytest.approx(0.26 / 0.21, rel=0.1)
    lower = earned(model.with_market_share(0.3), NAMES).forecast
    assert lower.reach_interval == pytest.approx((0.3, 0.3), abs=1e-6)
    assert len(a.optimize(REVENUES, model, market_shares=[0.2, 0.9]).analysis.market_shares) == 2


def test_sales_alone_give_no_forecast():
    with pytest.warns(a.InputWarning, match="--market-share"):
        found = a.optimize(REVENUES, fit(sales(leavers=False, periods=20)).model)
    assert found.forecast is None and "cannot be trusted" in found.message


def test_the_file_gives_the_same_answer(fitted, tmp_path):
    write_fit(fitted, tmp_path / "model.yaml")
    assert "type: markov_chain" in (tmp_path / "model.yaml").read_text()
    read = a.optimize(REVENUES, a.read_model(tmp_path / "model.yaml"))
    assert read.forecast == a.optimize(REVENUES, fitted.model).forecast


def test_explain_says_where_buyers_would_go():
    model = a.MarkovChain(ARRIVALS, MOVES, products=NAMES)
    found = a.optimize(dict.fromkeys(NAMES, 1.0), model, explain=True).analysis
    tea = next(each for each in found.products if each.name == "tea")
    assert tea.switches == pytest.approx({"chai": 0.8, "coffee": 0.05, "juice": 0.05})
    assert (tea.leaving, tea.loss) == pytest.approx((0.1, 0.02))


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda data: data[data.transaction % 15 == 14], {}, "shelves that vary"),
        (lambda data: data[data.transaction < 4], {}, "at least 5 periods"),
        (
            lambda data: data.assign(price=1 + data.index % 3),
            {"attributes": "price"},
            "by name only",
        ),
    ],
)
def test_refusals(change, options, message):
    with pytest.raises(a.InputError, match=message):
        fit(change(sales()), **options)


def test_latent_classes_are_said_to_go_unused():
    with pytest.warns(a.InputWarning, match="--classes is for --type logit"):
        fit(sales(), classes=2)
