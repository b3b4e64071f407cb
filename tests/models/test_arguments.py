"""What people pass from Python."""

import numpy as np
import pandas as pd
import pytest

import assortium as a
from assortium.api.fit import fit
from assortium.models.attributes import ConditionalLogit
from assortium.problem.products import Products

SALES = {"transaction": [1, 1, 2, 2, 3], "product": list("ababa"), "chosen": [1, 0, 0, 1, 0]}
CALLS = [
    (a.MNL, {"utilities": [1, 2], "products": ["a", "b"]}),
    (a.MixedMNL, {"shares": [1], "utilities": [[1, 2]], "products": ["a", "b"]}),
    (
        a.RandomCoefficients,
        {"features": [[1], [2]], "mean": [1], "std": [1], "products": ["a", "b"]},
    ),
    (a.NestedLogit, {"utilities": {"a": 1}, "nests": [(["a"], 0.5)]}),
    (a.Probit, {"utilities": [1, 2], "std": [1, 1], "correlation": np.eye(2)}),
    (a.Exponomial, {"utilities": [1, 2], "rate": 2}),
    (a.MarkovChain, {"arrivals": [0.5, 0.2], "transitions": np.zeros((2, 2))}),
    (a.Mallows, {"order": ["a", "b"], "theta": 1, "products": ["a", "b"]}),
    (a.RankCutoff, {"model": a.MNL([1]), "cutoff": 1}),
    (a.UtilityFunction, {"function": print, "products": ["a"]}),
    (ConditionalLogit, {"coefficients": {"x": 1}, "shares": [1], "ranges": {"x": [0, 1]}}),
    (fit, {"transactions": SALES, "attributes": None, "categorical": None, "classes": 1}),
    (fit, {"transactions": SALES, "market_share": None, "column": None, "no_purchase": None}),
    (fit, {"transactions": SALES, "holdout": 0, "starts": 1, "seed": 0, "decimal": None}),
]
WRONG = ["text", object(), 1j, float("nan"), pd.NA, {"x": object()}, b"bytes"]


@pytest.mark.parametrize(("call", "arguments"), CALLS)
def test_an_argument_of_the_wrong_type_is_an_input_error(call, arguments):
    call(**arguments)
    for name in arguments:
        for wrong in WRONG:
            if name == "products" and isinstance(wrong, dict):
                continue  # its keys are names
            with pytest.raises(a.InputError):
                call(**arguments | {name: wrong})


def test_random_coefficients_go_by_a_dataframes_labels():
    features = pd.DataFrame({"price": [3, 1], "size": [0, 1]}, index=["coffee", "tea"])
    mean, std = pd.Series({"size": 2, "price": -1}), {"size": 0, "price": 0}
    products = Products.of({"tea": 1, "coffee": 1})
    for table in (features, features.rename_axis("Product").reset_index()):
        model = a.RandomCoefficients(table, mean, std=std)
        drawn = model.draw_mixture(products, np.random.default_rng(0), 2)
        assert drawn.utilities.tolist() == [[1, -3], [1, -3]]
    assert a.RandomCoefficients(features.reset_index(drop=True), [1, 1], std=1).names is None
    with pytest.raises(a.InputError, match="disagree about 'cost'"):
        a.RandomCoefficients(features, mean.rename({"price": "cost"}), std=1)


def test_other_models_go_by_labels_too():
    names = ["b", "a"]
    classes = pd.DataFrame([[1, 2], [3, 4]], columns=names)
    mixture = a.MixedMNL([0.3, 0.7], classes).mixture(Products.of({"a": 1, "b": 1}))
    assert mixture.utilities.tolist() == [[2, 1], [4, 3]]
    square = pd.DataFrame([[0.4, 0.1], [0.1, 0.2]], index=names, columns=names)
    ordered, first = [[0.2, 0.1], [0.1, 0.4]], {"a": 0.5, "b": 0.2}
    assert (a.MarkovChain(first, square).table == a.MarkovChain(first, ordered).table).all()
    assert (
        a.Probit(first, covariance=square).factor == a.Probit(first, covariance=ordered).factor
    ).all()


def test_only_finite_logit_mixtures_claim_to_be_one():
    products, mnl = Products.of({"b": 1}), a.MNL({"a": 1, "b": 2})
    assert mnl.mixture(products).utilities.tolist() == [[2]]
    assert a.RankCutoff(mnl, 1).mixture(products) is None
    assert a.Probit({"b": 1}).mixture(products) is None
    with pytest.raises(a.InputError, match="parameters for 2 products, not 1"):
        a.MNL([1, 2]).mixture(products)
