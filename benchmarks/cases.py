"""The instances that are measured."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import assortium
from assortium.experiments.generator import assign_revenues, simulate_transactions, simulated_bags
from assortium.saa.sampling import stream

DATA = Path(os.environ.get("ASSORTIUM_DATA") or Path(__file__).parents[2] / "shared" / "data")


class Case(NamedTuple):
    name: str
    build: Callable[[], assortium.Instance]
    limits: dict[str, Any]
    source: Path | None = None  # of public data

    @property
    def available(self) -> bool:
        return self.source is None or self.source.exists()


def _budget(size: int | None) -> tuple[str, dict[str, Any]]:
    return (f", at most {size}" if size else ", no limit"), {"max_size": size}


def _synthetic(products: int, truth: int, samples: int, cutoff: int) -> assortium.Instance:
    rng = stream(1, "benchmark", products, truth)
    fitted = assortium.fit_mnl(simulate_transactions(rng, products, truth, 25_000))
    utilities, revenue = assign_revenues(rng, np.array(list(fitted.utilities.values())))
    return assortium.sample(
        revenue, assortium.RankCutoff(assortium.MNL(utilities), cutoff), samples
    )


def synthetic(
    products: int, truth: int, samples: int, cutoff: int, size: int | None = None
) -> Case:
    label, limits = _budget(size)
    name = f"N={products}, M={truth}, K={samples:,}, L={cutoff}{label}"
    return Case(name, partial(_synthetic, products, truth, samples, cutoff), limits)


def bags(size: int, respondents: int = 330, features: int = 9) -> Case:
    name = f"simulated bags, N={7 * 2**features:,}, K={respondents}, exactly {size}"
    return Case(
        name, partial(simulated_bags, stream(1, "bags"), respondents, features), {"size": size}
    )


def cbc(design: str, size: int) -> Case:
    label, limits = _budget(size)
    files = {
        "partworths": DATA / "cbc/partworths.csv",
        "design": DATA / f"cbc/design-{design}.yaml",
    }
    return Case(
        f"cbc {design} design{label}", partial(assortium.read, **files), limits, files["design"]
    )


def pld(products: int, rankings: int, size: int | None, number: int = 1) -> Case:
    label, limits = _budget(size)
    folder = DATA / f"optimalpld/MIOexpdata1_neq{products}_Keq{rankings}"
    name = f"optimalPLD n={products}, K={rankings:,}, no. {number}{label}"
    return Case(name, partial(assortium.read, pld=folder, instance=number), limits, folder)


def mmnl_model(folder: str) -> tuple[Any, assortium.ChoiceModel]:
    path = DATA / "mmnl" / folder
    return assortium.read_products(path / "products.csv"), assortium.read_model(path / "model.json")


def _mmnl(folder: str, samples: int) -> assortium.Instance:
    return assortium.sample(*mmnl_model(folder), samples)


def mmnl(folder: str, samples: int) -> Case:
    return Case(
        f"mmnl {folder}, K={samples:,}, no limit",
        partial(_mmnl, folder, samples),
        {},
        DATA / "mmnl",
    )
