"""The fast sampler against the closed form of whole logit rankings."""

import itertools
from collections import Counter

import numpy as np
import pytest
from scipy import special, stats

from assortium import MNL, InputError, MixedMNL, RankCutoff, optimize, sample
from assortium.saa import sampling, top_down
from assortium.saa.sampling import Sampler, stream

COUNT, LEVEL = 40_000, 1e-4


def chances(shares, utilities, cutoffs, offered):
    """Of each ranking, from every order of the products and no purchase."""
    found, nothing = Counter(), len(utilities[0])
    for share, row in zip(shares, utilities, strict=True):
        for order in itertools.permutations(range(nothing + 1)):
            ranked = np.append(row, 0.0)[list(order)]
            chance = np.exp(-sum(special.logsumexp(ranked[i:] - u) for i, u in enumerate(ranked)))
            for cutoff, part in cutoffs.items():
                listed = order[: min(cutoff, order.index(nothing))]
                found[tuple(i for i in listed if i < offered)] += share * part * chance
    return found


def assert_follows(instance, expected):
    starts, items = instance.rankings
    seen = Counter(tuple(row.tolist()) for row in np.split(items, starts[1:-1]))
    assert all(expected[ranking] > 1e-12 for ranking in seen)
    observed, wanted = np.array([(seen[key], COUNT * p) for key, p in expected.items()]).T
    common = wanted >= 5
    assert observed[~common].sum() <= stats.poisson.ppf(1 - LEVEL, wanted[~common].sum() + 1e-9)
    assert stats.chisquare(observed[common], wanted[common], sum_check=False).pvalue > LEVEL


@pytest.mark.parametrize(
    "utilities",
    [
        [0.5, -1, 0, 1.5],
        [30, 29, 0.5, -0.5],
        [900, 899.5, -900, 1],
        [1e18, 1e18, 3, 2],
        [-2, -3] * 2,
    ],
)
@pytest.mark.parametrize("cutoffs", [{9: 1.0}, {1: 0.25, 3: 0.75}])
def test_whole_rankings_follow_the_logit_however_unequal_the_attractions(utilities, cutoffs):
    drawn = sample(np.ones(4), RankCutoff(MNL(utilities), cutoffs), COUNT, sampler="fast")
    assert_follows(drawn, chances([1.0], [utilities], cutoffs, 4))


def test_classes_and_rivals_also_when_the_draws_keep_running_out(monkeypatch):
    monkeypatch.setattr(top_down, "FIRST_DRAWS", 1)
    monkeypatch.setattr(sampling, "JOB_ENTRIES", 3000)
    shares, utilities = [0.3, 0.7], [[2, 0, -1, 3], [-1, 4, 4, 0]]
    model = RankCutoff(MixedMNL(shares, utilities, products=["a", "b", "c", "rival"]), 3)
    drawn = sample(dict.fromkeys("abc", 1.0), model, COUNT, sampler="fast")
    assert_follows(drawn, chances(shares, utilities, {3: 1.0}, 3))


def test_a_seed_gives_the_same_customers_on_any_number_of_threads():
    model = MNL(np.random.default_rng(0).normal(size=300))
    one, three, standard = (
        Sampler(np.ones(300), model).drawing(*way).instance(stream(1), 3000).rankings
        for way in (("fast", 1), ("fast", 3), ("standard",))
    )
    assert all(map(np.array_equal, one, three)) and not np.array_equal(one.starts, standard.starts)
    assert stats.ks_2samp(one.lengths, standard.lengths).pvalue > LEVEL
    assert len(np.unique(one.owners * 300 + one.items)) == len(one.items)


def test_purchases_follow_the_logit():
    attraction, offered = np.array([1, 2, 0.5, 3]), np.array([True, False, True, True])
    sampler = Sampler(np.ones(4), MNL(np.log(attraction))).drawing("fast")
    sales = sampler.purchases(stream(0), COUNT, offered)
    assert sales[1] == 0
    assert (
        stats.chisquare(sales[[0, 2, 3, 4]], np.array([1, 0.5, 3, 1]) * COUNT / 5.5).pvalue > LEVEL
    )


def test_a_subclass_that_draws_in_its_own_way_is_left_to_it():
    class Certain(MNL):
        def draw(self, rng, count):
            return np.tile(self.utilities, (count, 1))

    drawn = sample([1, 1], Certain([0.1, 0.2]), 50, sampler="fast")
    assert drawn.rankings.items.tolist() == [1, 0] * 50


def test_an_unknown_sampler_is_refused():
    with pytest.raises(InputError, match="sampler must be one of standard, fast"):
        sample([1], MNL([0]), 5, sampler="quick")


def test_optimize_draws_from_the_top_unless_it_is_told_otherwise(monkeypatch):
    model, sizes = RankCutoff(MNL(np.zeros(20)), 2), {"samples": 50, "test_samples": 1000}
    monkeypatch.setattr(Sampler, "_draws", None)
    assert optimize(np.ones(20), model, **sizes, replications=2).status == "complete"
    with pytest.raises(TypeError):
        optimize(np.ones(20), model, **sizes, sampler="standard")
