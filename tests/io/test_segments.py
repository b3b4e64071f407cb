"""Segments and counts of identical customers, in every layout."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import assortium
from assortium import InputError, InputWarning, Instance
from assortium.io.store import load_instance, save_instance

pytestmark = [pytest.mark.usefixtures("shop"), pytest.mark.filterwarnings("error")]

PRODUCTS = {"products": {"a": 1, "b": 1}}
DESIGN = {"design": {"attributes": {"x": {"a": 1, "b": 1}}, "no_purchase": "none"}}
SCORES = "id,zone,n,a,b\n1,10,3,1,0\n\n2,2,1,0,1\nid,zone,n,a,b\n3,,2,0,0\n4,10,4,0,1\n"
RANKS = SCORES.replace(",0", ",").replace("3,,2,,", "3,,2,,1")
# In each, customers of the zones 10, 2, none and 10, who stand for 3, 1, 2 and 4. Only the first
# would buy a.
LAYOUTS = {
    "wide": ("rankings", PRODUCTS, "zone,n,rank_1\n10,3,a\n2,1,b\n\n,2,\n10,4,b\n"),
    "long": (
        "rankings",
        PRODUCTS,
        "customer,product,rank,zone,n\nk,b,2,10,3\nj,b,1,2,1\nk,a,1,10,3\ni,b,1,,2\nh,b,1,10,4\n",
    ),
    "ranks": ("ranks", PRODUCTS, RANKS),
    "ranks alone": ("ranks", {}, RANKS),
    "utilities": ("utilities", PRODUCTS, SCORES),
    "utilities alone": ("utilities", {}, SCORES),
    "partworths": (
        "partworths",
        DESIGN,
        "zone,n,a,b,none\n10,3,1,0,0\n2,1,0,1,0\n,2,0,0,0\n10,4,0,1,0\n",
    ),
}


def labels(problem):
    return [problem.segments.names[code] for code in problem.segments.codes]


@pytest.mark.parametrize("way", ["named", "headed", "frame"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_numeric_segment_follows_its_rows_and_is_no_product(layout, way):
    kind, others, text = LAYOUTS[layout]
    source, named = Path("customers.csv"), {"segment": "Zone"}
    source.write_text(text.replace("zone", "Segment") if way == "headed" else text)
    if way == "frame":
        source.write_text(text.replace("\nid,zone,n,a,b", ""))
        source = pd.read_csv(source)
    options = {kind: source, "column": "count=n", **others, **({} if way == "headed" else named)}
    instance = assortium.read(**options)
    assert instance.products.names == ("a", "b")
    assert labels(instance) == ["10", "2", "(blank)", "10"]
    found = assortium.evaluate(instance, ["a"], compare=False).segments
    assert [(each.name, each.customers, each.reach) for each in found] == [
        ("2", 1, 0),
        ("10", 7, pytest.approx(3 / 7)),
        ("(blank)", 2, 0),
    ]
    if kind in ("utilities", "partworths"):
        assert labels(assortium.read(**options, choice="logit")) == labels(instance)


def test_a_survey_export_names_its_segment_by_code_or_wording():
    Path("survey.csv").write_text(
        "ResponseId,Q1,Q2_1,Q2_2\nResponse ID,Your age,Do you like - a,Do you like - b\n"
        + ",".join(['"{""ImportId"":""x""}"'] * 4)
        + "\nR1,30,1,0\nR2,40,0,1\n"
    )
    for segment in ("Q1", "your age"):
        for products in (PRODUCTS, {}):
            instance = assortium.read(utilities="survey.csv", segment=segment, **products)
            assert (instance.products.names, labels(instance)) == (("a", "b"), ["30", "40"])


def test_segments_survive_subsets_new_weights_and_storage():
    table = pd.DataFrame({"rank_1": ["a", "b", "a"], "segment": ["x", "y", "z"]}, index=[5, 6, 7])
    assert labels(Instance.from_rankings(PRODUCTS["products"], table, [1, 2, 3])) == list("xyz")
    given = pd.Series(["q", "p", None], index=[7, 6, 5], name="zone")
    instance = Instance.from_rankings(PRODUCTS["products"], table, segment=given)
    save_instance("kept.npz", instance.subset(np.array([True, False, True])))
    stored = load_instance("kept.npz")
    assert (stored.segments.column, labels(stored)) == ("zone", ["(blank)", "q"])


def test_preflib_counts_are_customers():
    Path("votes.soi").write_text("# ALTERNATIVE NAME 1: a\n# ALTERNATIVE NAME 2: b\n5: 1\n2: 2\n")
    assert assortium.read(rankings="votes.soi").counts.tolist() == [5, 2]
    with pytest.raises(InputError, match="no column to give segments"):
        assortium.read(rankings="votes.soi", segment="zone")


def test_a_product_may_be_called_segment():
    table = pd.DataFrame({"segment": [1, 0], "b": [0, 1]})
    assert assortium.read(products={"segment": 1, "b": 1}, utilities=table).segments is None


def test_a_segment_column_that_nobody_asked_for_refuses_nothing():
    table = pd.DataFrame({"rank_1": "a", "segment": range(1001)})
    with pytest.warns(InputWarning, match="no results by segment.*1,001 segments"):
        assert assortium.read(rankings=table, **PRODUCTS).segments is None


@pytest.mark.parametrize(
    ("kind", "text", "options", "message"),
    [
        ("utilities", "zone,a,b\nx,1,0\n", {"segment": "zoen"}, "no such column.*'zone'"),
        ("utilities", "zone,a,b\nx,1,0\n", {"segment": "a"}, "already in use"),
        ("utilities", "n,a,b\n1.5,1,0\n", {"column": "count=n"}, "row 2.*not a number of cust"),
        (
            "rankings",
            "customer,product,rank,zone\nk,a,1,x\nk,b,2,y\n",
            {"segment": "zone"},
            "row 3, column 'zone': this customer has another segment in row 2",
        ),
    ],
)
def test_faults(kind, text, options, message):
    Path("customers.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        assortium.read(**{kind: "customers.csv"}, **PRODUCTS, **options)
