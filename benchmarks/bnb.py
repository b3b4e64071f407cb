"""bnb on its own: hard instances, alternatives, threads, large samples and the time limit."""

import itertools
from statistics import geometric_mean
from typing import Any

from benchmarks import cases
from benchmarks.measure import Bench, Measurement, Solver, check_same
from benchmarks.run import RUN, Rows

ROUNDS = 3


def hard() -> Rows:
    """Instances that general solvers leave open."""
    for case in cases.available(
        cases.cbc("full", 2), cases.cbc("small", 3), cases.mmnl("n100_m10", 2000)
    ):
        run = Bench(case).run(600)
        found = {"revenue": f"{run.revenue:.6f}", "s": run.time, "nodes": run.details["nodes"]}
        yield {"instance": case.name, **found, "MB": round(run.megabytes)}


def _medians(bench: Bench, solver: Solver, *ways: dict[str, Any]) -> list[Measurement]:
    RUN.note(f"Each time is the median of {ROUNDS} runs, taken in turn in one process.")
    rounds = [[bench.run(600, solver=solver, **way) for way in ways] for _ in range(ROUNDS)]
    by_way = zip(*rounds, strict=True)
    return [sorted(runs, key=lambda run: run.seconds)[ROUNDS // 2] for runs in by_way]


def alternatives() -> Rows:
    """The ten best and the hundred best assortments, against the best alone."""
    with Solver() as solver:
        for case in cases.available(
            cases.timbuk2(5),
            cases.timbuk2(5, exact=False),
            cases.timbuk2(20),
            cases.synthetic(500, 50, 2500, 15, 5),
            cases.pld(100, 100, None),
        ):
            ways = ({"alternatives": count} for count in (None, 10, 100))
            best, *lists = _medians(Bench(case), solver, *ways)
            row = {"instance": case.name, "best": f"{best.revenue:.6f}", "best s": best.time}
            for count, run in zip((10, 100), lists, strict=True):
                check_same(best, run)
                row[f"{count}th"] = f"{run.alternatives[count - 1]:.6f}"
                row[f"{count} best s"] = run.time
                row[f"ratio for {count}"] = f"{run.seconds / best.seconds:.1f}"
            yield row


def threads() -> Rows:
    """One thread against two."""
    ratios = []
    with Solver() as solver:
        for case in cases.available(
            cases.synthetic(50, 5, 10_000, 5, 15), cases.timbuk2(7), cases.timbuk2(8)
        ):
            one, two = _medians(Bench(case), solver, {"threads": 1}, {"threads": 2})
            same = (one.revenue, one.details) == (two.revenue, two.details)
            ratios.append(one.seconds / two.seconds)
            times = {"1 thread s": one.time, "2 threads s": two.time, "ratio": f"{ratios[-1]:.2f}"}
            yield {"instance": case.name, **times, "same search": same}
    yield {"instance": "geometric mean", "ratio": f"{geometric_mean(ratios):.2f}"}


def scaling() -> Rows:
    """Ten times the samples. The first row is what Python and the libraries take anyway."""
    sizes = [(50, 15, samples, 5) for samples in (100, 100_000, 1_000_000)]
    for size in sizes + [(500, 50, samples, 15, 5) for samples in (20_000, 200_000)]:
        case = cases.synthetic(*size)
        run = Bench(case).run(600)
        per_node = {
            "nodes": run.details["nodes"],
            "ms a node": f"{1e3 * run.seconds / max(run.details['nodes'], 1):.1f}",
        }
        yield {"instance": case.name, "s": run.time, **per_node, "MB": round(run.megabytes)}


def deadline() -> Rows:
    """How long a solve takes past its time limit."""
    plan = [
        (cases.cbc("full", 3), ["bnb"], [0.5, 2]),
        (cases.timbuk2(50), ["bnb"], [1]),
        (cases.synthetic(100, 50, 2500, 10, 5), ["xset", "mip", "abd", "bd"], [2]),
    ]
    with Solver() as solver:
        for case, methods, limits in plan:
            if not case.available:
                continue
            bench = Bench(case)
            for method, limit in itertools.product(methods, limits):
                run = bench.run(limit, solver=solver, method=method)
                took = {"status": run.status, "took s": f"{run.seconds:.2f}"}
                yield {"instance": case.name, "method": method, "limit s": limit, **took}
