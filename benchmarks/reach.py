"""Reach: against a bitset search in C++, and with weights, rules and sparse data."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from assortium import Instance
from assortium.arrays import Bools
from assortium.saa.sampling import stream
from benchmarks.cases import DATA, Case
from benchmarks.measure import Bench, Measurement, Solver
from benchmarks.run import RUN, Rows

TURF = DATA / "turf/liked.csv"
BASELINE = Path(__file__).with_name("cover.cpp")
REPEATS = 3
RANDOM = [  # customers, items, density, and a size that takes the baseline over 0.2 s
    *[(500, 50, 0.05, 18), (500, 50, 0.25, 8), (500, 200, 0.05, 13), (500, 200, 0.5, 4)],
    *[(1500, 100, 0.1, 8), (1500, 100, 0.5, 5), (5000, 50, 0.05, 10), (5000, 50, 0.25, 6)],
    *[(5000, 50, 0.5, 6), (5000, 200, 0.05, 8), (5000, 200, 0.1, 5), (5000, 200, 0.5, 4)],
]

Table = tuple[str, Callable[[], Bools]]


def _turf() -> Table:
    return "turf, 1,120 by 119", lambda: pd.read_csv(TURF).to_numpy() == 1


def _random(customers: int, items: int, density: float) -> Table:
    name = f"random, {customers:,} by {items}, {density:.0%}"
    return name, lambda: stream(1, name).random((customers, items)) < density


def _instance(likes: Callable[[], Bools], weights: str) -> Instance:
    table, rng = likes(), stream(1, "reach")
    customers, items = table.shape
    columns = {"cost": rng.integers(1, 10, items), "brand": rng.choice(list("abcde"), items)}
    options = {"whole": rng.integers(1, 6, customers), "real": rng.lognormal(0, 0.5, customers)}
    products = pd.DataFrame({"revenue": np.ones(items), **columns})
    return Instance.from_utilities(products, table * 1.0, options.get(weights))


def _bench(table: Table, weights: str = "", **limits: Any) -> Bench:
    name, likes = table
    return Bench(Case(name, partial(_instance, likes, weights), limits))


def _median(bench: Bench, solver: Solver) -> Measurement:
    runs = [bench.run(600, solver=solver, objective="reach") for _ in range(REPEATS)]
    return sorted(runs, key=lambda run: run.seconds)[REPEATS // 2]


def _compiled_baseline(folder: Path) -> Path | None:
    """Built for the processor that numba compiles for."""
    if not shutil.which("g++"):
        RUN.note("The baseline is skipped: it needs g++.")
        return None
    flags = ["-O3", f"-march={os.environ.get('NUMBA_CPU_NAME', 'native')}"]
    subprocess.run(["g++", *flags, "-o", folder / "cover", BASELINE], check=True)
    RUN.note(f"cover.cpp has one thread and is built with {' '.join(flags)}.")
    return folder / "cover"


def _run_baseline(program: Path, likes: Bools, size: int) -> tuple[int, float]:
    """The customers reached, and the seconds of the search without its reading."""
    path = program.with_name("table.csv")
    pd.DataFrame(likes.astype(int)).to_csv(path, index=False)
    reached, _, seconds = subprocess.check_output([program, path, str(size)], text=True).split()
    return int(reached), float(seconds)


def reach() -> Rows:
    """Yes/no tables on two threads (medians of three), against a bitset search in C++."""
    cases = [(_turf(), size) for size in (4, 5, 6) if RUN.has(TURF)]
    cases += [(_random(*shape), size) for *shape, size in RANDOM]
    with tempfile.TemporaryDirectory() as folder, Solver() as solver:
        program = _compiled_baseline(Path(folder))
        for table, size in cases:
            run, likes = _median(_bench(table, max_size=size), solver), table[1]()
            reached = round(run.reach * len(likes))
            row = {"table": table[0], "at most": size, "reached": reached, "s": run.time}
            if program:
                theirs, seconds = _run_baseline(program, likes, size)
                if theirs != reached:
                    raise RuntimeError(f"cover.cpp reaches {theirs} in {row}")
                row |= {"cover.cpp s": f"{seconds:.3g}", "ratio": f"{seconds / run.seconds:.1f}"}
            yield row


def reach_kinds() -> Rows:
    """Reach with weights, rules and sparse data, on two threads (medians of three)."""
    dense = _turf() if RUN.has(TURF) else _random(1000, 100, 0.4)
    brands = {"limits": [{"count_by": "brand", "max": 1}]}
    budget = {"limits": [{"sum": "cost", "max": 15}]}
    cases = {
        "at most 5, whole weights": _bench(dense, "whole", max_size=5),
        "at most 5, real weights": _bench(dense, "real", max_size=5),
        "one of each of 5 brands at most": _bench(dense, constraints=brands),
        "at most 5, a budget": _bench(dense, max_size=5, constraints=budget),
        "at most 5, the ten best": _bench(dense, max_size=5, alternatives=10),
        "no limit": _bench(dense),
        "at most 40": _bench(_random(500, 200, 0.01), max_size=40),
        "at most 25": _bench(_random(500, 50, 0.05), max_size=25),
        "at most 20, real weights": _bench(_random(1000, 100, 0.02), "real", max_size=20),
        "a budget": _bench(_random(1000, 100, 0.03), constraints=budget),
    }
    with Solver() as solver:
        for question, bench in cases.items():
            run = _median(bench, solver)
            row = {"table": bench.case.name, "question": question, "reach": f"{run.reach:.4f}"}
            yield row | {"s": run.time}
