"""Random instances, and an enumeration that shares no code with the solvers."""

import contextlib
import itertools
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from assortium import Constraints, Instance, Limit
from assortium.solvers import task
from assortium.solvers.search import loading

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("ASSORTIUM_DATA") or ROOT.parent / "shared" / "data").absolute()

REVENUES = {
    "plain": lambda rng, n: rng.uniform(1, 100, n),
    "tied": lambda rng, n: rng.integers(1, 4, n).astype(float),
    "signed": lambda rng, n: rng.integers(-4, 7, n).astype(float),
    "tiny": lambda rng, n: rng.uniform(1, 10, n) * 1e-6,
    "huge": lambda rng, n: rng.uniform(1, 10, n) * 1e8,
    "spread": lambda rng, n: 10 ** rng.uniform(-6, 9, n),
}
POSITIVE = ("plain", "tied", "tiny", "huge")


def needs_data(name):
    reason = f"the public data has no {name}; CONTRIBUTING.md says where to get it"
    return pytest.mark.skipif(not (DATA / name).exists(), reason=reason)


def seeds(usual):
    """How many seeds a property test tries. ASSORTIUM_SEEDS raises it for a thorough run."""
    return int(os.environ.get("ASSORTIUM_SEEDS", usual))


def counted_clock(monkeypatch, seconds):
    """Replace the solvers' clock by one whose n-th reading, from 0, is `seconds(n)`."""
    readings = itertools.count()
    monkeypatch.setattr(task, "now", lambda: seconds(next(readings)))
    for module in (task, loading):  # or the count would depend on what is already loaded
        monkeypatch.setattr(module, "clocks_paused", contextlib.nullcontext)


def random_instance(rng, kinds=tuple(REVENUES), most=10, customers=40, costs=False, uneven=True):
    count = int(rng.integers(1, most + 1))
    revenue = REVENUES[rng.choice(kinds)](rng, count)
    longest = rng.integers(1, count + 1)
    rankings = [
        rng.permutation(count)[: rng.integers(0, longest + 1)].tolist()
        for _ in range(rng.integers(1, customers + 1))
    ]
    size = len(rankings)
    weights = [
        np.ones(size),
        rng.integers(0, 4, size) + (np.arange(size) == 0),
        rng.random(size),
        10 ** rng.uniform(-9 if uneven else -2, 0, size),
    ][rng.integers(4)]
    products = pd.DataFrame(
        {
            "revenue": revenue,
            "fixed_cost": costs * rng.uniform(-0.02, 0.2, count) * np.abs(revenue),
            "width": rng.integers(-1, 9, count) / 10,
            "brand": rng.choice(list("abc"), count),
        }
    )
    return Instance.from_rankings(products, rankings, weights)


def look_alikes(rng, count, customers, signed=False, traits=3):
    """Long rankings over similar products, as conjoint studies give."""
    features = rng.normal(size=(count, traits))
    revenue = rng.integers(-3 if signed else 5, 12, count) + rng.choice([0, 1]) * rng.random(count)
    utility = rng.normal(size=(customers, traits)) @ features.T - 0.15 * revenue + 0.5
    columns = {"width": rng.integers(1, 9, count) / 10, "brand": rng.choice(list("abc"), count)}
    return Instance.from_utilities(pd.DataFrame({"revenue": revenue, **columns}), utility)


def random_sizes(rng, count):
    low, high = sorted(rng.integers(0, count + 1, 2).tolist())
    choices = [{}, {"max_size": high}, {"size": high}, {"min_size": low}]
    return [*choices, {"min_size": low, "max_size": high}][rng.integers(5)]


def random_constraints(rng, names):
    def some(most):
        return [str(name) for name in rng.permutation(names)[: rng.integers(0, most + 1)]]

    limits = [
        Limit(sum="width", max=rng.integers(2, 20) / 10),
        Limit(sum="width", min=rng.integers(0, 9) / 10),
        Limit(count_by="brand", max=int(rng.integers(1, 3))),
        Limit(count_by="brand", min=1),
        Limit(products=some(4) or names[:1], min=1, max=1),
    ]
    chosen = [limit for limit in limits if rng.random() < 0.35]
    return Constraints(include=some(1), exclude=some(2), limits=chosen)


def all_values(instance, offered):
    """The value of each row of `offered`, customer by customer."""
    products, (starts, items) = instance.products, instance.rankings
    values, offered = -(offered @ products.fixed_cost), np.asfortranarray(offered)
    for k, weight in enumerate(instance.weights):
        paid = np.zeros(len(offered))
        for item in items[starts[k] : starts[k + 1]][::-1]:
            paid[offered[:, item]] = products.revenue[item]
        values += weight * paid
    return values


def allowed(products, offered, max_size=None, min_size=None, size=None, constraints=None):
    names, constraints = np.array(products.names), constraints or Constraints()
    checks = [(offered.sum(axis=1), size or min_size, max_size if size is None else size)]
    checks += [(offered[:, names == name].sum(axis=1), 1, 1) for name in constraints.include]
    checks += [(offered[:, names == name].sum(axis=1), 0, 0) for name in constraints.exclude]
    for limit in constraints.limits:
        if limit.sum:
            rows = [products.amounts(limit.sum)]
        elif limit.count_by:
            groups = np.array(products.columns[limit.count_by])
            rows = [groups == group for group in set(groups)]
        else:
            rows = [np.isin(names, limit.products)]
        checks += [((offered @ row.astype(float)).round(9), limit.min, limit.max) for row in rows]
    fine = np.ones(len(offered), dtype=bool)
    for total, low, high in checks:
        fine &= (low is None or total >= low) & (high is None or total <= high)
    return fine


def enumerate_best(instance, **limits):
    """The optimal value, or None if no assortment obeys the limits."""
    count, most = len(instance.products), limits.get("size", limits.get("max_size"))
    if count <= 16:
        offered = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)
    else:
        sets = [s for n in range(most + 1) for s in itertools.combinations(range(count), n)]
        offered = np.zeros((len(sets), count), dtype=bool)
        rows = np.repeat(np.arange(len(sets)), [len(members) for members in sets])
        offered[rows, list(itertools.chain.from_iterable(sets))] = True
    offered = offered[allowed(instance.products, offered, **limits)]
    return all_values(instance, offered).max() if len(offered) else None


def assert_solves(result, instance, limits, noise=1e-12):
    best = enumerate_best(instance, **limits)
    if best is None:
        assert result.status == "infeasible"
        return
    offered = instance.products.mask(result.assortment)[None, :]
    slack = noise * np.abs(instance.products.revenue).max()
    assert result.status == "optimal"
    assert allowed(instance.products, offered, **limits).all()
    assert result.revenue == pytest.approx(all_values(instance, offered)[0], rel=1e-9, abs=slack)
    assert result.revenue >= best - 1.001e-6 * abs(best) - slack
    assert result.bound >= best - 1e-12 * abs(best) - slack
