"""Long product lines on real conjoint data."""

from typing import Any

from assortium.results.result import relative_gap
from benchmarks import cases
from benchmarks.measure import HERE, Bench, Measurement, Solver, check_same
from benchmarks.run import RUN, Rows

LIMIT = 600.0
OTHER_LIMIT = 90.0


def _row(name: str, run: Measurement) -> dict[str, Any]:
    return {
        "instance": name,
        "status": "proved" if run.solved else "open",
        "value": f"{run.revenue:.6f}",
        "bound": f"{run.bound:.6f}",
        "gap": f"{relative_gap(run.revenue, run.bound):.2%}",
        "s": run.time,
        "nodes": run.details.get("nodes"),
    }


def _speedup(ours: Measurement, theirs: Measurement) -> str:
    if not (ours.solved or theirs.solved):
        return "both open"
    mark = "≥ " if not theirs.solved else "" if ours.solved else "≤ "
    return f"{mark}{theirs.seconds / ours.seconds:.1f}"


def lines() -> Rows:
    """Timbuk2 at 10, 12 and 15 products, beside the other checkout if one is given."""
    RUN.note(f"Each solve has 2 threads and {LIMIT:g} s.")
    with Solver() as here, Solver(RUN.against or HERE) as other:
        for case in cases.available(*map(cases.timbuk2, (10, 12, 15))):
            bench = Bench(case)
            row = _row(case.name, ours := bench.run(LIMIT, solver=here))
            if RUN.against:
                theirs = bench.run(RUN.limit(OTHER_LIMIT, "The other checkout"), solver=other)
                check_same(ours, theirs)
                row |= {"other s": theirs.time, "other nodes": theirs.details.get("nodes")}
                row["ratio"] = _speedup(ours, theirs)
            yield row


def longest() -> Rows:
    """Timbuk2 at 20 and 50 products, and three of 165,888."""
    RUN.note(f"Each solve has 2 threads and {LIMIT:g} s. An open one ran out of time.")
    for case in cases.available(cases.timbuk2(20), cases.timbuk2(50), cases.cbc("full", 3)):
        run = Bench(case).run(LIMIT)
        yield _row(case.name, run) | {"MB": round(run.megabytes)}
