"""Hierarchical Bayes beside R's bayesm, and as the respondents grow. Times are processor times."""

import shutil
import subprocess
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import log_softmax

import assortium
from assortium.estimation.hierarchical.convergence import effective_samples
from benchmarks.cases import DATA
from benchmarks.run import RUN

ELECTRICITY = DATA / "choices/electricity_long.csv"
TERMS = ["pf", "cl", "loc", "wk", "tod", "seas"]
HELD_OUT_TASKS, PEER_ITERATIONS = 2, 20_000


def _fit(table: pd.DataFrame, attributes: list[str], **options: Any) -> tuple[assortium.Fit, float]:
    began = time.process_time()
    options |= {"market_share": 0.5, "holdout": 0, "threads": 1}
    fitted = assortium.fit(table, type="hierarchical", attributes=attributes, **options)
    return fitted, time.process_time() - began


def _row(
    tool: str, seconds: float, samples: float, worths: np.ndarray, held: pd.DataFrame
) -> dict[str, Any]:
    utilities = (held[TERMS].to_numpy() * worths[pd.factorize(held.respondent)[0]]).sum(axis=1)
    scores = log_softmax(utilities.reshape(-1, 4), axis=1)
    chosen = scores.ravel()[held.chosen == 1]
    return {
        "tool": tool,
        "seconds": f"{seconds:.1f}",
        "least effective samples": f"{samples:.0f}",
        "a second": f"{samples / seconds:.1f}",
        "held-out hits": f"{np.mean(chosen == scores.max(axis=1)):.1%}",
        "held-out log-likelihood": f"{chosen.mean():.4f}",
    }


def bayesm() -> Iterator[dict[str, Any]]:
    """One normal on the electricity data, less each respondent's last two tasks, on one core."""
    probe = ["Rscript", "-e", "library(bayesm)"]
    has_peer = shutil.which("Rscript") and not subprocess.run(probe, capture_output=True).returncode
    if not (has_peer and RUN.has(ELECTRICITY)):
        RUN.note("Skipped: it needs R with bayesm, and the electricity data.")
        return
    names = {"id": "respondent", "choice": "chosen", "chid": "transaction", "alt": "product"}
    table = (
        pd.read_csv(ELECTRICITY).rename(columns=names).sort_values(["respondent", "transaction"])
    )
    is_held = table.groupby("respondent").cumcount(ascending=False) < 4 * HELD_OUT_TASKS
    rest, held = table[~is_held], table[is_held]

    _fit(rest, TERMS, components=1, chains=1)  # loads the kernels
    for name, options in {"one normal": {"components": 1}, "choosing the mixture": {}}.items():
        fitted, seconds = _fit(rest, TERMS, **options)
        worths = fitted.partworths()[TERMS].to_numpy()
        yield _row(f"assortium, {name}", seconds, fitted.sampling.effective_samples, worths, held)

    with tempfile.TemporaryDirectory() as folder:
        rest[["respondent", "chosen", *TERMS]].to_csv(path := f"{folder}/choices.csv", index=False)
        command = [
            "Rscript",
            Path(__file__).with_name("bayesm.R"),
            path,
            str(PEER_ITERATIONS),
            folder,
        ]
        subprocess.run(command, capture_output=True, check=True)
        trace, worths, seconds = (
            pd.read_csv(f"{folder}/{name}.csv").to_numpy()
            for name in ("trace", "partworths", "seconds")
        )
    yield _row("bayesm", seconds.item(), effective_samples(trace[None]).min(), worths, held)


def respondents() -> Iterator[dict[str, Any]]:
    """One chain of 800 iterations, for ten tasks of four offers with eight attributes."""
    rng, names = np.random.default_rng(0), list("abcdefgh")
    for number, count in enumerate([100, 1000, 10_000]):
        offers = rng.normal(size=(count, 10, 4, len(names)))
        tastes = rng.normal(0.3, 0.5, (count, 1, 1, len(names)))
        utility = (offers * tastes).sum(axis=3) + rng.gumbel(size=offers.shape[:3])
        table = pd.DataFrame(offers.reshape(-1, len(names)), columns=names)
        table["respondent"], table["transaction"], _ = np.indices(utility.shape).reshape(3, -1)
        table["chosen"] = (utility == utility.max(axis=2, keepdims=True)).ravel().astype(int)
        options = {"components": 1, "chains": 1, "iterations": 500}
        if not number:
            _fit(table, names, **options)  # loads the kernels
        tracemalloc.start()
        fitted, seconds = _fit(table, names, **options)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield {
            "respondents": f"{count:,}",
            "seconds": f"{seconds:.2f}",
            "peak MB": f"{peak / 1e6:.1f}",
            "least effective samples": f"{fitted.sampling.effective_samples:.0f}",
        }
