"""Whole commands, with an empty kernel cache and then with the one that they left."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import assortium
from assortium.io.writing import write_csv
from benchmarks.cases import DATA
from benchmarks.run import RUN, Rows

TIMBUK = DATA / "timbuk2"
SNIPPET = """
import assortium
revenues = {"tea": 2.0, "coffee": 3.0, "juice": 5.0}
rankings = [["tea", "juice"], ["coffee"], ["coffee", "juice"], ["tea"]]
assortium.solve(assortium.Instance.from_rankings(revenues, rankings), max_size=2)
"""


def _solve(options: str) -> list[str]:
    return ["-m", "assortium", "solve", *options.split()]


def _write_timbuk(folder: Path) -> None:
    """As plain rankings, which every release reads."""
    bags = assortium.read(partworths=TIMBUK / "partworths.csv", design=TIMBUK / "design.yaml")
    revenues = [[f"p{i}", revenue] for i, revenue in enumerate(bags.products.revenue.tolist())]
    write_csv(folder / "bags.csv", [["product", "revenue"], *revenues])
    (starts, items), width = bags.rankings, int(bags.rankings.lengths.max())
    rows = [[f"p{i}" for i in ranking] for ranking in np.split(items, starts[1:-1])]
    headings = [f"rank_{place + 1}" for place in range(width)]
    write_csv(folder / "buyers.csv", [headings, *(row + [""] * (width - len(row)) for row in rows)])


def _seconds(source: Path, cache: Path, arguments: list[str]) -> float:
    variables = os.environ | {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": str(cache)}
    began = time.perf_counter()
    command = [sys.executable, *arguments]
    subprocess.run(command, cwd=cache.parent, env=variables, check=True, capture_output=True)
    return time.perf_counter() - began


def startup() -> Rows:
    """The first run of a command on a machine, and the quicker of two later runs."""
    runs = {
        "README, solve": _solve("--products products.csv --rankings rankings.csv --max-size 3"),
        "README, Python": ["-c", SNIPPET],
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name) / "demo"
        assortium.copy_examples(folder)
        if RUN.has(TIMBUK):
            _write_timbuk(folder)
            options = "--products bags.csv --rankings buyers.csv --size 5"
            runs = {"Timbuk2, exactly 5": _solve(options), **runs}
        for number, (label, arguments) in enumerate(runs.items()):
            here = Path(assortium.__file__).parents[1], folder / f"cache{number}", arguments
            first, later = _seconds(*here), min(_seconds(*here), _seconds(*here))
            row = {"command": label, "first s": f"{first:.2f}", "later s": f"{later:.2f}"}
            if RUN.against:
                RUN.note("The other checkout compiles in the first row, and keeps that cache.")
                there = RUN.against / "src", folder / "other", arguments
                old_first = _seconds(*there)
                old_later = min(_seconds(*there), _seconds(*there) if number == 0 else old_first)
                row |= {"other, later s": f"{old_later:.2f}"}
                row |= {"later / other": f"{later / old_later:.2f}"}
                if number == 0:
                    row["other, first s"] = f"{old_first:.1f}"
                    row["extra wait / other"] = f"{(first - later) / (old_first - old_later):.2f}"
            yield row
