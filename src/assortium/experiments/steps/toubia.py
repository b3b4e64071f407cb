"""The Toubia data as an instance, from either of its forms."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from assortium.arrays import Floats
from assortium.experiments.records import Source
from assortium.experiments.toubia import ensure_orderings, find_partworths
from assortium.io.pld import read_pld
from assortium.io.store import save_instance
from assortium.models.conjoint import Attribute, conjoint_instance
from assortium.problem.instance import Instance

# The catalogue of Belloni et al. (2008). The features stand in the order of the part-worths.
PRICES = np.array([70.0, 100.0, 95.0, 90.0, 85.0, 80.0, 75.0])
FEATURE_COSTS = {
    "large": 3.5, "red": 0.0, "logo": 2.0, "handle": 3.5, "pda": 3.0, "phone": 3.0, "mesh": 2.0,
    "flap": 3.5, "boot": 4.5,
}  # fmt: skip
RIVALS = ((70, 0), (85, 5), (100, 9))  # a price, and how many of the last features it has


def from_partworths(worths: Floats) -> Instance:
    """`worths` has a row a respondent: the worth of a dollar, then that of each feature."""
    dollar, features = worths[:, 0], worths[:, 1:]
    names = [f"${price:.0f}" for price in PRICES]
    attributes = [Attribute("price", names, PRICES, np.outer(dollar, PRICES))]
    for (name, cost), worth in zip(FEATURE_COSTS.items(), features.T, strict=True):
        attributes.append(
            Attribute(name, ["no", name], np.array([0, -cost]), np.outer(worth, [0, 1]))
        )
    rivals = [price * dollar + features[:, ::-1][:, :count].sum(axis=1) for price, count in RIVALS]
    instance = conjoint_instance(attributes, np.max(rivals, axis=0))
    short = tuple(name.replace("+no", "") for name in instance.products.names)
    return replace(instance, products=replace(instance.products, names=short))


def read_partworths(path: Path) -> Floats:
    lines = path.read_text(encoding="ascii").splitlines()
    return np.loadtxt(lines[1:] if lines[0][0].isalpha() else lines, delimiter=",")


def read_toubia(folder: str, url: str, instance: str, source: str) -> None:
    if partworths := find_partworths(Path(folder)):
        save_instance(instance, from_partworths(read_partworths(partworths)))
        Source("their part-worths, with the catalogue of Belloni et al. (2008)").save(source)
    else:
        ensure_orderings(Path(folder), url)
        save_instance(instance, read_pld(folder))
        Source("the orderings of Bertsimas and Misic (2019)").save(source)
