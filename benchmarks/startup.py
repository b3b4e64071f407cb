"""Whole commands, with an empty kernel cache and then with the one that they left."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import assortium
from benchmarks.cases import DATA
from benchmarks.run import RUN, Rows

TIMBUK = DATA.absolute() / "timbuk2"
REPEATS = 5
SNIPPET = """
import assortium
revenues = {"tea": 2.0, "coffee": 3.0, "juice": 5.0}
rankings = [["tea", "juice"], ["coffee"], ["coffee", "juice"], ["tea"]]
assortium.solve(assortium.Instance.from_rankings(revenues, rankings), max_size=2)
"""


def _solve(options: str) -> list[str]:
    return ["-m", "assortium", "solve", *options.split()]


def _seconds(cache: Path, arguments: list[str]) -> float:
    variables, began = os.environ | {"NUMBA_CACHE_DIR": str(cache)}, time.perf_counter()
    command = [sys.executable, *arguments]
    subprocess.run(command, cwd=cache.parent, env=variables, check=True, capture_output=True)
    return time.perf_counter() - began


def startup() -> Rows:
    """The first run of a command on a machine, and the median of later runs."""
    commands = {
        "README, solve": _solve("--products products.csv --rankings rankings.csv --max-size 3"),
        "README, Python": ["-c", SNIPPET],
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name) / "demo"
        assortium.copy_examples(folder)
        files = ["--partworths", f"{TIMBUK}/partworths.csv", "--design", f"{TIMBUK}/design.yaml"]
        for size in (5, 10) if RUN.has(TIMBUK) else ():
            commands[f"Timbuk2, exactly {size}"] = [*_solve(f"--size {size}"), *files]
        for number, (label, arguments) in enumerate(commands.items()):
            cache = folder / f"cache{number}"
            first, *later = (_seconds(cache, arguments) for _ in range(1 + REPEATS))
            yield {"command": label, "first s": f"{first:.2f}", "later s": f"{median(later):.2f}"}
