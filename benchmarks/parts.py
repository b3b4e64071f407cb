"""The parts around the solvers: cuts, model building, fitting and sampling."""

import multiprocessing
import time
import timeit
import warnings
from functools import partial

import numpy as np
from statsmodels.discrete.conditional_models import ConditionalLogit

import assortium
from assortium.experiments.generator import simulate_transactions
from assortium.solvers.mip.benders.separation import CutRows, Point, accelerated_cuts
from benchmarks import cases
from benchmarks.measure import Bench
from benchmarks.run import RUN, Rows
from benchmarks.worker import peak_megabytes


def cuts() -> Rows:
    """ABD's Phase 1 cut, Pareto transformation included, against the length of a ranking."""
    rng = np.random.default_rng(0)
    for length in (16, 128, 1024, 8192, 65_536):
        count = 2**21 // length
        items = np.concatenate([rng.permutation(length) for _ in range(count)]).astype(np.int32)
        x = rng.random(length) / length  # so small that the kinks pile up in the heap
        point = Point(
            np.arange(count + 1) * length,
            items,
            rng.uniform(1, 9, length),
            x,
            np.zeros(count),
            False,
        )
        out = CutRows(
            np.zeros(2, np.int32), np.empty(length + 1, np.int32), np.empty(length + 1), np.empty(1)
        )
        seconds = (
            min(timeit.repeat(partial(accelerated_cuts, point, 0, count, out), number=1)) / count
        )
        scaled = 1e9 * seconds / (length * np.log2(length))
        yield {"L": length, "µs a cut": f"{1e6 * seconds:.2f}", "ns / (L log2 L)": f"{scaled:.1f}"}


def build() -> Rows:
    """Building the XSET model against solving it."""
    case = cases.synthetic(50, 15, 100_000, 5)
    run = Bench(case).run(RUN.limit(3, "The solve"), grace=60, method="xset")
    yield {
        "instance": case.name,
        "build s": f"{run.details['build_seconds']:.2f}",
        "total s": run.time,
    }


def fit() -> Rows:
    """The MNL fit against statsmodels' ConditionalLogit, on 5,000 transactions."""
    data = simulate_transactions(np.random.default_rng(0), 50, 25, 5000)
    assortium.fit_mnl(data)
    began = time.perf_counter()
    ours = assortium.fit_mnl(data)
    seconds = time.perf_counter() - began

    offers, everyone = data.offered.tocoo(), np.arange(len(data.bought))
    visit, option = np.r_[offers.row, everyone], np.r_[offers.col, np.full(len(everyone), -1)]
    design = (option[:, None] == np.arange(50)).astype(float)
    began = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        theirs = ConditionalLogit((data.bought[visit] == option) * 1, design, groups=visit).fit(
            disp=False
        )
    reference = time.perf_counter() - began
    yield {
        "fit_mnl s": f"{seconds:.3f}",
        "ConditionalLogit s": f"{reference:.1f}",
        "share": f"{seconds / reference:.3%}",
        "largest difference": f"{np.abs(theirs.params - list(ours.utilities.values())).max():.1e}",
    }


def _sample(products: int, customers: int, sampler: str) -> dict[str, str]:
    utilities = np.random.default_rng(0).normal(size=products)
    model, revenue = assortium.RankCutoff(assortium.MNL(utilities), 15), np.ones(products)
    assortium.sample(revenue, model, 1, sampler=sampler)  # so that no loading is timed
    began = time.perf_counter()
    assortium.sample(revenue, model, customers, sampler=sampler)
    seconds = time.perf_counter() - began
    return {f"{sampler} s": f"{seconds:.3g}", f"{sampler} MB": f"{peak_megabytes():.0f}"}


def sampling() -> Rows:
    """Rankings of a logit with a cutoff of 15, by each sampler in a process of its own."""
    for products, customers in ((50_000, 20_000), (500, 1_000_000)):
        row = {"products": f"{products:,}", "customers": f"{customers:,}"}
        for sampler in ("standard", "fast"):
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                row |= pool.apply(_sample, (products, customers, sampler))
        yield row
