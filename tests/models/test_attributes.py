"""The conditional logit and latent classes."""

import os
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom
from statsmodels.discrete.conditional_models import ConditionalLogit as Oracle
from statsmodels.tools.numdiff import approx_fprime
from support import DATA, needs_data

from assortium import InputError, read_model
from assortium.api.fit import fit
from assortium.estimation.contrasts import Contrasts
from assortium.estimation.likelihood import Likelihood
from assortium.estimation.terms import Terms
from assortium.io.choices.reading import read_transactions
from assortium.io.writing import write_document
from assortium.models.attributes import ConditionalLogit
from assortium.problem.products import Products

SEEDS = int(os.environ.get("ASSORTIUM_SEEDS", 12))
TASTES = [-0.7, 0.5, 1.5, 2.0, 1.0]
OTHERS = [-0.2, -0.8, 0.0, -1.0, 1.5]
TERMS = ["price", "size", "brand=a", "brand=b", "brand=c"]
ATTRIBUTES = "price,size,brand"


def unrelated(table):
    """The same choices, with nothing to say who made them."""
    key = table.respondent * 100 + table.transaction
    return table.assign(transaction=key).drop(columns="respondent")


@pytest.mark.filterwarnings("ignore:.*--market-share")
@pytest.mark.parametrize("leaving", [True, False])
def test_agrees_with_statsmodels(leaving, survey):
    table = unrelated(survey(np.random.default_rng(0), TASTES, people=60, leaving=leaving))
    ours = fit(table, attributes=ATTRIBUTES)
    rows = pd.get_dummies(table, prefix_sep="=", dtype=float)
    if leaving:
        left = 1 - rows.groupby("transaction", as_index=False).chosen.sum().set_index("transaction")
        rows = pd.concat([rows, left.reset_index()]).fillna(0)
    terms = TERMS if leaving else [term for term in TERMS if term != "brand=a"]
    theirs = Oracle(rows.chosen, rows[terms], groups=rows.transaction).fit(method="newton")
    assert ours.coefficients == pytest.approx(theirs.params.to_dict(), abs=1e-6)
    assert ours.standard_errors == pytest.approx(theirs.bse.to_dict(), rel=1e-4)
    assert ours.log_likelihood == pytest.approx(theirs.llf)
    assert ours.converged and bool(ours.model.caveat) != leaving


@pytest.mark.parametrize("classes", [1, 3])
def test_derivatives_are_those_of_the_likelihood(classes, survey):
    rng = np.random.default_rng(1)
    table = survey(rng, TASTES, people=15).assign(weight=lambda t: 1 + t.respondent % 3)
    choices = read_transactions(table, attributes=ATTRIBUTES)
    data = Contrasts(choices, Terms(choices.attributes, levelled=True))
    model, at = Likelihood(data, data.weight, classes), rng.normal(size=6 * classes - 1) / 2
    slopes = approx_fprime(at, model.loglike, centered=True).ravel()
    assert model.score(at) == pytest.approx(slopes, abs=1e-6)
    assert model.hessian(at) == pytest.approx(
        approx_fprime(at, model.score, centered=True), abs=1e-6
    )


def test_units_and_many_levels_do_not_change_the_fit(survey):
    table = survey(np.random.default_rng(2), TASTES)
    plain = fit(table, attributes=ATTRIBUTES)
    scaled = fit(table.assign(price=2e9 + table.price * 1e6), attributes=ATTRIBUTES)
    assert scaled.coefficients["price"] * 1e6 == pytest.approx(
        plain.coefficients["price"], rel=1e-5
    )
    assert scaled.warnings == []

    table["shop"] = np.random.default_rng(3).integers(0, 40, len(table))
    as_levels = fit(table, attributes="price,size,brand,shop", categorical="shop")
    dummies = pd.get_dummies(table, columns=["shop"], prefix_sep="=", dtype=int, drop_first=True)
    as_numbers = fit(dummies, attributes=list(as_levels.coefficients)[5:] + ATTRIBUTES.split(","))
    assert as_levels.coefficients == pytest.approx(as_numbers.coefficients, abs=1e-6)
    assert as_levels.standard_errors == pytest.approx(as_numbers.standard_errors, rel=1e-5)


