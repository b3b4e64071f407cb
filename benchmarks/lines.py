"""Long product lines on real conjoint data."""

from benchmarks import cases
from benchmarks.measure import Bench
from benchmarks.run import RUN, Rows

LIMIT = 600.0


def lines() -> Rows:
    """Timbuk2 at 10 to 50 products, and three of 165,888."""
    RUN.note(f"Each solve has 2 threads and {LIMIT:g} s. One marked ≥ ran out of time.")
    for case in cases.available(*map(cases.timbuk2, (10, 12, 15, 20, 50)), cases.cbc("full", 3)):
        run = Bench(case).run(LIMIT)
        found = {"value": f"{run.revenue:.6f}", "bound": f"{run.bound:.6f}", "s": run.time}
        cost = {"nodes": run.details.get("nodes"), "MB": round(run.megabytes)}
        yield {"instance": case.name, **found, **cost}
