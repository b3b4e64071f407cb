"""Sales files mean what their authors meant."""

import os
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.special import softmax

from assortium import InputError, apply_design, fit, optimize, read_model, read_transactions
from assortium.estimation import constants, contrasts, likelihood
from assortium.estimation.algebra import gram, invert
from assortium.estimation.market import full_range_log_odds, log_odds_slopes
from assortium.estimation.progress import listening
from assortium.io.transactions import FitOptions, write_fit

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NAMES = np.array(["cola", "tonic", "soda"])
WEEKLY = {"attributes": "price,product", "market_share": 0.5, "holdout": 0}
SHELVES = {"column": ["store=store", "transaction=week"]}


def scanner(seed=0, shock=0.0, weeks=24, customers=400):
    """Two stores, which share each week's prices and its shocks to demand."""
    rng = np.random.default_rng(seed)
    price = rng.integers(20, 35, (weeks, 3)) / 10
    chances = softmax([0.5, 0, -0.3] - price + shock * rng.normal(size=price.shape), axis=1)
    sold = rng.multinomial(customers, chances, (2, weeks))
    store, week, product = np.indices(sold.shape).reshape(3, -1)
    table = {"store": np.array(["N", "S"])[store], "week": week + 1, "product": NAMES[product]}
    return pd.DataFrame(table | {"price": price[week, product], "count": sold.ravel()})


def wide(table, form="{stem}_{name}", units="units"):
    rows = table.rename(columns={"count": units}).pivot(index=["store", "week"], columns="product")
    return rows.set_axis([form.format(stem=s, name=n) for s, n in rows], axis=1).reset_index()


def assert_same(fitted, expected):
    assert fitted.coefficients == pytest.approx(expected.coefficients, abs=1e-6)
    assert fitted.standard_errors == pytest.approx(expected.standard_errors, abs=1e-6)


