"""Python takes what people pass, and anything else is an `InputError`."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from assortium import Constraints, InputError, Instance, Limit, read, read_constraints, solve
from assortium.problem.constraints import compile_rules

PRODUCTS = {"tea": 2, "coffee": 3, "juice": 5}
TINY = Instance.from_rankings(PRODUCTS, [["tea"], ["coffee", "juice"], ["juice", "tea"]])
ODD = [
    *(None, 3, -1, 2.5, np.nan, 10**400, True, 1j, "x", "", "a\0b", b"x", object(), int, Path()),
    *([], [None], [[1], [2, 3]], [pd.NA], {"x"}, {"x": "y"}, {1: None}, pd.NA, np.array(3)),
    *(np.zeros((2, 2, 2)), pd.Series(["tea", None]), pd.DataFrame(), pd.DataFrame({"tea": [[1]]})),
]


def compiled(**keys):
    return compile_rules(TINY.products, constraints=Constraints(**keys))


CALLS = [
    (Instance.from_rankings, {"products": PRODUCTS, "rankings": [[]], "weights": [1], "cutoff": 1}),
    (Instance.from_utilities, {"products": [1], "utilities": [[1]], "none": 0, "threshold": 0}),
    (TINY.evaluate, {"assortment": ["tea"]}),
    (TINY.subset, {"keep": [True, False, True]}),
    (compiled, {"include": ["tea"], "exclude": [], "limits": []}),
    (lambda **keys: compiled(limits=keys), {"products": ["tea"], "sum": None, "max": 1}),
    (lambda **keys: compile_rules(TINY.products, **keys), {"constraints": {}, "size": 1}),
    (read, {"products": "products.csv", "rankings": "rankings.csv", "column": {}, "cutoff": 1}),
    (read, {"utilities": pd.DataFrame({"a": [1]}), "scale": 1, "choice": "logit", "decimal": "."}),
    (
        read,
        {
            "partworths": pd.DataFrame({"a": [1], "b": [0]}),
            "design": {"attributes": {"x": "a"}, "no_purchase": "b"},
            "encoding": "cp1251",
        },
    ),
]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("function", "arguments"), CALLS)
def test_no_argument_ends_in_a_raw_exception(function, arguments, shop):
    function(**arguments)
    for key in arguments:
        with pytest.raises(InputError):
            function(**arguments | {key: object()})
        for value in ODD:
            with suppress(InputError):
                function(**arguments | {key: value})


@pytest.mark.parametrize("names", [list, tuple, set, iter, np.array, pd.Series, pd.Index])
def test_constraints_take_any_collection_of_names(names):
    limit = Limit(products=names(["tea", "coffee"]), max=0)
    for rules in (Constraints(exclude=names(["tea", "coffee"])), Constraints(limits=[limit])):
        assert [solve(TINY, min_size=size, constraints=rules).revenue for size in (1, 2)] == [
            pytest.approx(10 / 3),
            None,
        ]


def test_constraints_may_be_a_dict_or_a_path(shop):
    Path("rules.yaml").write_text("exclude: juice\nlimits: {sum: revenue, max: 4}")
    as_dict = {"exclude": "juice", "limits": [{"sum": "revenue", "max": 4}]}
    for rules in (as_dict, "rules.yaml", Path("rules.yaml"), read_constraints("rules.yaml")):
        assert solve(TINY, constraints=rules).assortment == ["tea"]
    with pytest.raises(InputError, match="did you mean 'exclude'"):
        solve(TINY, constraints={"excludes": ["tea"]})


def test_missing_values_pad_a_ranking_but_a_set_has_no_order():
    padded = Instance.from_rankings(PRODUCTS, [["juice", pd.NA, None, np.nan]])
    assert padded.rankings.items.tolist() == [2]
    with pytest.raises(InputError, match="must be a list of products, not this set"):
        Instance.from_rankings(PRODUCTS, [{"tea", "juice"}])
