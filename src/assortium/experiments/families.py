"""The synthetic generator's choice models. Each starts from the utilities of the paper's MNL."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError
from assortium.models.additive import Exponomial, Probit
from assortium.models.logit import MNL, MixedMNL, NestedLogit
from assortium.models.markov import MarkovChain
from assortium.models.model import ChoiceModel
from assortium.models.orders import Mallows

USUAL_FAMILY = "mnl"
GUMBEL_STD = np.pi / np.sqrt(6)


class Base(NamedTuple):
    """The products from cheapest to dearest, and a stream for what a family leaves to chance."""

    names: list[str]
    utilities: Floats
    rng: np.random.Generator


def _mnl(base: Base) -> ChoiceModel:
    return MNL(base.utilities, products=base.names)


def _mixed_mnl(base: Base, classes: float, heterogeneity: float) -> ChoiceModel:
    tastes = base.rng.normal(base.utilities, heterogeneity, (int(classes), len(base.names)))
    return MixedMNL(np.full(len(tastes), 1 / classes), tastes, products=base.names)


def _nested_logit(base: Base, nests: float, dissimilarity: float) -> ChoiceModel:
    tiers = np.array_split(np.array(base.names), min(int(nests), len(base.names)))
    nested = [(tier.tolist(), dissimilarity) for tier in tiers]
    return NestedLogit(base.utilities, nested, products=base.names)


def _steps_apart(base: Base) -> Floats:
    place = np.arange(len(base.names), dtype=np.float64)
    return np.abs(place[:, None] - place)


def _probit(base: Base, noise: float, correlation: float) -> ChoiceModel:
    matrix = np.eye(len(base.names) + 1)  # no purchase comes last, and stands apart
    matrix[:-1, :-1] = correlation ** _steps_apart(base)
    return Probit(base.utilities, std=noise * GUMBEL_STD, correlation=matrix, products=base.names)


def _exponomial(base: Base, rate: float) -> ChoiceModel:
    return Exponomial(base.utilities, rate, products=base.names)


def _markov_chain(base: Base, patience: float, locality: float) -> ChoiceModel:
    attraction = np.exp(base.utilities)
    pull = attraction * np.exp(-locality * _steps_apart(base) / len(attraction))
    np.fill_diagonal(pull, 0.0)
    moves = patience * pull / (1 + pull.sum(axis=1, keepdims=True))
    return MarkovChain(attraction / (1 + attraction.sum()), moves, products=base.names)


def _mallows(base: Base, theta: float) -> ChoiceModel:
    order = np.argsort(-np.append(base.utilities, 0.0), kind="stable")
    options = [*base.names, "none"]
    return Mallows([options[each] for each in order], theta)


class Family(NamedTuple):
    build: Callable[..., ChoiceModel]
    parameters: tuple[str, ...] = ()  # keys of the config, which `build` takes by name
    is_logit: bool = False  # then its true optimum can be proved


FAMILIES = {
    "mnl": Family(_mnl, is_logit=True),
    "mixed_mnl": Family(_mixed_mnl, ("classes", "heterogeneity"), is_logit=True),
    "nested_logit": Family(_nested_logit, ("nests", "dissimilarity")),
    "probit": Family(_probit, ("noise", "correlation")),
    "exponomial": Family(_exponomial, ("rate",)),
    "markov_chain": Family(_markov_chain, ("patience", "locality")),
    "mallows": Family(_mallows, ("theta",)),
}
PARAMETERS = tuple(key for family in FAMILIES.values() for key in family.parameters)
_NUMBER = r"\d[\d.e+-]*"
# What `folder_of` may give, for Snakemake's wildcard constraints.
FOLDER = "({})?".format(
    "|".join(
        f"/{name}" + "".join(f"_{key}{_NUMBER}" for key in family.parameters)
        for name, family in FAMILIES.items()
        if name != USUAL_FAMILY
    )
)


def folder_of(name: str, values: Mapping[str, float]) -> str:
    """Such as `/mallows_theta0.1`, below the fitted MNL's folder; or nothing for that MNL."""
    parts = [f"{key}{str(values[key]).removesuffix('.0')}" for key in FAMILIES[name].parameters]
    return "" if name == USUAL_FAMILY else "/" + "_".join([name, *parts])


def model_in(folder: str, base: Base) -> ChoiceModel:
    values = {key: float(value) for key, value in re.findall(f"_([a-z]+)({_NUMBER})", folder)}
    name = re.sub(f"_[a-z]+{_NUMBER}", "", folder).removeprefix("/") or USUAL_FAMILY
    try:
        return FAMILIES[name].build(base, **values)
    except InputError as error:
        raise InputError(f"the family {name}: {error}") from None
