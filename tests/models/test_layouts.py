"""Choice data in the layouts that people keep it in."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest

from assortium import InputError
from assortium.api.fit import fit
from assortium.formats.text import Spelling
from assortium.io.choices import bulk
from assortium.io.choices.options import ChoiceOptions
from assortium.io.choices.reading import read_transactions

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NAMES = np.array(["tea", "iced coffee", "juice"])


def visits(seed):
    """A long table in which some products are not available, and some customers leave."""
    rng, shape = np.random.default_rng(seed), (120, 3)
    price, cup = rng.integers(10, 40, shape) / 10, rng.choice(["big", "small"], shape)
    available = rng.random(shape) < 0.8
    utility = np.where(available, [2, 2.5, 1.5] - price + (cup == "big"), -np.inf)
    pick = (np.c_[utility, np.zeros(120)] + rng.gumbel(size=(120, 4))).argmax(axis=1)
    visit, product = np.indices(shape).reshape(2, -1)
    columns = {"transaction": visit, "product": NAMES[product], "price": price.ravel()}
    columns |= {"cup": cup.ravel(), "available": available.ravel() * 1}
    return pd.DataFrame(columns | {"chosen": (pick[visit] == product) * 1})


def widened(table, form="{stem}.{name}", nothing=None):
    wide = table.pivot(index="transaction", columns="product").drop(columns="chosen")
    wide = wide.set_axis([form.format(stem=stem, name=name) for stem, name in wide], axis=1)
    bought = table[table.chosen == 1].set_index("transaction")["product"]
    return wide.assign(chosen=bought.reindex(wide.index, fill_value=nothing)).reset_index(drop=True)


def blanked(table):
    return table.assign(**{n: table[n].where(table.available == 1) for n in ("price", "cup")})


def with_none_rows(table):
    left = 1 - table.groupby("transaction").chosen.sum()
    return pd.concat([table, left.reset_index().assign(product="walked out")], ignore_index=True)


def by_name(table):
    bought = table[table.chosen == 1].set_index("transaction")["product"]
    return table.assign(chosen=table.transaction.map(bought))


OWN = {"product": "SKU", "chosen": "Picked", "available": "In Stock"}
LAYOUTS = {
    "shuffled": (lambda t: t.sample(frac=1, random_state=0).iloc[:, ::-1], {}),
    "blank where unavailable": (blanked, {}),
    "own headings": (lambda t: t.rename(columns=OWN), {"column": OWN}),
    "respelled": (lambda t: t.rename(columns=str.upper), {}),
    "words": (
        lambda t: t.assign(
            chosen=t.chosen == 1, available=t.available.map(["no", "yes"].__getitem__)
        ),
        {},
    ),
    "two-column key": (
        lambda t: t.assign(day=t.transaction // 7, till=t.transaction % 7).drop(
            columns="transaction"
        ),
        {"column": ["transaction=day", "transaction=till"]},
    ),
    "no-purchase rows": (with_none_rows, {"no_purchase": "walked out"}),
    "marked no-purchase rows": (
        lambda t: with_none_rows(t).assign(out=lambda t: t["product"] == "walked out"),
        {"column": {"none": "out"}},
    ),
    "counts": (
        lambda t: with_none_rows(t).rename(columns={"chosen": "count"}),
        {"no_purchase": "walked out"},
    ),
    "chosen by name": (by_name, {}),
    "wide": (widened, {}),
    "wide with underscores": (lambda t: widened(t, "{stem}_{name}", "-"), {"no_purchase": "-"}),
    "wide, name first": (lambda t: widened(t, "{name} {stem}").rename(columns=str.title), {}),
    "wide with blanks": (lambda t: widened(blanked(t).drop(columns="available")).assign(id=1), {}),
    "wide with own stem": (
        lambda t: widened(t.rename(columns={"available": "av"})),
        {"column": "available=av"},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_one_fit_as_file_and_as_dataframe(layout, tmp_path):
    change, options = LAYOUTS[layout]
    table, attributes = visits(0), "price,cup,product"
    expected = fit(table[table.available == 1].drop(columns="available"), attributes=attributes)
    change(table).to_csv(tmp_path / "sales.csv", index=False)
    change(table).to_csv(tmp_path / "sales.csv.gz", index=False, sep=";", decimal=",")
    for source in (change(table), tmp_path / "sales.csv", tmp_path / "sales.csv.gz"):
        fitted = fit(source, attributes=attributes, **options)
        assert fitted.coefficients == pytest.approx(expected.coefficients, abs=1e-7)
        assert fitted.standard_errors == pytest.approx(expected.standard_errors, abs=1e-7)
        assert fitted.log_likelihood == pytest.approx(expected.log_likelihood)


@pytest.mark.parametrize("attributes", [None, "price,product"])
def test_counts_are_copies_and_weights_are_not(attributes):
    table = visits(1).drop(columns=["cup"] if attributes else ["cup", "price"])
    times = 1 + table.transaction % 3
    copies = [
        table[times > copy].assign(transaction=lambda t, c=copy: t.transaction + 1000 * c)
        for copy in range(3)
    ]
    expected = fit(pd.concat(copies), attributes=attributes)
    wide = widened(table).assign(count=1 + np.arange(120) % 3)
    for source in (table.assign(count=times), wide):
        counted = fit(source, attributes=attributes)
        assert counted.coefficients == pytest.approx(expected.coefficients, abs=1e-7)
        assert counted.standard_errors == pytest.approx(expected.standard_errors, abs=1e-7)
        assert counted.transactions == 240
    small, large = (fit(table.assign(Weight=times * k), attributes=attributes) for k in (1, 1e6))
    assert small.coefficients == pytest.approx(expected.coefficients, abs=1e-7)
    assert small.errors == "robust" and small.bic == pytest.approx(large.bic)
    assert small.standard_errors == pytest.approx(large.standard_errors, rel=1e-6)
    assert all(small.standard_errors[n] > error for n, error in expected.standard_errors.items())


@pytest.mark.parametrize("role", ["weight", "count"])
def test_a_products_own_weight_or_count_is_not_taken_for_the_role(role):
    table = visits(2).drop(columns="cup")
    expected = fit(table, attributes="price,product")
    renamed = fit(table.rename(columns={"price": role}), attributes=[role, "product"])
    assert renamed.log_likelihood == expected.log_likelihood
    with pytest.warns(UserWarning, match=f"not using the numeric columns '{role}'"):
        passed = fit(table.assign(**{role: table.price}), attributes="price,product")
    assert passed.coefficients == expected.coefficients
    with pytest.raises(InputError, match=f"has more than one {role}"):
        fit(table, column={role: "price"})


def test_what_is_guessed_is_said():
    table = visits(3).drop(columns="cup")
    with pytest.warns(UserWarning, match="taking 'None' for no purchase"):
        assert read_transactions(widened(table, nothing="None"), attributes="price").no_purchases
    wide = widened(table.drop(columns="available"))
    with pytest.warns(UserWarning, match="taking 'cola' for products that nobody chose"):
        choices = read_transactions(wide.assign(**{"price.cola": 9}), attributes="price")
    assert "4 products" in choices.summary
    with pytest.warns(UserWarning, match=r"taking 'Tea\.' and 'tea' for two kinds of product"):
        read_transactions(
            table.assign(product=["Tea.", *table["product"][1:]], available=1), attributes="price"
        )
    rows = with_none_rows(table.drop(columns=["price", "available"])).replace("walked out", "none")
    with pytest.warns(UserWarning, match="taking 'none' for a product.*--no-purchase"):
        read_transactions(rows)


LONG = "transaction,product,chosen"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (f"{LONG} 1,a,1 1,b,1", {}, "row 3, column 'chosen': transaction '1' has a second choice"),
        (f"{LONG} 1,a,1 1,a,0", {}, "row 3, column 'product': transaction '1' offers 'a' twice"),
        (f"{LONG} #N/A,a,1", {}, "row 2, column 'transaction': '#N/A' stands for a lost value"),
        (f"{LONG} 1,a,maybe", {}, "row 2, column 'chosen': expected 0 or 1, not 'maybe'"),
        (f"{LONG} 1,a,0", {}, "no product is ever chosen"),
        (f"{LONG} 1,a,1", {"no_purchase": "A"}, "'A' never occurs.*did you mean 'a'"),
        (f"{LONG} 1,a,1 2,a,1", {"market_share": 0.5}, "only the product that was bought"),
        (f"{LONG} 1,a,1 2,a,0", {"market_share": 0.5}, "drop --market-share"),
        (f"{LONG},available 1,a,1,0 1,b,0,1", {}, "row 2.*chooses what is not available"),
        (f"{LONG},price 1,a,1,2 1,b,0,", {"attributes": "price"}, "row 3, column 'price'.*missing"),
        (f"{LONG},x 1,a,1,2 1,b,0,3+", {"attributes": "x"}, "row 3, column 'x'.*--categorical"),
        (f"{LONG},price 1,a,1,2", {"attributes": "prize"}, "no column 'prize'.*mean 'price'"),
        (f"{LONG} 1,a,1", {"column": "respondent=id"}, "respondent=id: there is no such column"),
        ("task,chosen,x 1,1,2 1,0,3", {"attributes": "x"}, "--column transaction=HEADING"),
        ("transaction,chosen,x 1,1,2 1,0,3", {}, "--column product=HEADING.*--attributes"),
        ("transaction,product,pick 1,a,1", {}, "--column chosen=HEADING"),
        ("chosen,x.a,x.b a,1,2 c,1,2 b,2,1", {"attributes": "x"}, "row 3.*'c' has no column"),
        ("chosen,x.a,x.b a,,2 b,1,2", {"attributes": "x"}, "row 2.*not available: 'a'"),
        ("chosen,x.a,x.b a,1,2 b,1,2", {"attributes": "y"}, "no column 'y' or 'y.a'"),
    ],
)
def test_faults_name_the_place_and_the_cure(text, options, message, tmp_path):
    (tmp_path / "sales.csv").write_text(text.replace(" ", "\n"))
    with pytest.raises(InputError, match=message):
        fit(tmp_path / "sales.csv", **options)


@pytest.mark.parametrize("column", ["transaction", "product", "chosen"])
@pytest.mark.parametrize("lost", [np.nan, None, pd.NA])
def test_a_missing_value_in_a_dataframe_is_refused(column, lost):
    table = pd.read_csv(io.StringIO(f"{LONG}\n1,a,1\n1,b,0\n2,a,0")).astype(object)
    table.loc[1, column] = lost
    for source in (table, table.to_dict("list")):
        with pytest.raises(InputError, match=f"index 1, column '{column}': the value is missing"):
            fit(source)


def test_choices_that_are_read_once_serve_several_fits():
    table = visits(4).drop(columns="cup")
    choices = read_transactions(table, attributes="price,product")
    assert fit(choices).coefficients == fit(table, attributes="price,product").coefficients
    assert list(fit(choices, attributes="price,constant").coefficients) == ["price", "constant"]
    with pytest.raises(InputError, match="read without the attribute 'cup'"):
        fit(choices, attributes="cup")


def outcome(source, **options):
    with warnings.catch_warnings(record=True, action="always") as said:
        try:
            fitted = fit(source, attributes="price,cup,product", **options)
            found = np.round([*fitted.coefficients.values(), fitted.log_likelihood], 9).tolist()
        except InputError as error:
            found = str(error)
    return found, [str(each.message) for each in said]


EDITS = {
    "plain": lambda text: text,
    "windows": lambda text: text.replace("\n", "\r\n").rstrip(),
    "padded ids": lambda text: text.replace("\n7,", "\n06,"),
    "second choice": lambda text: text + "119,cola,1,big,1,1\n119,milk,1,big,1,1\n",
    "blank line": lambda text: text + "\n119,cola,1,big,1,1\n119,milk,1,big,1,1\n",
    "missing": lambda text: text + "120,tea,,big,1,1\n",
    "nan": lambda text: text + "120,tea,nan,big,1,1\n",
    "infinite": lambda text: text + "120,tea,inf,big,1,1\n",
    "word": lambda text: text + "120,tea,True,big,1,1\n",
    "currency": lambda text: text + "120,tea,$2,big,1,1\n",
    "price alone": lambda text: text + ",,2,,,\n",
    "stray cell": lambda text: text + "120,tea,2,5,big,1,1\n120,juice,2,big,1\n",
    "all rows longer": lambda text: text.replace(",chosen", "", 1).replace("available", "chosen"),
    "title": lambda text: "Sales,,,,,\n" + text,
    "repeated header": lambda text: text + text.partition("\n")[0] + "\n",
    "repeated heading": lambda text: text.replace("available", "price"),
}


@pytest.mark.parametrize("edit", EDITS)
def test_the_short_cut_for_large_tables_changes_nothing(edit, tmp_path, monkeypatch):
    (path := tmp_path / "sales.csv").write_bytes(
        EDITS[edit](visits(5).to_csv(index=False)).encode()
    )
    sources = [path, visits(5).sample(frac=1, random_state=0), blanked(visits(5))]
    sources = sources if edit == "plain" else sources[:1]
    expected = list(map(outcome, sources))
    monkeypatch.setattr(bulk, "LEAST_ROWS", 10)
    assert list(map(outcome, sources)) == expected
    if edit in ("plain", "windows", "second choice"):
        assert bulk.read_in_bulk(path, ["chosen"], ChoiceOptions("price"), Spelling())
