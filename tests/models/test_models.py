"""Sampled choice shares against each model's closed form, or an independent calculation."""

import itertools

import numpy as np
import pytest
import yaml
from scipy import integrate, stats

import assortium
from assortium import InputError, read_model, sample
from assortium.saa.sampling import Sampler, stream

NAMES = ["a", "b", "c", "d"]
PRODUCTS = dict.fromkeys(NAMES, 1.0)
U = np.array([0.8, -0.3, 0.2, -1.0])
SAMPLES = 60_000
MOVES = np.array([[0, 0.3, 0.2, 0.1], [0.5, 0.1, 0, 0.2], [0.1, 0.1, 0, 0.7], [0.4, 0.3, 0.3, 0]])
ARRIVALS = np.array([0.1, 0.4, 0.2, 0.2])
COVARIANCE = 0.5 * np.eye(5) + 0.6 * np.outer([1, 1, -1, 0, 0.5], [1, 1, -1, 0, 0.5])
FEATURES = np.array([[1, 0.5], [1, -1], [0, 2], [-1, 0]])


def logit(utilities, offered):
    return np.exp(utilities[offered]) / (1 + np.exp(utilities[offered]).sum())


def over_rankings(probability, offered, cutoff=4):
    """Shares by listing every order of the four products and no purchase (4)."""
    shares, total = dict.fromkeys(offered, 0.0), 0.0
    for order in itertools.permutations(range(5)):
        considered = order[: min(order.index(4), cutoff)]
        total += probability(order)
        if bought := [i for i in considered if i in offered]:
            shares[bought[0]] += probability(order)
    return np.array(list(shares.values())) / total


def plackett_luce(order):
    attraction = np.exp(np.append(U, 0))[list(order)]
    return np.prod(attraction / np.cumsum(attraction[::-1])[::-1])


def mallows(order):
    place = [[2, 0, 4, 1, 3].index(option) for option in order]
    return np.exp(-0.7 * sum(a > b for a, b in itertools.combinations(place, 2)))


def nested(offered):
    shares, total = {}, 1.0
    for members, scale in (([0, 1], 0.4), ([2], 1.0), ([3], 0.2)):
        if inner := {i: np.exp(U[i] / scale) for i in members if i in offered}:
            total += sum(inner.values()) ** scale
            shares |= {i: value * sum(inner.values()) ** (scale - 1) for i, value in inner.items()}
    return np.array([shares[i] for i in offered]) / total


def probit(offered, covariance=COVARIANCE):
    shares = []
    for i in offered:
        contrasts = np.eye(5)[[j for j in [*offered, 4] if j != i]] - np.eye(5)[i]
        normal = stats.multivariate_normal(
            contrasts @ np.append(U, 0), contrasts @ covariance @ contrasts.T, seed=0
        )
        shares.append(normal.cdf(np.zeros(len(contrasts))))
    return np.array(shares)


def exponomial(offered):
    def density(t, i):
        rivals = [U[j] for j in offered if j != i] + [0]
        return 2 * np.exp(2 * (t - U[i])) * np.prod([min(1, np.exp(2 * (t - u))) for u in rivals])

    return np.array([integrate.quad(density, -15, U[i], args=i, limit=200)[0] for i in offered])


def markov(offered):
    rest = [i for i in range(4) if i not in offered]
    visits = np.linalg.solve(np.eye(len(rest)) - MOVES[np.ix_(rest, rest)].T, ARRIVALS[rest])
    return ARRIVALS[offered] + visits @ MOVES[np.ix_(rest, offered)]


def random_coefficients(offered):
    nodes, weights = np.polynomial.hermite_e.hermegauss(30)
    root = np.linalg.cholesky([[1, 0.6], [0.6, 2]])
    pairs = itertools.product(zip(nodes, weights / weights.sum(), strict=True), repeat=2)
    return sum(
        v * w * logit(FEATURES @ ([0.3, -0.2] + root @ [s, t]), offered) for (s, v), (t, w) in pairs
    )


MNL = {"type": "mnl", "utilities": U.tolist()}
NESTS = [{"products": ["a", "b"], "parameter": 0.4}, {"products": ["d"], "parameter": 0.2}]
NAMED = dict(zip(NAMES[::-1], U[::-1].tolist(), strict=True))
CASES = {
    "mnl": (MNL, lambda offered: logit(U, offered)),
    "mnl by name": (
        {"type": "mnl", "utilities": {**NAMED, "gone": 3}},
        lambda offered: logit(U, offered),
    ),
    "fixed cutoff": (
        {**MNL, "cutoff": 2},
        lambda offered: over_rankings(plackett_luce, offered, 2),
    ),
    "random cutoff": (
        {**MNL, "cutoff": {1: 0.3, 3: 0.7}},
        lambda offered: (
            0.3 * over_rankings(plackett_luce, offered, 1)
            + 0.7 * over_rankings(plackett_luce, offered, 3)
        ),
    ),
    "latent classes": (
        {"type": "mixed_mnl", "shares": [0.25, 0.75], "utilities": [U.tolist(), (-2 * U).tolist()]},
        lambda offered: 0.25 * logit(U, offered) + 0.75 * logit(-2 * U, offered),
    ),
    "normal coefficients": (
        {
            "type": "random_coefficients",
            "features": FEATURES.tolist(),
            "mean": [0.3, -0.2],
            "covariance": [[1, 0.6], [0.6, 2]],
        },
        random_coefficients,
    ),
    "nested": ({"type": "nested_logit", "utilities": NAMED, "nests": NESTS}, nested),
    "probit": ({**MNL, "type": "probit", "covariance": COVARIANCE.tolist()}, probit),
    "probit by std": (
        {**MNL, "type": "probit", "std": [1, 2, 0.5, 1]},
        lambda offered: probit(offered, np.diag([1, 4, 0.25, 1, 0])),
    ),
    "exponomial": ({**MNL, "type": "exponomial", "rate": 2}, exponomial),
    "markov": (
        {"type": "markov_chain", "arrivals": ARRIVALS.tolist(), "transitions": MOVES.tolist()},
        markov,
    ),
    "mallows": (
        {"type": "mallows", "order": ["c", "a", "none", "b", "d"], "theta": 0.7},
        lambda offered: over_rankings(mallows, offered),
    ),
    "mallows with a cutoff": (
        {"type": "mallows", "order": ["c", "a", "none", "b", "d"], "theta": 0.7, "cutoff": 1},
        lambda offered: over_rankings(mallows, offered, 1),
    ),
    "python": ({"type": "python", "function": "own.py:draw"}, lambda offered: logit(U, offered)),
}


