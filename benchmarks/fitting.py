"""The conditional logit on large sales records, and beside xlogit in a process of its own.

xlogit is no dependency. Install it with pandas in another environment, and name that one's Python
in XLOGIT_PYTHON. This file is also the script that each process runs, so it imports little.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

OFFERS = 4
TASTES = {"price": -0.6, "quality": 0.8, "distance": -0.3, "age": -0.1}
TASTES |= {"organic": 0.4, "local": 0.7, "large": 0.2, "promoted": 0.5}


def simulate(rows: int) -> pd.DataFrame:
    """Forced choices among four offers, with four measured attributes and four dummies."""
    rng = np.random.default_rng(0)
    values = np.c_[rng.uniform(1, 5, (rows, 4)).round(2), rng.integers(0, 2, (rows, 4))]
    utility = (values @ list(TASTES.values()) + rng.gumbel(size=rows)).reshape(-1, OFFERS)
    table = pd.DataFrame(values, columns=list(TASTES))
    table["transaction"], table["product"] = np.divmod(np.arange(rows), OFFERS)
    table["chosen"] = (utility == utility.max(axis=1, keepdims=True)).ravel().astype(int)
    return table


def _measure(tool: str, path: str) -> None:
    """From a DataFrame in memory to coefficients and standard errors, after the imports."""
    table = pd.DataFrame(np.load(path))
    if tool == "xlogit":
        from xlogit import MultinomialLogit

        began, model = time.perf_counter(), MultinomialLogit()
        keys = {"ids": table["transaction"], "alts": table["product"]}
        model.fit(table[list(TASTES)], table["chosen"], list(TASTES), **keys, verbose=0)
        value = model.loglikelihood
    else:
        import assortium.estimation.classes
        import assortium.io.choices.reading  # noqa: F401
        from assortium.api.fit import fit

        began = time.perf_counter()
        value = fit(table, attributes=list(TASTES), market_share=0.5).log_likelihood
    seconds = time.perf_counter() - began
    peak = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1e3
    print(json.dumps({"seconds": seconds, "megabytes": peak, "log_likelihood": float(value)}))


def _run(python: str, tool: str, path: Path) -> dict[str, float]:
    """The fastest of three."""
    command = [python, "-P", __file__, tool, str(path)]
    runs = [subprocess.run(command, capture_output=True, text=True, check=True) for _ in range(3)]
    return min((json.loads(run.stdout) for run in runs), key=lambda run: run["seconds"])


def xlogit() -> Iterator[dict[str, Any]]:
    """The conditional logit, with its held-out fit, against xlogit's on simulated choices."""
    from benchmarks.run import RUN  # here, as xlogit's Python runs this file as a script

    if not os.environ.get("XLOGIT_PYTHON"):
        RUN.note("Skipped: XLOGIT_PYTHON does not name a Python that has xlogit.")
        return
    pythons = {"assortium": sys.executable, "xlogit": os.environ["XLOGIT_PYTHON"]}
    with tempfile.TemporaryDirectory() as folder:
        for rows in (100_000, 1_000_000):
            np.save(path := Path(folder) / "choices.npy", simulate(rows).to_records(index=False))
            for tool, python in pythons.items():
                run = _run(python, tool, path)
                yield {
                    "rows": f"{rows:,}",
                    "tool": tool,
                    "seconds": f"{run['seconds']:.2f}",
                    "peak MB": f"{run['megabytes']:.0f}",
                    "log-likelihood": f"{run['log_likelihood']:.3f}",
                }


def weekly_sales(products: int, weeks: int) -> pd.DataFrame:
    """Every product on the shelf every week, at ten units a week on average."""
    rng = np.random.default_rng(0)
    price = rng.uniform(2, 4, (weeks, products)).round(2)
    appeal = np.exp(rng.normal(0, 0.5, products) - price)
    week, product = np.indices(price.shape).reshape(2, -1)
    count = rng.poisson(10 * appeal / appeal.mean()).ravel()
    return pd.DataFrame(
        {"transaction": week, "product": product, "price": price.ravel(), "count": count}
    )


def shelves() -> Iterator[dict[str, Any]]:
    """Weekly sales with a price and a constant for each product, from a CSV file to a fit."""
    from assortium import fit

    fit(weekly_sales(20, 40), attributes="price,product", market_share=0.5)  # the imports
    with tempfile.TemporaryDirectory() as folder:
        for products, weeks in (200, 500), (2000, 500), (200, 5000):
            weekly_sales(products, weeks).to_csv(path := Path(folder) / "sales.csv", index=False)
            began = time.perf_counter()
            fit(path, attributes="price,product", market_share=0.5)
            between = time.perf_counter()
            options = ["--attributes", "price,product", "--market-share", "0.5"]
            options += ["--transactions", str(path), "--output", f"{folder}/model.yaml"]
            subprocess.run(
                [sys.executable, "-m", "assortium", "fit", *options],
                capture_output=True,
                check=True,
            )
            yield {
                "products": f"{products:,}",
                "weeks": f"{weeks:,}",
                "seconds in Python": f"{between - began:.2f}",
                "seconds for the command": f"{time.perf_counter() - between:.2f}",
            }


if __name__ == "__main__":
    _measure(*sys.argv[1:])