def pooled_truth(survey):
    """What a single logit tends to when tastes differ between people."""
    table = survey(np.random.default_rng(99), TASTES, people=40 * 1000, spread=0.5)
    return fit(table, attributes=ATTRIBUTES, holdout=0).coefficients


@pytest.mark.filterwarnings("ignore:.*raise --starts")
@pytest.mark.parametrize("kind", ["independent", "weighted", "clustered", "latent"])
def test_intervals_cover_the_truth(kind, survey):
    """Each coefficient's count must lie in the central 99.98% of the binomial at 95%."""
    truth, options = dict(zip(TERMS, TASTES, strict=True)), {}
    if kind == "clustered":
        truth = pooled_truth(survey)
    if kind == "latent":
        options = {"classes": 2, "starts": 2}
        truth = {
            f"class {k + 1}: {term}": value
            for k, row in enumerate([[*TASTES, 0.65], [*OTHERS, 0.35]])
            for term, value in zip([*TERMS, "class share"], row, strict=True)
        }
    covered, errors = [], []
    for seed in range(SEEDS):
        rng = np.random.default_rng(seed)
        if kind == "latent":
            table = survey(rng, [TASTES, OTHERS], [0.65, 0.35], people=400, tasks=10)
        else:
            table = survey(rng, TASTES, spread=0.5 * (kind == "clustered"))
        if kind in ("independent", "weighted"):
            table = unrelated(table)
        if kind == "weighted":
            table["weight"] = np.repeat(rng.exponential(50, len(table) // 3), 3)
        rows = fit(table, attributes=ATTRIBUTES, holdout=0, **options).table
        covered.append([row.low < truth[row.label] < row.high for row in rows])
        errors.append([(row.estimate - truth[row.label]) / row.standard_error for row in rows])
    print(kind, np.mean(covered), np.min(np.mean(covered, 0)), np.abs(np.mean(errors, 0)).max())
    least, most = binom.interval(0.9998, SEEDS, 0.95)
    assert least <= np.sum(covered, axis=0).min() and np.sum(covered, axis=0).max() <= most
    assert np.abs(np.mean(errors, axis=0)).max() < 0.1 + 4 / np.sqrt(SEEDS)


def test_copies_of_a_respondents_choices_add_no_certainty(survey):
    once = survey(np.random.default_rng(4), TASTES, tasks=1)
    copied = pd.concat([once.assign(transaction=copy) for copy in range(5)])
    for table in (lambda t: t, lambda t: t.assign(product=t.groupby(list(t)[:2]).cumcount())):
        attributes = None if "product" in table(once) else ATTRIBUTES
        with warnings.catch_warnings(action="ignore"):
            first, second = (fit(table(each), attributes=attributes) for each in (once, copied))
            naive = fit(unrelated(table(copied)), attributes=attributes)
        assert second.errors == "clustered"
        assert second.standard_errors == pytest.approx(first.standard_errors, rel=1e-6)
        ratios = [
            first.standard_errors[name] / error for name, error in naive.standard_errors.items()
        ]
        assert ratios == pytest.approx([5**0.5] * len(ratios), rel=0.2)


def test_bic_finds_the_classes_and_they_predict_better(survey):
    table = survey(np.random.default_rng(5), [TASTES, OTHERS], [0.65, 0.35], tasks=10)
    one = fit(table, attributes=ATTRIBUTES)
    best = fit(table, attributes=ATTRIBUTES, classes="1-3", starts=4)
    assert [each.classes for each in best.class_counts] == [1, 2, 3]
    assert best.class_counts[0].bic == pytest.approx(5 * np.log(200) - 2 * one.log_likelihood)
    assert best.shares == pytest.approx([0.65, 0.35], abs=0.08)
    assert best.held_out.choices == one.held_out.choices == 400
    assert best.held_out.log_likelihood > one.held_out.log_likelihood > -np.log(4)
    assert one.held_out.chance_log_likelihood == pytest.approx(-np.log(4))
    assert one.held_out.hit_rate > one.held_out.chance_hit_rate == pytest.approx(0.25)
    assert best == fit(table, attributes=ATTRIBUTES, classes="1-3", starts=4)

    worths = best.partworths()
    assert list(worths) == ["respondent", "price", "size", "a", "b", "c", "no_purchase"]
    mean = best.shares @ np.array([best.coefficients[f"class {k}: size"] for k in (1, 2)])
    assert worths["size"].mean() == pytest.approx(mean) and worths["size"].std() > 0.4


def test_held_out_choices_expose_a_model_of_noise():
    rng = np.random.default_rng(6)
    table = pd.DataFrame(rng.normal(size=(200, 25))).add_prefix("x")
    names = list(table)
    table = table.assign(transaction=np.arange(200) // 2, chosen=np.arange(200) % 2)
    fitted = fit(table, attributes=names, market_share=0.5)
    assert fitted.log_likelihood / 100 > -np.log(2) > fitted.held_out.log_likelihood


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        (lambda t: 3 * t.price - t["size"], "collinear: 'extra' follows from 'price', 'size'"),
        (lambda t: t.brand == "b", "collinear: 'extra=True' follows from 'brand=b'"),
        (lambda t: t.respondent, "'extra' never differs within a transaction"),
    ],
)
def test_attributes_that_cannot_be_told_apart_are_refused(extra, message, survey):
    table = survey(np.random.default_rng(7), TASTES, leaving=False).assign(extra=extra)
    with pytest.raises(InputError, match=message):
        fit(table, attributes=ATTRIBUTES + ",extra")


def test_separation_names_the_attribute_and_spares_the_others(survey):
    table = survey(np.random.default_rng(8), TASTES)
    table["coupon"] = table.chosen * (table.respondent < 5)
    with pytest.warns(UserWarning, match="separation: 'coupon' predict"):
        fitted = fit(table, attributes=ATTRIBUTES + ",coupon")
    assert fitted.standard_errors["coupon"] is None and "separation" in fitted.model.caveat
    rest = table[table.groupby(["respondent", "transaction"]).coupon.transform("sum") == 0]
    without = fit(rest.drop(columns="coupon"), attributes=ATTRIBUTES)
    assert fitted.coefficients["price"] == pytest.approx(without.coefficients["price"], abs=1e-4)


@pytest.mark.parametrize("choices", [4, 500])
def test_customers_who_always_take_the_cheapest_are_a_separation(choices):
    price = np.random.default_rng(11).uniform(1, 5, (choices, 3))
    cheapest = price == price.min(axis=1, keepdims=True)
    table = {"transaction": np.arange(price.size) // 3, "price": price.ravel()}
    with pytest.warns(UserWarning, match="separation: 'price'"):
        fitted = fit(table | {"chosen": cheapest.ravel()}, attributes="price", market_share=0.5)
    assert fitted.standard_errors["price"] is None and fitted.model.caveat


def test_other_faults_are_put_in_words(survey, monkeypatch):
    table = survey(np.random.default_rng(9), [0.3, 0.5, -1, -1, -2])
    with pytest.warns(UserWarning, match=r"price coefficient is positive \('unitPrice'\)"):
        fit(table.rename(columns={"price": "unitPrice"}), attributes="unitPrice,size,brand")
    table = table.drop(columns="price")
    with pytest.warns(UserWarning, match="add 'constant' or 'product'"):
        fit(table, attributes="size")
    assert fit(table, attributes="size,constant").warnings == []

    same = pd.DataFrame({"product": list("abc"), "count": [50, 30, 20]})
    with pytest.warns(UserWarning, match="does not settle"):
        fit(same, classes=2, market_share=0.5, starts=2)
    monkeypatch.setattr("assortium.estimation.likelihood.MOST_ITERATIONS", 1)
    monkeypatch.setattr("assortium.estimation.likelihood.NEWTON_STEPS", 0)
    with pytest.warns(UserWarning, match="did not converge"):
        assert not fit(table, attributes="size,brand").converged


@pytest.mark.parametrize("suffix", ["yaml", "json"])
@pytest.mark.parametrize("classes", [1, 2])
def test_the_model_file_scores_new_products(classes, suffix, survey, tmp_path):
    table = survey(np.random.default_rng(10), [TASTES, OTHERS], [0.65, 0.35])
    fitted = fit(table, attributes=ATTRIBUTES, classes=classes, starts=3)
    write_document(path := tmp_path / f"model.{suffix}", fitted.to_model_file())
    new = pd.DataFrame({"revenue": [1, 2], "Price": [2.5, 4], "size": [1, 0], "brand": ["c", "a"]})
    worth = np.reshape([row.estimate for row in fitted.table if row.name in TERMS], (classes, 5))
    for model in (fitted.model, read_model(path)):
        mixture = model.mixture(Products.of(new))
        assert mixture.utilities == pytest.approx(
            worth @ np.array([[2.5, 1, 0, 0, 1], [4, 0, 1, 0, 0]]).T
        )
        assert mixture.weights == pytest.approx(fitted.shares)
    with pytest.warns(UserWarning, match="'price' runs from 250 to 400"):
        model.utilities(new.assign(Price=[250, 400]))
    with pytest.raises(InputError, match="no coefficient for the brand 'z'"):
        model.utilities(new.assign(brand="z"))
    with pytest.raises(InputError, match="no column 'size'"):
        model.utilities(new.drop(columns="size"))


def test_classes_must_have_the_same_terms():
    with pytest.raises(InputError, match="classes 1 and 2 disagree about 'brand=b'"):
        ConditionalLogit([{"brand": {"a": 0, "b": 1}}, {"brand": {"a": 0}}], [0.5, 0.5])


CARS = (
    "hev,phev10,phev20,phev40,bev75,bev100,bev150,phevFastcharge,bevFastcharge,price,opCost,"
    "accelTime,american,japanese,chinese,skorean"
)
ELECTRICITY = {
    "attributes": "pf,cl,loc,wk,tod,seas",
    "column": {"transaction": "chid", "chosen": "choice", "respondent": "id", "product": "alt"},
}


@needs_data("choices")
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "options", "log_likelihood", "coefficients"),
    [
        (
            "cars_us",
            {"attributes": CARS, "column": ["transaction=obsnum", "chosen=choice"]},
            -4616.9518,
            {"price": -0.073878},
        ),
        (
            "yogurt_raw",
            {"attributes": "price,feat,product", "column": ["chosen=choice"]},
            -2656.8879,
            {"price": -0.366584, "feat": 0.491433, "product=hiland": -3.7156},
        ),
        ("electricity_long", ELECTRICITY, -4958.6491, {"pf": -0.625228}),
    ],
)
def test_published_files(name, options, log_likelihood, coefficients):
    fitted = fit(DATA / "choices" / f"{name}.csv", **options)
    assert fitted.log_likelihood == pytest.approx(log_likelihood, abs=0.01)
    assert {n: fitted.coefficients[n] for n in coefficients} == pytest.approx(
        coefficients, abs=1e-4
    )


@needs_data("choices")
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_published_latent_classes():
    fitted = fit(DATA / "choices" / "electricity_long.csv", classes="2-4", starts=10, **ELECTRICITY)
    reached = [each.log_likelihood for each in fitted.class_counts]
    assert (np.round(reached, 2) >= [-4526.83, -4298.03, -4138.64]).all()
