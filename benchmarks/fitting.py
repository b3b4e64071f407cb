"""The conditional logit beside xlogit, each fit in a process of its own.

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


if __name__ == "__main__":
    _measure(*sys.argv[1:])
