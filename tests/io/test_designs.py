import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import DATA, needs_data

import assortium
from assortium import InputError, solve
from assortium.io.designs import read_design

pytestmark = [pytest.mark.usefixtures("shop"), pytest.mark.filterwarnings("error")]

LINEAR = """
attributes:
  brand: [a, b, {name: c, column: [a, b], times: -1}]
  size: [{name: small}, {name: large, column: large, revenue: -2}]
  price:
    - {name: p10, column: price, times: 10, revenue: 10}
    - {name: p20, column: price, times: 20, revenue: 20}
"""
WORTHS = "a,b,large,price\n0.3,-1,0.5,-0.1\n-1,-2,-0.25,-0.02\n"
SHARED = "attributes:\n  wifi: [yes, no]\n  gps: {yes: 5, no: 1}\n  case: [red]\n"
SHARED_WORTHS = "wifi=yes,wifi=no,gps=yes,gps=no,case=red\n1,0,-2,0,0\n-1,0,3,0,0\n"


def conjoint(design, worths=WORTHS, **options):
    Path("worths.csv").write_text(worths)
    Path("design.yaml").write_text(design)
    return assortium.read(partworths="worths.csv", design="design.yaml", **options)


def ranked(instance):
    starts, items = instance.rankings
    return [[instance.products.names[i] for i in row] for row in np.split(items, starts[1:-1])]


def utility(name, respondent):
    a, b, large, price = map(float, WORTHS.split()[respondent + 1].split(","))
    brand, size, cost = name.split("+")
    return {"a": a, "b": b, "c": -a - b}[brand] + large * (size == "large") + price * int(cost[1:])


def test_linear_price_reference_levels_and_effects_coding():
    instance = conjoint(LINEAR + "competitors: [[a, small, p10]]")
    names = instance.products.names
    assert instance.products.revenue[names.index("c+large+p20")] == 18
    for respondent, found in enumerate(ranked(instance)):
        rival = utility("a+small+p10", respondent)
        better = [name for name in names if utility(name, respondent) > rival]
        assert found == sorted(better, key=lambda name: -utility(name, respondent))


def test_a_threshold_is_met_by_a_sum_that_rounding_leaves_short():
    design = "attributes: {x: [a, b], y: [c]}"
    assert 0.1 + 0.7 < 0.8
    assert ranked(conjoint(design, "a,b,c\n0.1,0,0.7\n", threshold=0.8)) == [["a+c"]]


def test_under_logit_each_competitor_takes_a_share():
    worths = "a,b,large,price,none\n0.3,-1,0.5,-0.1,0.2\n-1,-2,-0.25,-0.02,-3\n"
    rivals = "competitors: [[a, small, p10], [b, large, {column: price, times: 15}]]\n"
    mixture = conjoint(LINEAR + rivals + "no_purchase: none", worths, choice="logit", scale=0.5)
    options = ["c+large+p20", "a+small+p10", "a+small+p10", "b+large+p15"]
    revenue = 0
    for respondent, none in enumerate([0.2, -3]):
        pull = np.exp(0.5 * np.array([*(utility(name, respondent) for name in options), none]))
        revenue += pull[:2] @ [18, 10] / pull.sum() / 2
    assert mixture.evaluate(options[:2]).revenue == pytest.approx(revenue)


@pytest.mark.parametrize("rival", ["[wifi=no, gps=no, red]", "{wifi: no, gps: no, case: red}"])
def test_a_shared_level_is_written_with_its_attribute(rival):
    instance = conjoint(f"{SHARED}competitors: [{rival}]", SHARED_WORTHS)
    assert ranked(instance) == [
        ["wifi=yes+gps=no+red"],
        ["wifi=no+gps=yes+red", "wifi=yes+gps=yes+red"],
    ]
    rules = {"exclude": ["wifi=no+gps=yes+red"], "limits": [{"count_by": "wifi", "max": 1}]}
    assert solve(instance, constraints=rules).revenue == 2.5


def test_a_design_may_be_a_dict_and_gives_candidates_by_itself():
    price = [{"name": cost, "column": "price", "times": cost, "revenue": cost} for cost in (1, 3)]
    given = {"attributes": {"size": [{"name": "small"}, "large"], "price": price}}
    design = read_design(given)
    assert design.candidates().column("size") == ["small", "small", "large", "large"]
    assert {key: each.tolist() for key, each in design.features().items()} == {
        "large": [0, 0, 1, 1],
        "price": [1, 3, 1, 3],
    }
    worths = pd.DataFrame({"large": [1.5], "price": [-1], "Leave": [-2]})
    instance = assortium.read(partworths=worths, design=given, column={"none": "leave"})
    assert ranked(instance) == [["large+1", "small+1", "large+3"]]


@pytest.mark.parametrize(
    ("design", "message"),
    [
        (SHARED + "competitors: [[yes, no, red]]", "'yes' is a level of several.*gps=yes"),
        (
            LINEAR + "competitors: [[a, small, price]]",
            "'price' is a column; name one of its levels",
        ),
        (LINEAR + "competitors: [[a, p10, p20]]", "one level of each attribute"),
        ("attributes: {x: [{name: a, times: 2}]}", r"x\[1\].times: there is no 'column'"),
        ("attributes: {x: [{column: a}]}", r"x\[1\].name: this key is required"),
        ("attributes: {x: [{name: a, colum: b}]}", "did you mean 'column'"),
        ("attributes: {x: [{name: a, revenue: 1.7e308}]}", "beyond the limit"),
        ("attributes: {x: []}", "it has no levels"),
    ],
)
def test_faults_in_levels(design, message):
    with pytest.raises(InputError, match=f"design.yaml, line .*{message}"):
        conjoint(design)


@needs_data("timbuk2/design.yaml")
def test_the_published_optima_of_the_timbuk2_respondents():
    folder = DATA / "timbuk2"
    instance = assortium.read(partworths=folder / "partworths.csv", design=folder / "design.yaml")
    optima = pd.read_csv(folder / "optima.csv").head(int(os.environ.get("ASSORTIUM_SEEDS", 2)))
    for size, revenue in zip(optima["size"], optima["revenue"], strict=True):
        result = solve(instance, size=size)
        assert (result.status, round(result.revenue, 4)) == ("optimal", revenue)
