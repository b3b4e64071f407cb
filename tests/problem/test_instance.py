import numpy as np
import pandas as pd
import pytest

import assortium
from assortium import Constraints, InputError, Instance, Limit, SolverError, solve
from assortium.problem.rankings import Rankings
from assortium.solvers import solve as solve_module
from assortium.solvers.task import Outcome

PRODUCTS = {"tea": 2, "coffee": 3, "juice": 5}
RANKINGS, WEIGHTS = [["tea"], ["coffee", "juice"], ["juice", "tea"], []], [4, 3, 1, 2]
TINY = Instance.from_rankings(PRODUCTS, RANKINGS, WEIGHTS)


def test_every_public_name_exists():
    assert all(getattr(assortium, name).__name__ == name for name in assortium.__all__)


def test_evaluation_counts_customers_who_buy_nothing():
    found = TINY.evaluate(["juice", "tea"])
    assert found.revenue == pytest.approx(2.8)
    assert found.shares == pytest.approx({"tea": 0.4, "juice": 0.4})
    assert found.no_purchase_share == pytest.approx(0.2)


def test_lists_arrays_and_frames_give_one_instance():
    frame = pd.DataFrame({"product": list(PRODUCTS), "revenue": PRODUCTS.values()})
    table = pd.DataFrame(
        [[*row, None, None][:2] for row in RANKINGS], columns=["rank_1", "rank_2"]
    ).assign(weight=WEIGHTS)
    utilities = np.array([[1, -1, 0], [0, 2, 1], [1, -5, 2], [0, 0, 0]])
    shifted = pd.DataFrame(utilities + 7, columns=list(PRODUCTS)).assign(none=7, weight=WEIGHTS)
    for instance in (
        Instance.from_rankings(frame, table),
        Instance.from_rankings(
            [2, 3, 5], pd.DataFrame([[0, None], [1, 2], [2, 0], [None, None]]), WEIGHTS
        ),
        Instance.from_rankings(PRODUCTS, table.set_axis([0, 1, "weight"], axis=1)),
        Instance.from_utilities(PRODUCTS, utilities, WEIGHTS),
        Instance.from_utilities(frame, shifted.iloc[:, ::-1]),
    ):
        assert instance.rankings.items.tolist() == [0, 1, 2, 2, 0]
        assert instance.weights == pytest.approx([0.4, 0.3, 0.1, 0.2])


@pytest.mark.parametrize("cutoff", [None, 1, 3])
def test_ties_go_to_the_product_listed_first(cutoff):
    utility = np.random.default_rng(0).integers(-3, 4, (200, 40)).astype(float)
    starts, items = Rankings.from_utilities(utility, cutoff)
    for row, begin, end in zip(utility, starts, starts[1:], strict=False):
        assert (
            items[begin:end].tolist()
            == sorted(np.flatnonzero(row > 0), key=lambda i: -row[i])[:cutoff]
        )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((PRODUCTS, [["tee"]]), r"rankings\[0\]: unknown product 'tee' \(did you mean 'tea'"),
        ((PRODUCTS, [[], ["tea", "tea"]]), r"rankings\[1\].*twice"),
        ((PRODUCTS, ["tea"]), "must be a list"),
        ((PRODUCTS, [["tea"]], [-1]), "negative"),
        ((PRODUCTS, [["tea"]], [0]), "every weight is zero"),
        ((PRODUCTS, []), "no customers"),
        (({"tea": np.nan}, [[]]), "not a finite number"),
    ],
)
def test_bad_instances(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance.from_rankings(*arguments)


@pytest.mark.parametrize(
    "options",
    [
        {"size": 1, "max_size": 2},
        {"max_size": -1},
        {"method": "bb"},
        {"gap": 2},
        {"threads": 0},
        {"time_limit": -1},
    ],
)
def test_bad_options(options):
    with pytest.raises(InputError):
        solve(TINY, **options)


def test_reach_as_the_objective():
    result = solve(TINY, max_size=1, objective="reach")
    assert (result.assortment, result.reach, result.bound) == (
        ["tea"],
        pytest.approx(0.5),
        pytest.approx(0.5),
    )
    assert result.revenue == pytest.approx(1.0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 4}, "this rule cannot hold: size exactly 4"),
        (
            {"constraints": Constraints(include=["tea"], limits=[Limit(sum="revenue", min=11)])},
            "this rule cannot hold: limit 1 (sum of revenue at least 11)",
        ),
        (
            {
                "max_size": 1,
                "constraints": Constraints(include=["tea", "juice"], exclude=["coffee"]),
            },
            "these rules cannot all hold: size at most 1; include tea, juice",
        ),
    ],
)
def test_infeasible_rules_are_named(options, message):
    result = solve(TINY, **options)
    assert (result.status, result.revenue, result.message) == ("infeasible", None, message)


@pytest.mark.parametrize(
    ("offered", "bound", "message"),
    [([1, 1, 1], 9, "breaks a rule"), ([1, 0, 1], 2, "below the"), ([1, 0, 0], 2.8, "proved only")],
)
def test_a_method_is_not_taken_at_its_word(offered, bound, message, monkeypatch):
    outcome = Outcome("optimal", np.array(offered, dtype=bool), bound)
    monkeypatch.setattr(solve_module, "load_method", lambda *_: lambda task: outcome)
    with pytest.raises(SolverError, match=message):
        solve(TINY, max_size=2)
