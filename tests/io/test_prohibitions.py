import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import seeds

import assortium
from assortium import InputError
from assortium.io.designs import read_design
from assortium.models import prohibitions
from assortium.models.prohibitions import Allowed

SHARED = {"wifi": ["yes", "no"], "gps": ["yes", "no"], "price": {"10": 10, "20": 20}}


def test_the_count_and_the_list_agree_with_enumeration():
    for rng in map(np.random.default_rng, range(seeds(200))):
        sizes = rng.integers(1, 5, rng.integers(1, 7)).tolist()
        rules = [
            frozenset((at, rng.integers(sizes[at])) for at in rng.permutation(len(sizes))[:length])
            for length in rng.choice([1, 2, 2, 2, 2, 3, 3], rng.integers(1, 12))
        ]
        every = itertools.product(*map(range, sizes))
        left = [list(each) for each in every if not any(r <= {*enumerate(each)} for r in rules)]
        allowed = Allowed(sizes, rules)
        assert allowed.count == len(left)
        assert not left or allowed.chosen.T.tolist() == left


@pytest.mark.parametrize("choice", ["first", "logit"])
def test_a_prohibition_is_the_design_without_those_candidates(choice):
    columns = ["wifi=yes", "wifi=no", "gps=yes", "gps=no", "10", "20", "none"]
    worths = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 7)), columns=columns)
    design = {"attributes": SHARED, "no_purchase": "none"}
    prohibit = [["wifi=yes", 10], {"wifi": "no", "gps": "no", "price": 20}]
    whole = assortium.read(partworths=worths, design=design, choice=choice)
    left = assortium.read(partworths=worths, design=design | {"prohibit": prohibit}, choice=choice)
    gone = {"wifi=yes+gps=yes+10", "wifi=yes+gps=no+10", "wifi=no+gps=no+20"}
    assert left.products.names == tuple(name for name in whole.products.names if name not in gone)
    assert left.products.column("price") == ["20", "20", "10", "20", "10"]
    for pair in itertools.combinations(left.products.names, 2):
        assert left.evaluate(pair) == whole.evaluate(pair)


def test_a_candidate_is_named_by_its_levels_in_any_order():
    columns = ["wifi=yes", "wifi=no", "gps=yes", "gps=no", "10", "20", "none"]
    design = {"attributes": SHARED, "no_purchase": "none", "prohibit": [["wifi=yes", 10]]}
    worths = pd.DataFrame(np.eye(7), columns=columns)
    instance = assortium.read(partworths=worths, design=design)
    assert instance.evaluate(["20 + gps=no + wifi=yes"]).assortment == ["wifi=yes+gps=no+20"]
    with pytest.raises(InputError, match="the design prohibits it"):
        instance.evaluate(["wifi=yes+gps=no+10"])
    for name in ("wifi=no+20", "wifi=no+gps=no+10+20", "wifi=no+gps=no+10+red"):
        with pytest.raises(InputError, match="unknown product"):
            instance.evaluate([name])


def test_a_fitted_model_scores_only_what_is_left():
    model = assortium.ConditionalLogit({"price": -0.1, "size": 1.0})
    design = {"attributes": {"size": [1, 2], "price": {10: 10, 20: 20}}, "prohibit": [[2, 20]]}
    found = assortium.optimize(*assortium.apply_design(design, model), size=1)
    assert (found.assortment, found.revenue) == (["2+10"], pytest.approx(10 / (1 + np.exp(-1))))


@pytest.mark.parametrize("tied_to", [lambda at: at + 1, lambda at: 11], ids=["chain", "last"])
def test_a_design_of_a_trillion_that_leaves_ten(tied_to):
    attributes = {f"a{at}": [f"a{at}.{level}" for level in range(10)] for at in range(12)}
    prohibit = [
        [f"a{at}.{one}", f"a{tied_to(at)}.{other}"]
        for at in range(11)
        for one, other in itertools.permutations(range(10), 2)
    ]
    design = read_design({"attributes": attributes, "prohibit": prohibit})
    assert design.candidates().names[9] == "+".join(levels[9] for levels in attributes.values())
    assert design.count == 10
    with pytest.raises(InputError, match="990,000,000,000 combinations of levels are more than"):
        read_design({"attributes": attributes, "prohibit": prohibit[:1]})


def test_counting_gives_up_rather_than_hang(monkeypatch):
    monkeypatch.setattr(prohibitions, "MAX_PROHIBITION_STEPS", 5)
    with pytest.raises(InputError, match="link too many attributes"):
        read_design({"attributes": SHARED, "prohibit": [["wifi=no", "gps=no"]]})


@pytest.mark.parametrize(
    ("prohibit", "message"),
    [
        ("[[yes, 10]]", r"prohibit\[1\]: 'yes' is a level of several attributes.*gps=yes"),
        ("[[10], [wifi=yse]]", r"prohibit\[2\]: there is no level .*did you mean 'wifi=yes'"),
        ("[[10, 20]]", "both levels of 'price'"),
        ("[wifi=yes, 10]", "a prohibition is a list of levels"),
        ("[[]]", "give the names"),
        ("[[[10, 20], gps=no]]", "give the names"),
        ("[[10], [20]]", "every combination of levels is prohibited"),
    ],
)
def test_faults(shop, prohibit, message):
    text = "attributes: {wifi: [yes, no], gps: [yes, no], price: [10, 20]}\nprohibit: "
    Path("design.yaml").write_text(text + prohibit)
    with pytest.raises(InputError, match=f"design.yaml, line 2.*{message}"):
        read_design("design.yaml")
