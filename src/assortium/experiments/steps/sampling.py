"""Drawing customers from a model."""

from dataclasses import dataclass

from assortium.experiments.bags import simulated_bags
from assortium.experiments.generator import simulated_mixture
from assortium.experiments.records import FittedModel
from assortium.io.store import load_instance, save_instance
from assortium.models.logit import MNL, MixedMNL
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

    def draw(self, purpose: str, samples: int, cutoff: int | None) -> Instance:
        """Each training sample has its own stream; all of them share one validation sample."""
        names = ("training", self.name, samples) if purpose == "train" else (purpose, self.name)
        model = RankCutoff(self.model, cutoff) if cutoff else self.model
        return Sampler(self.products, model).instance(stream(self.seed, *names, cutoff), samples)


def sample_rankings(
    model: str, purpose: str, samples: int, cutoff: int | None, instance: str
) -> None:
    """Step 4 of the paper's generator."""
    fitted = FittedModel.load(model)
    customers = Population(
        Products.of(fitted.revenue), MNL(fitted.utilities), fitted.name, fitted.seed
    )
    save_instance(instance, customers.draw(purpose, samples, cutoff))


def simulate_mixture(
    products: int, classes: int, seed: int, replication: int, instance: str
) -> None:
    rng = stream(seed, "mixture", products, classes, replication)
    save_instance(instance, simulated_mixture(rng, products, classes))


def sample_mixture(
    mixture: str, seed: int, replication: int, purpose: str, samples: int, instance: str
) -> None:
    exact = load_instance(mixture)
    assert isinstance(exact, LogitMixture)
    model = MixedMNL(exact.weights, exact.utilities)
    name = f"mixture-{exact.utilities.shape}-rep{replication}"
    save_instance(
        instance, Population(exact.products, model, name, seed).draw(purpose, samples, None)
    )


def simulate_bags(respondents: int, features: int, seed: int, instance: str) -> None:
    save_instance(instance, simulated_bags(stream(seed, "bags"), respondents, features))
