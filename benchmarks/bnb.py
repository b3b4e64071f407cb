"""bnb on its own: hard instances, threads, large samples and the time limit."""

from statistics import geometric_mean

from benchmarks import cases
from benchmarks.comparisons import Rows
from benchmarks.measure import Bench


def hard() -> Rows:
    """Instances that general solvers leave open."""
    for case in (
        cases.cbc("full", 2),
        cases.cbc("small", 3),
        cases.bags(10),
        cases.mmnl("n100_m10", 2000),
    ):
        if case.available:
            run = Bench(case).run(600)
            found = {"revenue": f"{run.revenue:.6f}", "s": run.time, "nodes": run.details["nodes"]}
            yield {"instance": case.name, **found, "MB": round(run.megabytes)}


def threads() -> Rows:
    """One thread against two: medians of five runs each, taken in turn."""
    ratios = []
    for case in (cases.synthetic(50, 5, 10_000, 5, 15), cases.bags(7), cases.bags(8)):
        bench = Bench(case)
        rounds = [[bench.run(600, threads=count) for count in (1, 2)] for _ in range(5)]
        one, two = (
            sorted(runs, key=lambda run: run.seconds)[2] for runs in zip(*rounds, strict=True)
        )
        same = (one.revenue, one.details) == (two.revenue, two.details)
        times = {"1 thread s": one.time, "2 threads s": two.time}
        ratios.append(one.seconds / two.seconds)
        yield {"instance": case.name, **times, "ratio": f"{ratios[-1]:.2f}", "same search": same}
    yield {"instance": "geometric mean", "ratio": f"{geometric_mean(ratios):.2f}"}


def scaling() -> Rows:
    """Ten times the samples. The first row is what Python and the libraries take anyway."""
    sizes = [(50, 15, samples, 5) for samples in (100, 100_000, 1_000_000)]
    for size in sizes + [(500, 50, samples, 15, 5) for samples in (20_000, 200_000)]:
        case = cases.synthetic(*size)
        run = Bench(case).run(600)
        per_node = {
            "nodes": run.details["nodes"],
            "ms a node": f"{1e3 * run.seconds / run.details['nodes']:.1f}",
        }
        yield {"instance": case.name, "s": run.time, **per_node, "MB": round(run.megabytes)}


def deadline() -> Rows:
    """How long a solve takes past its time limit."""
    runs = [(cases.cbc("full", 3), "bnb", limit) for limit in (0.5, 2, 20)]
    runs += [(cases.bags(10), "bnb", 2)]
    runs += [
        (cases.synthetic(100, 50, 2500, 10, 5), method, 5)
        for method in ("xset", "mip", "abd", "bd")
    ]
    for case, method, limit in runs:
        if case.available:
            run = Bench(case).run(limit, method=method)
            yield {
                "instance": case.name,
                "method": method,
                "limit s": limit,
                "status": run.status,
                "took s": f"{run.seconds:.2f}",
            }
