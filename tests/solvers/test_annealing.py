"""Annealing for reach: it keeps to the rules, finds good assortments and changes no proof."""

import numpy as np
import pandas as pd
from support import allowed, assert_solves, enumerate_best, random_constraints, random_sizes, seeds

from assortium import Instance, solve
from assortium.problem.constraints import compile_rules
from assortium.solvers.engines.coverage import annealing, route, search
from assortium.solvers.engines.coverage.cover import Cover
from assortium.solvers.search import tree
from assortium.solvers.task import Settings, Task


def town(rng, count, radius):
    """Each point reaches the people within `radius` of it."""
    points = rng.random((count, 2))
    near = np.linalg.norm(points[:, None] - points, axis=2) <= radius
    columns = {"width": rng.integers(-1, 9, count) / 10, "brand": rng.choice(list("abc"), count)}
    products = pd.DataFrame({"revenue": np.ones(count), **columns})
    return Instance.from_utilities(products, near * 1.0, rng.integers(1, 9, count))


def annealed(instance, start, **limits):
    cover = Cover(Task(instance, compile_rules(instance.products, **limits), start, Settings()))
    runs, best = annealing.Annealing(cover, 0), cover.assortment(np.flatnonzero(start))
    found = runs._slice(best, 10**6, np.zeros(1, np.int8)).best
    return found.value, np.isin(np.arange(len(start)), found.products)


def test_it_keeps_to_the_rules_and_values_what_it_finds():
    checked = 0
    for seed in range(seeds(60)):
        instance = town(rng := np.random.default_rng(seed), 12, 0.3)
        limits = random_sizes(rng, 12)
        limits["constraints"] = random_constraints(rng, instance.products.names)
        starts = rng.random((200, 12)) < 0.3
        for start in starts[allowed(instance.products, starts, **limits)][:1]:
            value, offered = annealed(instance, start, **limits)
            assert allowed(instance.products, offered[None], **limits).all()
            assert abs(value - instance.value(offered)) < 1e-12
            checked += 1
    assert checked > 20


def test_it_finds_the_optimum_of_a_small_town():
    instance = town(np.random.default_rng(0), 40, 0.25)
    value, _ = annealed(instance, np.arange(40) < 4, max_size=4)
    assert abs(value - enumerate_best(instance, max_size=4)) < 1e-12


def test_a_search_that_anneals_proves_the_same_on_any_number_of_threads(monkeypatch):
    slices, plain = [], annealing.Annealing.next
    monkeypatch.setattr(annealing.Annealing, "next", lambda *a: slices.append(1) or plain(*a))
    monkeypatch.setattr(search, "LONG_SEARCH", 0)
    monkeypatch.setattr(search, "LEAST_WORK", 1)
    monkeypatch.setattr(tree, "LEAST_BUDGET", 0)
    for patience in (0, np.inf):
        monkeypatch.setattr(route, "_patience", lambda *arguments, said=patience: said)
        instance, before = town(np.random.default_rng(1), 30, 0.3), len(slices)
        one, two = (solve(instance, max_size=4, threads=n, alternatives=20) for n in (1, 2))
        assert_solves(one, instance, {"max_size": 4})
        assert (one.assortment, one.details) == (two.assortment, two.details)
        assert len(slices) > before
