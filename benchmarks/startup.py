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
REPEATS = 5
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


def _later_seconds(*runs: tuple[Path, Path, list[str]]) -> list[float]:
    """The median for each, taken in turn so that a change in the machine's pace meets them all."""
    return np.median([[_seconds(*run) for run in runs] for _ in range(REPEATS)], axis=0).tolist()


def startup() -> Rows:
    """The first run of a command on a machine, and the median of later runs."""
    commands = {
        "README, solve": _solve("--products products.csv --rankings rankings.csv --max-size 3"),
        "README, Python": ["-c", SNIPPET],
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name) / "demo"
        assortium.copy_examples(folder)
        if RUN.has(TIMBUK):
            _write_timbuk(folder)
            for size in (5, 10):
                options = f"--products bags.csv --rankings buyers.csv --size {size}"
                commands[f"Timbuk2, exactly {size}"] = _solve(options)
        for number, (label, arguments) in enumerate(commands.items()):
            sources = [Path(assortium.__file__).parents[1]]
            sources += [RUN.against / "src"] if RUN.against else []
            runs = [
                (source, folder / f"cache{number}-{which}", arguments)
                for which, source in enumerate(sources)
            ]
            first, later = [_seconds(*run) for run in runs], _later_seconds(*runs)
            row = {"command": label, "first s": f"{first[0]:.2f}", "later s": f"{later[0]:.2f}"}
            if RUN.against:
                row["other, first s"], row["other, later s"] = f"{first[1]:.1f}", f"{later[1]:.2f}"
                row["later / other"] = f"{later[0] / later[1]:.2f}"
                extra = max(0.0, first[0] - later[0]) / (first[1] - later[1])
                row["extra wait / other"] = f"{extra:.2f}"
            yield row
