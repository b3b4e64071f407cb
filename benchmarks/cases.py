"""The instances that are measured."""

import os
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import assortium
from assortium.experiments.generator import assign_revenues, simulate_transactions
from assortium.saa.sampling import stream
from benchmarks.run import RUN

DATA = Path(os.environ.get("ASSORTIUM_DATA") or Path(__file__).parents[2] / "shared" / "data")


class Case(NamedTuple):
    name: str
    build: Callable[[], assortium.Instance]
    limits: dict[str, Any]
    source: Path | None = None  # of public data

    @property
    def available(self) -> bool:
        """Whether its data is there. If not, a note under the table says so."""
        return self.source is None or RUN.has(self.source)


def available(*cases: Case) -> Iterator[Case]:
    return (case for case in cases if case.available)


def _budget(size: int | None) -> tuple[str, dict[str, Any]]:
    return (f", at most {size}" if size else ", no limit"), {"max_size": size}


def _synthetic(products: int, truth: int, samples: int, cutoff: int) -> assortium.Instance:
    rng = stream(1, "benchmark", products, truth)
    with warnings.catch_warnings(action="ignore"):  # of a product that was never chosen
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


def conjoint(study: str, design: str, **options: Any) -> Any:
    files = {"partworths": DATA / study / "partworths.csv", "design": DATA / study / design}
    with warnings.catch_warnings(action="ignore"):  # of columns that the design does not use
        return assortium.read(**files, **options)


def timbuk2(size: int, exact: bool = True) -> Case:
    label, limits = (f", exactly {size}", {"size": size}) if exact else _budget(size)
    build = partial(conjoint, "timbuk2", "design.yaml")
    return Case(f"Timbuk2{label}", build, limits, DATA / "timbuk2/partworths.csv")


def _part_of_timbuk2(respondents: int, step: int) -> assortium.Instance:
    whole = conjoint("timbuk2", "design.yaml")
    first = whole.subset(np.arange(len(whole.weights)) < respondents)
    rows = np.split(first.rankings.items, first.rankings.starts[1:-1])
    rankings = [row[row % step == 0] // step for row in rows]
    return assortium.Instance.from_rankings(whole.products.revenue[::step], rankings)


def part_of_timbuk2(size: int, respondents: int = 40, step: int = 9) -> Case:
    """Small enough for every method: the first respondents, and every `step`-th bag."""
    name = f"Timbuk2's first {respondents}, every {step}th bag, exactly {size}"
    return timbuk2(size)._replace(name=name, build=partial(_part_of_timbuk2, respondents, step))


def cbc(design: str, size: int) -> Case:
    label, limits = _budget(size)
    build = partial(conjoint, "cbc", f"design-{design}.yaml")
    return Case(f"cbc {design} design{label}", build, limits, DATA / f"cbc/design-{design}.yaml")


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
