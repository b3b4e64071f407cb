import itertools

import numpy as np
import pytest
from stopping import stop_at_call
from successors import search_alone
from support import (
    DATA,
    all_values,
    assert_solves,
    look_alikes,
    needs_data,
    random_constraints,
    random_instance,
    random_sizes,
    seeds,
)

import assortium
from assortium import solve
from assortium.problem.constraints import compile_rules
from assortium.solvers.engines.rankings import PAIRWISE
from assortium.solvers.engines.rankings.pairwise import worker
from assortium.solvers.engines.rankings.pairwise.market import FIRST, Cuts, build_market
from assortium.solvers.engines.rankings.pairwise.relax import Effort, relax
from assortium.solvers.engines.rankings.root import build_root
from assortium.solvers.search.rows import IN, OUT

GO = np.zeros(1, np.int8)


@pytest.mark.parametrize("probes", [False, True])
def test_agrees_with_enumeration_under_rules_and_costs(probes, monkeypatch):
    workers = search_alone(monkeypatch, PAIRWISE, probes=probes)
    for seed in range(seeds(250)):
        rng = np.random.default_rng([2, probes, seed])
        instance = random_instance(rng, most=13, customers=80, costs=seed % 2)
        limits = random_sizes(rng, len(instance.products))
        if seed % 3:
            limits["constraints"] = random_constraints(rng, instance.products.names)
        assert_solves(solve(instance, threads=1, **limits), instance, limits)
    assert len(workers) > seeds(250) / 2


def test_long_rankings_agree_with_the_plain_search(monkeypatch):
    cases = []
    for seed in range(seeds(12)):
        rng = np.random.default_rng([3, seed])
        instance = look_alikes(rng, 120, 50, signed=seed % 4 == 0)
        limits = {"size" if seed % 2 else "max_size": int(rng.integers(4, 9))}
        if seed % 3 == 0:
            limits["constraints"] = random_constraints(rng, instance.products.names)
        cases.append((instance, limits, solve(instance, **limits)))
    workers = search_alone(monkeypatch, PAIRWISE)
    for instance, limits, expected in cases:
        result = solve(instance, **limits)
        assert result.status == expected.status
        assert (result.revenue or 0) == pytest.approx(expected.revenue or 0, rel=2e-6)
    assert len(workers) > len(cases) / 2


def test_stopped_search_probes_no_further_branch(monkeypatch):
    instance, efforts = look_alikes(np.random.default_rng(2), 300, 200), []
    search_alone(monkeypatch, PAIRWISE, probes=True)

    def recording(market, fix, point, cutoff, effort, stop):
        efforts.append((effort, bool(stop[0])))
        return relax(market, fix, point, cutoff, effort, stop)

    monkeypatch.setattr(worker, "relax", recording)
    with stop_at_call(worker.Worker, "_probe", 2, "time_limit"):
        assert solve(instance, max_size=8, threads=1).status == "time_limit"
    assert [stopped for effort, stopped in efforts if effort == worker.PROBE] == [False]


def test_rankings_of_more_than_fifteen_bits(monkeypatch):
    count, rng = 60_000, np.random.default_rng(0)
    revenue, sold = np.zeros(count), np.arange(count - 8, count)
    revenue[sold] = rng.uniform(1, 2, 8)
    tails = [rng.permutation(sold)[:4].tolist() for _ in range(9)]
    short = assortium.Instance.from_rankings(revenue[sold], np.subtract(tails, sold[0]).tolist())
    expected = solve(short, max_size=3).revenue
    # Everyone prefers many products that earn nothing, so the ranks that matter are all high.
    instance = assortium.Instance.from_rankings(revenue, [[*range(sold[0]), *t] for t in tails])
    workers = search_alone(monkeypatch, PAIRWISE)
    result = solve(instance, max_size=3)
    assert (result.status, result.revenue, len(workers)) == ("optimal", pytest.approx(expected), 1)


@pytest.mark.parametrize("rounds", [0, 2])
def test_bound_and_fixings_hold_for_any_multipliers(rounds):
    every = np.array(list(itertools.product([False, True], repeat=9)))
    fixed = 0
    for seed in range(seeds(150)):
        rng = np.random.default_rng([4, seed])
        instance = look_alikes(rng, 9, 12, signed=seed % 2)
        root, scale, _ = build_root(instance, compile_rules(instance.products, max_size=4))
        market, point = build_market(instance, root)
        customers = len(market.weight)
        rival, buyer = rng.integers(customers, size=(2, 15), dtype=np.int32)
        buyer = np.where(buyer == rival, (buyer + 1) % customers, buyer)
        cuts = Cuts(
            rival, buyer, FIRST + rng.integers(6, size=15, dtype=np.int32), rng.random(15) / 200
        )
        point = point._replace(cuts=cuts, level=point.level * rng.uniform(0.5, 1.5, customers))
        fix = rng.choice(np.int8([OUT, IN, 0]), 9, p=[0.1, 0.1, 0.8])
        if np.count_nonzero(fix == IN) > 4:
            continue
        values = all_values(instance, every) / scale
        values[(every.sum(axis=1) > 4) | ~_obey(every, fix)] = -np.inf
        cutoff, before = values.max() - 0.01, np.count_nonzero(fix)
        relaxation = relax(market, fix, point, cutoff, Effort(rounds, rounds, 8, 0.0), GO)
        assert relaxation.bound >= values.max() - 1e-14
        assert values[~_obey(every, fix)].max(initial=-np.inf) <= relaxation.discarded + 1e-14
        assert relaxation.discarded <= cutoff
        fixed += np.count_nonzero(fix) - before
    assert fixed > 0


def _obey(assortments, fix):
    return assortments[:, fix == IN].all(axis=1) & ~assortments[:, fix == OUT].any(axis=1)


@needs_data("timbuk2/partworths.csv")
@pytest.mark.parametrize(
    ("size", "revenue"), [(10, 77.407576), (12, 78.260606), (15, 79.162121), (20, 80.215152)]
)
def test_long_timbuk2_lines_are_proved_in_few_nodes(size, revenue):
    folder = DATA / "timbuk2"
    instance = assortium.read(partworths=folder / "partworths.csv", design=folder / "design.yaml")
    result = solve(instance, size=size)
    assert (result.status, round(result.revenue, 6)) == ("optimal", revenue)
    assert result.details["nodes"] < 1000  # without the cuts, 10 alone takes 5,000
