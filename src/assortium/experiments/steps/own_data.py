"""The user's own files and models."""

from assortium.experiments.sources import ModelSource
from assortium.experiments.steps.sampling import Population
from assortium.io.files import Files
from assortium.io.store import save_instance


def read_files(files: str, instance: str) -> None:
    """`files` is the JSON of a `Files`."""
    save_instance(instance, Files.model_validate_json(files).read())


def sample_own_model(
    source: str,
    seed: int,
    replication: int,
    purpose: str,
    samples: int,
    cutoff: int | None,
    sampler: str,
    instance: str,
) -> None:
    """`source` is the JSON of a `ModelSource`."""
    products, model = ModelSource.model_validate_json(source).read()
    name = f"model-rep{replication}"  # no path, as moving the files must not change the draws
    customers = Population(products, model, name, seed)
    save_instance(instance, customers.draw(purpose, samples, cutoff, sampler))
