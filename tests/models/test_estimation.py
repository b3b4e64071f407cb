import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from statsmodels.discrete.conditional_models import ConditionalLogit

from assortium import fit_mnl
from assortium.experiments.generator import assign_revenues, simulate_transactions

pytestmark = pytest.mark.filterwarnings("ignore::assortium.errors.InputWarning")


def records(*visits):
    """Each visit is the products offered and the one bought, as letters."""
    rows = [
        (t, name, int(name == bought))
        for t, (offered, bought) in enumerate(visits)
        for name in offered
    ]
    return pd.DataFrame(rows, columns=["transaction", "product", "chosen"])


def test_agrees_with_conditional_logit():
    rng, visits = np.random.default_rng(0), []
    for _ in range(300):
        offered = list(rng.permutation(4)[: rng.integers(1, 5)])
        best = np.argmax(
            np.append(np.array([0.5, -0.5, 1, 0])[offered], 0) + rng.gumbel(size=len(offered) + 1)
        )
        visits.append(
            (["abcd"[i] for i in offered] + ["-"], [*("abcd"[i] for i in offered), "-"][best])
        )
    table = records(*visits)
    design = pd.get_dummies(table["product"]).drop(columns="-").astype(float)
    theirs = ConditionalLogit(table.chosen, design, groups=table.transaction).fit(
        method="newton", disp=False
    )
    for ours in (fit_mnl(table, no_purchase="-"), fit_mnl(table[table["product"] != "-"])):
        assert ours.converged
        assert ours.utilities == pytest.approx(theirs.params.to_dict(), abs=1e-6)
        assert ours.standard_errors == pytest.approx(theirs.bse.to_dict(), rel=1e-4)
        assert ours.log_likelihood == pytest.approx(theirs.llf)


def test_products_without_a_finite_estimate_are_held_and_reported():
    fitted = fit_mnl(records(("an", "a"), ("a", "a"), ("an", ""), ("aw", "w"), ("w", "w")))
    assert (fitted.never_chosen, fitted.always_chosen) == (["n"], ["w"])
    assert fitted.utilities == pytest.approx({"a": np.log(2), "n": -20, "w": 20}, abs=1e-6)
    assert fitted.standard_errors["n"] is None and fitted.standard_errors["a"] > 0
    assert fitted.converged


def test_a_group_that_never_loses_to_no_purchase_keeps_its_own_odds():
    fitted = fit_mnl(records(("ab", "a"), ("ab", "b"), ("ab", "b"), ("abt", "t")))
    assert fitted.utilities["b"] - fitted.utilities["a"] == pytest.approx(np.log(2), abs=1e-6)
    assert fitted.utilities["t"] == 40 and fitted.always_chosen == ["a", "b", "t"]


def test_the_plain_fit_loads_neither_pandas_nor_statsmodels():
    program = (
        "import sys, numpy, assortium\n"
        "from assortium.experiments.generator import simulate_transactions as simulate\n"
        "assortium.fit_mnl(simulate(numpy.random.default_rng(0), 20, 9, 500))\n"
        "sys.exit('pandas' in sys.modules or 'statsmodels' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_generator_follows_the_paper():
    rng = np.random.default_rng(0)
    data = simulate_transactions(rng, 50, 1, 25_000)
    assert data.offered.mean() == pytest.approx(0.05, abs=0.001)
    sold = np.flatnonzero(data.bought >= 0)
    assert data.offered[sold, data.bought[sold]].all()
    fitted = fit_mnl(data)  # one ground-truth ranking: every product is always or never chosen
    assert len(fitted.never_chosen) + len(fitted.always_chosen) == 50
    utilities, revenue = assign_revenues(rng, rng.normal(size=50))
    assert (np.diff(utilities) <= 0).all() and (np.diff(revenue) >= 0).all()
    assert revenue.min() >= 1 and revenue.max() <= 10_000
