"""Runs the named benchmarks, or all. Each one's table is printed, and saved, as soon as it ends."""

import argparse
import time
import traceback
from pathlib import Path
from typing import Any

from assortium.experiments.provenance import commit, processor
from assortium.io.writing import write_atomically, write_csv
from benchmarks import (
    bnb,
    cliffs,
    comparisons,
    fitting,
    hierarchical,
    lines,
    logit,
    parts,
    reach,
    startup,
)
from benchmarks.run import RUN

RESULTS = Path(__file__).with_name("results")
SUITES = {
    suite.__name__: suite
    for suite in (
        *(lines.lines, bnb.alternatives),
        *(comparisons.methods, comparisons.backends, comparisons.benders, comparisons.optima),
        *(bnb.hard, bnb.threads, bnb.scaling, bnb.deadline),
        *(parts.cuts, parts.build, parts.fit, parts.sampling, fitting.xlogit, fitting.shelves),
        *(hierarchical.bayesm, hierarchical.respondents),
        *(logit.mixtures, logit.mmnl, logit.capture, logit.outer),
        *(logit.preference, logit.coefficients),
        startup.startup,
        *(reach.reach, reach.reach_kinds),
        *(cliffs.stores, cliffs.cities, cliffs.product_lines),
    )
}


def table(rows: list[dict[str, Any]]) -> list[list[Any]]:
    headings = list(dict.fromkeys(key for row in rows for key in row))
    return [headings, *([row.get(key) for key in headings] for row in rows)]


def markdown(rows: list[dict[str, Any]]) -> str:
    headings, *body = table(rows)
    cells = [headings, ["---"] * len(headings), *body]
    texts = (["" if cell is None else str(cell) for cell in row] for row in cells)
    return "\n".join(f"| {' | '.join(row)} |" for row in texts)


def run(name: str, origin: str) -> bool:
    """Run a suite and keep its rows, even if it fails or is interrupted. True if it ended well."""
    heading = f"## {name}\n\n{(SUITES[name].__doc__ or name).splitlines()[0]}"
    print(f"\n{heading}\n", flush=True)
    rows, began, ending = [], time.perf_counter(), "Interrupted"
    RUN.notes.clear()
    try:
        for row in SUITES[name]():
            rows.append(row)
        if name == "methods":
            comparisons.plot_methods(rows, RESULTS / "methods.png")
        ending = "Done"
    except (Exception, SystemExit) as error:
        traceback.print_exc()
        ending = f"FAILED ({type(error).__name__}: {error})"
    finally:
        footer = f"{ending} after {time.perf_counter() - began:.0f} s. {origin}"
        text = "\n\n".join([markdown(rows) if rows else "No rows.", *RUN.notes, footer])
        print(text, flush=True)
        write_atomically(RESULTS / f"{name}.md", f"{heading}\n\n{text}\n")
        write_csv(RESULTS / f"{name}.csv", table(rows))
    return ending == "Done"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    parser.add_argument(
        "--skip", action="append", default=[], metavar="SUITE", help="leave this one out"
    )
    parser.add_argument(
        "--patience", type=float, default=1.0, metavar="X", help="multiply the baselines' limits"
    )
    asked = parser.parse_args()
    if unknown := {*asked.suites, *asked.skip} - set(SUITES):
        parser.error(f"there is no suite {min(unknown)!r}")
    if not 0 < asked.patience < float("inf"):
        parser.error("the patience must be a number above 0")
    RUN.patience, origin = asked.patience, f"Commit {commit()}, on {processor()}."
    chosen = [name for name in asked.suites or SUITES if name not in asked.skip]
    if failed := [name for name in chosen if not run(name, origin)]:
        raise SystemExit(f"\nThese suites failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
