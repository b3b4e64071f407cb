"""Each family's sampled shares, against a closed form or a sampler written here."""

import itertools

import numpy as np
import pytest
from scipy import integrate
from support import ROOT

import assortium
from assortium.experiments import families
from assortium.experiments.paths import Drawing, Variant
from assortium.experiments.records import FittedModel
from assortium.experiments.startup import load_study
from assortium.experiments.steps import sampling
from assortium.experiments.steps.fitting import fit_synthetic_model
from assortium.io.store import load_instance
from assortium.saa.sampling import Sampler, stream

U = np.array([0.9, 0.4, -0.1, -0.6])
NAMES, OFFERED, COUNT = list("1234"), [0, 1, 3], 60_000
REVENUE = dict(zip(NAMES, [1.0, 2.0, 3.0, 4.0], strict=True))


def logit(utilities=U):
    return np.exp(utilities[OFFERED]) / (1 + np.exp(utilities[OFFERED]).sum())


def mixed_mnl(classes, heterogeneity):
    terms = stream(1, "tastes", "toy").standard_normal((classes, 4))
    return np.mean([logit(U + heterogeneity * each) for each in terms], axis=0)


def nested_logit(nests, dissimilarity):
    inner = np.exp(U[OFFERED] / dissimilarity)
    totals = np.array([inner[:2].sum(), inner[2]])  # two tiers: products 1 and 2, then 3 and 4
    return inner * totals[[0, 0, 1]] ** (dissimilarity - 1) / (1 + (totals**dissimilarity).sum())


def probit(noise, correlation):
    terms = np.random.default_rng(5).standard_normal((5, 8 * COUNT))
    for product in (1, 2, 3):  # an autoregression, along the products
        terms[product] = (
            correlation * terms[product - 1] + (1 - correlation**2) ** 0.5 * terms[product]
        )
    utilities = np.append(U, 0)[:, None] + noise * np.pi / 6**0.5 * terms
    return np.bincount(utilities[[*OFFERED, 4]].argmax(axis=0))[:3] / (8 * COUNT)


def exponomial(rate):
    def density(level, product):
        rivals = np.array([0, *(U[each] for each in OFFERED if each != product)])
        below = np.minimum(1, np.exp(rate * (level - rivals))).prod()
        return rate * np.exp(rate * (level - U[product])) * below

    return [integrate.quad(density, -15, U[each], args=each, limit=200)[0] for each in OFFERED]


def markov_chain(patience, locality):
    """The one missing product, the third, passes its arrivals on."""
    pull = np.exp(U - locality * abs(np.arange(4) - 2) / 4)[OFFERED]
    arrivals = np.exp(U) / (1 + np.exp(U).sum())
    return arrivals[OFFERED] + arrivals[2] * patience * pull / (1 + pull.sum())


def mallows(theta):
    shares, centre = np.zeros(5), [0, 1, 4, 2, 3]
    for order in itertools.permutations(range(5)):
        swaps = sum(a > b for a, b in itertools.combinations(map(centre.index, order), 2))
        shares[next(each for each in order if each != 2)] += np.exp(-theta * swaps)
    return shares[OFFERED] / shares.sum()


EXPECTED = {
    "mnl": (logit, {}),
    "mixed_mnl": (mixed_mnl, {"classes": 3, "heterogeneity": 1.5}),
    "nested_logit": (nested_logit, {"nests": 2, "dissimilarity": 0.3}),
    "probit": (probit, {"noise": 0.7, "correlation": 0.8}),
    "exponomial": (exponomial, {"rate": 2.0}),
    "markov_chain": (markov_chain, {"patience": 0.6, "locality": 3.0}),
    "mallows": (mallows, {"theta": 0.5}),
}


def drawn(folder, family, count=COUNT, sampler="standard"):
    utilities = dict(zip(NAMES, U.tolist(), strict=True))
    FittedModel("toy", 1, utilities, REVENUE, True, 0, 0).save(folder / "mnl.json")
    sampling.sample_rankings(
        folder / "mnl.json", family, "train", count, None, sampler, folder / "a.npz"
    )
    return load_instance(folder / "a.npz")


@pytest.mark.parametrize("name", families.FAMILIES)
def test_sampled_shares(name, tmp_path):
    shares, values = EXPECTED[name]
    sample = drawn(tmp_path, families.folder_of(name, values))
    found = sample.evaluate([NAMES[each] for each in OFFERED]).shares
    assert list(found.values()) == pytest.approx(shares(**values), abs=4 * 0.5 / COUNT**0.5)


def test_mnl_gives_the_customers_of_the_plain_model(tmp_path):
    rng = stream(1, "training", "toy", 50, None)
    plain = Sampler(REVENUE, assortium.MNL(U)).instance(rng, 50)
    assert np.array_equal(drawn(tmp_path, "", 50).rankings.items, plain.rankings.items)


@pytest.mark.parametrize("utilities", [[0.5], [20.0, 20.0, -20.0]])
def test_every_family_takes_one_product_and_utilities_at_their_limits(utilities, tmp_path):
    names = NAMES[: len(utilities)]
    for name, (_, values) in EXPECTED.items():
        base = families.Base(names, np.array(utilities), np.random.default_rng(0))
        model = families.model_in(families.folder_of(name, values), base)
        assert assortium.sample(dict.fromkeys(names, 1), model, 200).evaluate(names).reach > 0.3


def test_inclusion_and_the_top_revenue_reach_the_generator(tmp_path):
    fits = []
    for variant in Variant(500), Variant(500, 0.5, 7):
        fit_synthetic_model(6, 20, Variant.parse(str(variant)), 1, tmp_path / "mnl.json")
        fits.append(FittedModel.load(tmp_path / "mnl.json"))
    assert max(fits[1].revenue.values()) <= 7 < max(fits[0].revenue.values())
    assert fits[0].utilities != fits[1].utilities


def table_of(text, folder):
    (folder / "config.yaml").write_text(f"experiments: {{a: {{tables: gap, {text}}}}}")
    return load_study([folder / "config.yaml"]).table("a-gap")


def test_a_familys_keys_multiply_only_its_own_rows(tmp_path):
    rows = table_of("family: [mnl, mallows], theta: [0, 1e-5]", tmp_path).rows
    settings = [(row.setting["family"], row.setting["theta"]) for row in rows]
    assert settings == [("mnl", None), ("mallows", 0), ("mallows", 1e-5)]
    assert [row.runs[0].provable for row in rows] == [True, False, False]
    assert len({row.runs[0].customers for row in rows}) == 3 and "nests" not in rows[0].setting
    with pytest.raises(assortium.InputError, match="theta: it applies only where family is 'mal"):
        table_of("family: probit, theta: 1", tmp_path)


def test_the_fast_sampler_draws_other_customers_of_the_same_model(tmp_path):
    standard, fast = table_of("sampler: [standard, fast]", tmp_path).rows
    label = fast.runs[0].customers.rpartition("/L")[2].partition("_")[0]
    assert standard.runs[0].customers.endswith("/Lall_K1000")
    sample = drawn(tmp_path, "", sampler=Drawing.parse(label).sampler)
    found = sample.evaluate([NAMES[each] for each in OFFERED]).shares
    assert list(found.values()) == pytest.approx(logit(), abs=4 * 0.5 / COUNT**0.5)
    assert not np.array_equal(sample.rankings.items, drawn(tmp_path, "").rankings.items)


def test_the_default_report_has_every_family():
    rows = load_study([ROOT / "config.yaml"]).table("families-gap").rows
    assert {row.setting["family"] for row in rows} == set(families.FAMILIES)
