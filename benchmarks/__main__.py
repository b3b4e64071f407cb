"""Runs the named benchmarks, or all, and writes each one's table to benchmarks/results/."""

import argparse
from pathlib import Path

from assortium.experiments.provenance import commit, processor
from assortium.io.writing import write_csv
from benchmarks import bnb, comparisons, fitting, logit, parts

RESULTS = Path(__file__).with_name("results")
SUITES = {
    suite.__name__: suite
    for suite in (
        *(comparisons.methods, comparisons.backends, comparisons.benders, comparisons.optima),
        *(bnb.hard, bnb.threads, bnb.scaling, bnb.deadline),
        *(parts.cuts, parts.build, parts.fit, parts.sampling, fitting.xlogit),
        *(logit.mixtures, logit.mmnl, logit.capture, logit.outer),
        *(logit.preference, logit.coefficients),
    )
}


def run(name: str) -> None:
    print(f"\n## {name}: {SUITES[name].__doc__}\n", flush=True)
    rows = []
    for row in SUITES[name]():
        if not rows:
            print("|", " | ".join(row), "|\n|" + " --- |" * len(row))
        rows.append(row)
        print("|", " | ".join(str(row.get(key, "")) for key in rows[0]), "|", flush=True)
    if not rows:
        print("Skipped: it needs the public data in ../shared/data.")
        return
    write_csv(
        RESULTS / f"{name}.csv",
        [list(rows[0]), *([row.get(key) for key in rows[0]] for row in rows)],
    )
    if name == "methods":
        comparisons.plot_methods(rows, RESULTS / "methods.png")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    chosen = parser.parse_args().suites or list(SUITES)
    if unknown := set(chosen) - set(SUITES):
        parser.error(f"there is no suite {unknown.pop()!r}")
    print(f"Commit {commit()} on {processor()}")
    for name in chosen:
        run(name)