def load(folder, data):
    (folder / "own.py").write_text(
        f"def draw(rng, n):\n    return {U.tolist()} + rng.gumbel(size=(n, "
        "4)) - rng.gumbel(size=(n, 1))\n"
    )
    (folder / "model.yaml").write_text(yaml.safe_dump(data, sort_keys=False))
    return read_model(folder / "model.yaml")


@pytest.mark.parametrize("name", CASES)
def test_choice_shares(name, tmp_path):
    data, exact = CASES[name]
    model = load(tmp_path, data)
    instance = sample(PRODUCTS, model, SAMPLES, seed=1)
    for offered in ([0, 1, 2, 3], [1, 3], [0, 1], [2]):
        expected, mask = exact(offered), np.isin(range(4), offered)
        ranked = list(instance.evaluate(NAMES[i] for i in offered).shares.values())
        direct = Sampler(PRODUCTS, model).purchases(stream(2), SAMPLES, mask)[offered] / SAMPLES
        allowed = 4.2 * np.sqrt(expected * (1 - expected) / SAMPLES)
        assert (np.abs(ranked - expected) < allowed).all()
        assert (np.abs(direct - expected) < allowed).all()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            {**CASES["nested"][0], "nests": [{"products": ["a"], "parameter": 1.2}]},
            "not a random-utility model",
        ),
        ({**CASES["nested"][0], "nests": [NESTS[0], NESTS[0]]}, "in two nests"),
        ({**MNL, "type": "probit", "covariance": (1 - np.eye(4)).tolist()}, "negative eigenvalue"),
        ({**CASES["markov"][0], "transitions": np.eye(4)[::-1].tolist()}, "for ever"),
        ({**CASES["markov"][0], "arrivals": [1, 1, 0, 0]}, "arrivals must be probabilities"),
        ({**CASES["latent classes"][0], "shares": [0.5, 0.2]}, "sum to 1"),
        ({**CASES["mallows"][0], "theta": -1}, "theta must be at least 0"),
        ({**MNL, "type": "exponomial", "rate": 0}, "above 0"),
        ({**MNL, "cutoff": 0}, "line 7, key cutoff: a cutoff must be"),
        ({**MNL, "type": "mnll"}, "line 1, key type.*did you mean 'mnl'"),
        ({"type": "mnl", "utilites": [1]}, "line 2, key utilites.*did you mean 'utilities'"),
        ({"type": "mnl", "utilities": [1, "x"]}, r"line 4, key utilities\[2\].*number"),
        ({"type": "mnl", "utilities": {"a": float("nan")}}, "key utilities.a"),
        ({"type": "mnl", "utilities": [1, 2]}, r"shape \(10, 2\) for 10 customers and 4 products"),
        ({"type": "mnl", "utilities": {"a": 1}}, "has no product 'b'"),
        ({"type": "python", "function": "own.py:missing"}, "defines no function 'missing'"),
        ({**MNL, "format_version": 2}, "format version 2"),
    ],
)
def test_bad_models_are_refused_with_the_reason(data, message, tmp_path):
    with pytest.raises(InputError, match=f"model.yaml.*{message}"):
        sample(PRODUCTS, load(tmp_path, data), 10)


def test_sampling_holds_one_chunk_at_a_time_and_repeats_by_seed():
    asked = []

    def draw(rng, count):
        asked.append(count)
        return rng.normal(size=(count, 500))

    model = assortium.RankCutoff(assortium.UtilityFunction(draw), 3)
    first, again, other = (sample(np.ones(500), model, 10_000, seed=seed) for seed in (1, 1, 2))
    assert max(asked) * 500 <= 2_000_000 and len(first.rankings.items) == 30_000
    assert (first.rankings.items == again.rankings.items).all()
    assert (first.rankings.items != other.rankings.items).any()


def test_a_sample_past_the_limits_is_refused_at_once():
    with pytest.raises(InputError, match="ranking entries are more than the limit"):
        sample(np.ones(1000), assortium.MNL(np.full(1000, 5)), 10**7)