LAYOUTS = {
    "a column called store": (lambda t: t.rename(columns={"week": "transaction"}), {}),
    "shuffled": (lambda t: t.sample(frac=1, random_state=0), SHELVES),
    "coded products": (
        lambda t: t.assign(product=t["product"].map({"cola": 7, "tonic": 1, "soda": 2})),
        SHELVES | {"codes": {7: "cola", 1: "tonic", 2: "soda"}},
    ),
    "wide": (wide, {}),
    "wide with its own stem": (
        lambda t: wide(t, "{name} {stem}", "sales"),
        {"column": "count=sales"},
    ),
    "wide with a total": (lambda t: wide(t).assign(units_total="all"), {}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_of_sales_gives_one_fit(layout):
    change, options = LAYOUTS[layout]
    assert_same(fit(change(scanner()), **WEEKLY, **options), fit(scanner(), **WEEKLY, **SHELVES))


def test_errors_by_week_cover_the_truth_and_are_never_below_those_of_independent_sales():
    seeds, covered = int(os.environ.get("ASSORTIUM_SEEDS", "40")), []
    for seed in range(seeds):
        fitted = fit(scanner(seed, shock=0.3, weeks=30), **WEEKLY, **SHELVES)
        price = fitted.table[0]
        covered.append(price.low <= -1 <= price.high)
    print(f"sales with weekly shocks: {np.mean(covered):.1%}")
    assert np.mean(covered) >= 0.85 and fitted.errors == "clustered"
    for shock, least, most in (0, 1, 1.4), (0.3, 3, 10):
        table = scanner(0, shock).query("store == 'N'").drop(columns="store")
        clustered = fit(table, **WEEKLY, column="transaction=week").standard_errors
        apart = fit(table.assign(chosen=1), **WEEKLY, column="transaction=week").standard_errors
        assert all(least - 1e-9 <= clustered[n] / apart[n] <= most for n in apart if apart[n])


@pytest.mark.parametrize("form", ["price 0", "no price", "wide", "no record"])
def test_a_product_with_no_price_and_no_sales_was_not_stocked(form):
    table = scanner(1)
    gap = (table["product"] == "cola") & (table.week % 6 == 0)
    expected = fit(table[~gap], **WEEKLY, **SHELVES)
    if form == "no record":
        coded = table.assign(count=table["count"].mask(gap, -99))
        return assert_same(fit(coded, **WEEKLY, **SHELVES, missing=[-99]), expected)
    price = table.price.mask(gap, np.nan if form == "no price" else 0)
    source = table.assign(price=price, count=table["count"] * ~gap)
    with pytest.warns(UserWarning, match="taking 8 rows with no price and no sales"):
        fitted = fit(wide(source) if form == "wide" else source, **WEEKLY, **SHELVES)
    return assert_same(fitted, expected)


def test_doubtful_rows_are_pointed_out():
    table = scanner(1)
    gap = table.index == 3
    with pytest.warns(UserWarning, match="'cola' sells nothing at index 3.*column 'available'"):
        fit(unsold := table.assign(count=table["count"] * ~gap), **WEEKLY, **SHELVES)
    marked = fit(unsold.assign(available=~gap), **WEEKLY, **SHELVES)
    assert_same(marked, fit(table[~gap], **WEEKLY, **SHELVES))
    with pytest.warns(UserWarning, match="'cola' sells at a price of 0 at index 3"):
        fit(table.assign(price=table.price * ~gap), **WEEKLY, **SHELVES)
    with pytest.warns(UserWarning, match="taking 1 row with no record of sales.*write 0"):
        assert_same(
            fit(
                table.assign(count=table["count"].astype(object).mask(gap, "NA")),
                **WEEKLY,
                **SHELVES,
            ),
            marked,
        )
    with pytest.warns(UserWarning, match="taking 'N' and 'n' for two kinds of store"):
        fit(table.assign(store=table.store.mask(table.index // 3 == 1, "n")), **WEEKLY, **SHELVES)
    free = table.assign(price=table.price * (table["product"] != "soda"))
    assert read_transactions(free, attributes="price", **SHELVES).sizes.min() == 3


def till_roll():
    names = ["milk"] * 17 + ["cream"] * 5 + ["kefir"] * 3
    return pd.DataFrame({"transaction": range(25), "product": names, "count": 1})


TILL = dict(zip(["milk", "cream", "kefir"], np.log([17 / 25, 5 / 25, 3 / 25]), strict=True))


def test_till_lines_list_only_what_sold(follow_hint):
    lines = till_roll()
    assert follow_hint(lines, market_share=0.5).utilities == pytest.approx(TILL, abs=1e-6)
    by_day = lines.assign(transaction=lines.transaction % 3)
    for source in (by_day, lines.drop(columns="count"), lines[["product"]]):
        assert fit(source, shelf="all", market_share=0.5).utilities == pytest.approx(TILL, abs=1e-6)
    returned = pd.concat([lines, lines[:1].assign(count=-1)])
    with pytest.warns(UserWarning, match="passing over 1 line with a negative count"):
        assert fit(returned, shelf="all", market_share=0.5).utilities == pytest.approx(TILL)


def test_an_unsold_product_keeps_the_price_of_its_last_sale_in_that_store():
    table = scanner(2, customers=3)
    table["price"] += table.store == "S"
    known = table.price.where(table["count"] > 0).groupby([table.store, table["product"]])
    filled = table.assign(price=known.ffill().fillna(known.bfill()))
    with pytest.warns(UserWarning, match="taking its 'price' from its last sale"):
        fitted = fit(table[table["count"] > 0], shelf="all", **WEEKLY, **SHELVES)
    assert_same(fitted, fit(filled, **WEEKLY, **SHELVES))


MARKETS = pd.DataFrame(
    {"transaction": [1, 1, 2, 2], "product": ["oat", "bran"] * 2, "share": [0.12, 0.08, 0.18, 0.02]}
)
OATS = {"oat": np.log(0.15 / 0.8), "bran": np.log(0.05 / 0.8)}


def test_what_market_shares_lack_of_one_bought_nothing(follow_hint):
    assert fit(MARKETS).utilities == pytest.approx(OATS)
    assert fit(MARKETS.assign(share=["12%", "8%", "18%", "2%"])).utilities == pytest.approx(OATS)
    assert fit({"share_oat": [0.12, 0.18], "share_bran": [0.08, 0.02]}).utilities == pytest.approx(
        OATS
    )
    with pytest.warns(UserWarning, match="taking the shares for percentages"):
        assert fit(MARKETS.assign(share=MARKETS.share * 100)).utilities == pytest.approx(OATS)
    for role in ("count", "chosen"):
        assert follow_hint(MARKETS, column=f"{role}=share").utilities == pytest.approx(OATS)
    assert not read_transactions(MARKETS.assign(share=[0.6, 0.399, 0.9, 0.1])).no_purchases
    with pytest.raises(InputError, match=r"'2' has shares that add up to 1\.5"):
        fit(MARKETS.assign(share=[0.1, 0.2, 0.7, 0.8]))


def test_a_visit_with_no_units_is_no_purchase(follow_hint):
    units = np.array([[1, 0]] * 2 + [[3, 1], [1, 1]] + [[0, 0]] * 6).ravel()
    table = {"transaction": np.arange(20) // 2, "product": ["rye", "spelt"] * 10, "units": units}
    expected = {"rye": np.log(3.25 / 6), "spelt": np.log(0.75 / 6)}
    fitted = follow_hint(pd.DataFrame(table), column="count=units", allow="only 10 periods")
    assert fitted.utilities == pytest.approx(expected)


@pytest.mark.parametrize("column", [None, "transaction=week"])
def test_shelves_that_are_taken_for_one_are_told_apart(column, follow_hint):
    table = scanner(3).rename(columns={"store": "outlet"})
    fitted = follow_hint(table, **WEEKLY, column=column)
    assert_same(fitted, fit(scanner(3), **WEEKLY, **SHELVES))


def test_weekly_sales_are_not_one_customers_points(follow_hint):
    table = scanner(4).rename(columns={"count": "units", "week": "transaction"})
    table["units"] *= 1 + table.transaction % 3
    expected = fit(table, **WEEKLY, column="count=units")
    assert_same(follow_hint(table, **WEEKLY, column="chosen=units"), expected)


def trips():
    """A shuttle's odds against the car are exp(1 - the difference in price)."""
    own, car = np.array([2.0, 4, 6, 1]), np.array([1.0, 5, 4, 1])
    riders = 1000 / (1 + np.exp(own - car - 1))
    table = {"transaction": [*"abcd"] * 2, "product": ["shuttle"] * 4 + ["car"] * 4}
    return pd.DataFrame(table | {"price": np.r_[own, car], "count": np.r_[riders, 1000 - riders]})


def test_the_no_purchase_rows_own_numbers_count_and_are_then_held_at_their_mean(tmp_path):
    options = {"attributes": "product,price", "no_purchase": "car"}
    fitted, truth = fit(trips(), **options), {"product=shuttle": 1, "price": -1}
    assert fitted.coefficients == pytest.approx(truth)
    rows = trips().pivot(index="transaction", columns="product")
    assert fit(rows.set_axis(map(".".join, rows), axis=1), **options).coefficients == pytest.approx(
        truth
    )
    write_fit(fitted, tmp_path / "model.yaml")
    fares = np.arange(1.0, 7)
    products = pd.DataFrame({"product": "shuttle", "price": fares, "revenue": fares})
    design = {"attributes": {"product": ["shuttle"], "price": {n: n for n in range(1, 7)}}}
    best = (fares / (1 + np.exp(fares - 2.75 - 1))).max()
    for model in (fitted.model, read_model(tmp_path / "model.yaml")):
        with pytest.warns(UserWarning, match=r"no purchase's own 'price' at 2\.75"):
            assert optimize(products, model).revenue == pytest.approx(best)
        with pytest.warns(UserWarning, match=r"no purchase's own 'price' at 2\.75"):
            assert optimize(*apply_design(design, model), max_size=1).revenue == pytest.approx(best)


def test_a_number_that_is_the_same_on_the_no_purchase_row_describes_the_customer():
    table = trips().assign(income=[1, 2, 4, 3] * 2)
    blank = table.assign(income=table.income.where(table["product"] != "car"))
    options = {"attributes": "product,income", "no_purchase": "car"}
    assert_same(*(fit(each.drop(columns="price"), **options) for each in (table, blank)))


def test_a_price_beyond_those_of_its_own_product_is_warned_of(tmp_path):
    table = scanner(5)
    table["price"] += 6 * (table["product"] == "soda")
    write_fit(fit(table, **WEEKLY, **SHELVES), tmp_path / "model.yaml")
    model = read_model(tmp_path / "model.yaml")
    products = pd.DataFrame({"product": ["cola", "soda", "cola"], "price": [3, 9, 8], "revenue": 1})
    assert model.utilities(products[:2]).shape == (1, 2)
    with pytest.warns(UserWarning, match="'cola' has a price of 8 among the products, but only"):
        optimize(products, model)
    design = {"attributes": {"product": ["soda"], "price": {3: 1, 9: 2}}}
    with pytest.warns(UserWarning, match="'soda' has a price of 3 among the products"):
        apply_design(design, model)


def test_a_config_gives_the_same_options(tmp_path):
    till_roll().replace({"milk": "1"}).to_excel(
        tmp_path / "till.xlsx", sheet_name="May", index=False
    )
    given = {"shelf": "all", "sheet": "May", "codes": {1: "milk"}, "missing": [-99]}
    options = FitOptions(transactions=tmp_path / "till.xlsx", market_share=0.5, **given)
    fitted = fit(**options.model_dump(exclude_none=True, exclude={"type"}))
    assert fitted.utilities == pytest.approx(TILL, abs=1e-6)


def test_a_fit_tells_its_steps():
    with listening((steps := []).append):
        fit(scanner(weeks=30), **WEEKLY | {"holdout": 0.2}, **SHELVES)
    assert (
        steps[0].startswith("Reading") and "step 2" in " ".join(steps) and "held-out" in steps[-1]
    )


def test_taking_transactions_keeps_what_was_chosen_in_them():
    choices = read_transactions(scanner(), attributes="price", **SHELVES)
    some = choices.take(np.array([5, 2, 5]))
    sold = np.bincount(some.outcomes.offer, some.outcomes.count)
    rows = scanner().iloc[np.r_[15:18, 6:9, 15:18]]
    assert sold.tolist() == rows["count"].tolist() and some.clusters.tolist() == [5, 2, 5]
    assert some.attributes["price"].tolist() == rows.price.tolist()


@pytest.mark.parametrize("density", [0.01, 0.9])
def test_sparse_and_dense_algebra_agree(density):
    rng = np.random.default_rng(0)
    matrix, weights = sparse.random_array((1500, 40), density=density, rng=rng), rng.random(1500)
    expected = matrix.toarray().T @ (matrix.toarray() * weights[:, None])
    assert gram(matrix, weights) == pytest.approx(expected)
    assert invert(expected)[0] == pytest.approx(np.linalg.inv(expected))
    twice = expected[np.ix_([*range(40), 3], [*range(40), 3])]
    assert np.flatnonzero(invert(twice)[1]).tolist() == [3, 40]


def long_tail(products, weeks=12):
    """Sales run from thousands to none, and dearer products are better."""
    rng = np.random.default_rng(0)
    quality = rng.normal(0, 2.5, products)
    price = 5 + quality / 2 + rng.uniform(0, 1, (weeks, products))
    sold = rng.multinomial(30 * products, softmax(1.5 * quality - price, axis=1))
    week, product = np.indices(sold.shape).reshape(2, -1)
    table = {"transaction": week, "product": product, "price": price.ravel(), "count": sold.ravel()}
    return pd.DataFrame(table).sample(frac=0.9, random_state=0)


@pytest.mark.parametrize("attributes", [None, "price,product"])
def test_many_products_are_fitted_alike_with_few_hessians(attributes, monkeypatch):
    warnings.simplefilter("ignore")  # some products never sell
    choices = read_transactions(long_tail(60), attributes=attributes)
    expected = fit(choices, market_share=0.5)
    for module in (constants, likelihood):
        monkeypatch.setattr(module, "MANY_PARAMETERS", 10)
    products = []
    for module in (constants, contrasts):
        monkeypatch.setattr(module, "gram", lambda *given: products.append(1) or gram(*given))
    fitted = fit(choices, market_share=0.5)
    assert fitted.converged and len(products) <= 10
    assert fitted.log_likelihood == pytest.approx(expected.log_likelihood, abs=0.01)
    errors = {row.name: row.standard_error for row in expected.table if row.standard_error}
    assert {name: fitted.standard_errors[name] for name in errors} == pytest.approx(
        errors, rel=1e-3
    )
    assert [row.name for row in fitted.table if row.standard_error] == list(errors)


def test_the_slopes_of_the_odds_of_buying_are_their_derivatives():
    choices = read_transactions(long_tail(5)[["transaction", "product", "count"]])
    utilities, step = np.random.default_rng(0).normal(size=(2, choices.starts[-1]))
    ends = [full_range_log_odds(choices, utilities + size * step) for size in (-1e-6, 1e-6)]
    assert log_odds_slopes(choices, utilities) @ step == pytest.approx(np.diff(ends)[0] / 2e-6)
