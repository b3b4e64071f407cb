"""Drawing customers from a model."""

from dataclasses import dataclass

import numpy as np

from assortium.errors import InputError
from assortium.experiments.bags import simulated_bags
from assortium.experiments.families import Base, model_in
from assortium.experiments.generator import simulated_mixture
from assortium.experiments.records import FittedModel
from assortium.io.store import load_instance, save_instance
from assortium.models.logit import MixedMNL
from assortium.models.model import ChoiceModel, RankCutoff
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products
from assortium.saa.sampling import Sampler, stream


@dataclass(frozen=True)
class Population:
    """Customers who can be drawn at will. `name` and `seed` give the random streams."""

    products: Products
    model: ChoiceModel
    name: str
    seed: int

    def draw(self, purpose: str, samples: int, cutoff: int | None, sampler: str) -> Instance:
        """Each training sample has its own stream; all of them share one validation sample."""
        names = ("training", self.name, samples) if purpose == "train" else (purpose, self.name)
        model = RankCutoff(self.model, cutoff) if cutoff else self.model
        source = Sampler(self.products, model).drawing(sampler, threads=1)
        return source.instance(stream(self.seed, *names, cutoff), samples)


def _synthetic(model: str, family: str) -> Population:
    fitted = FittedModel.load(model)
    utilities = np.array(list(fitted.utilities.values()))
    base = Base(list(fitted.utilities), utilities, stream(fitted.seed, "tastes", fitted.name))
    return Population(Products.of(fitted.revenue), model_in(family, base), fitted.name, fitted.seed)


def state_mixture(model: str, family: str, instance: str) -> None:
    """A logit family as an instance, which is solved without sampling."""
    customers = _synthetic(model, family)
    if (mixture := customers.model.mixture(customers.products)) is None:
        raise InputError(f"{family.removeprefix('/')} is no mixture of logits")
    save_instance(instance, mixture)


def sample_rankings(
    model: str,
    family: str,
    purpose: str,
    samples: int,
    cutoff: int | None,
    sampler: str,
    instance: str,
) -> None:
    """Step 4 of the paper's generator. `family` is that part of the sample's path."""
    save_instance(instance, _synthetic(model, family).draw(purpose, samples, cutoff, sampler))


def simulate_mixture(
    products: int, classes: int, seed: int, replication: int, instance: str
) -> None:
    rng = stream(seed, "mixture", products, classes, replication)
    save_instance(instance, simulated_mixture(rng, products, classes))


def sample_mixture(
    mixture: str,
    seed: int,
    replication: int,
    purpose: str,
    samples: int,
    cutoff: int | None,
    sampler: str,
    instance: str,
) -> None:
    exact = load_instance(mixture)
    assert isinstance(exact, LogitMixture)
    model = MixedMNL(exact.weights, exact.utilities)
    name = f"mixture-{exact.utilities.shape}-rep{replication}"
    save_instance(
        instance,
        Population(exact.products, model, name, seed).draw(purpose, samples, cutoff, sampler),
    )


def simulate_bags(respondents: int, features: int, seed: int, instance: str) -> None:
    save_instance(instance, simulated_bags(stream(seed, "bags"), respondents, features))
