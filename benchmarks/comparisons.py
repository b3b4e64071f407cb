"""bnb against the paper's methods, and the paper's methods against each other."""

import csv
import itertools
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from assortium.report.canvas import canvas, save_figure
from assortium.report.palette import COLOURS
from benchmarks import cases
from benchmarks.measure import Bench, Measurement, Solver, check_same
from benchmarks.run import RUN, Rows

METHOD_SECONDS, BACKEND_SECONDS, BENDERS_SECONDS = 4.0, 3.0, 60.0
BRIEF_GRACE = 0.5  # a rival that is past its limit has lost, so it need not be waited for
PAPER_METHODS, BACKENDS = ("xset", "abd", "mip", "bd"), ("highs", "scip")
# Which back end is faster for ABD's Phase 2 depends on the instance, so both run.
RIVALS = (("xset", "auto"), ("abd", "auto"), ("abd", "highs"), ("mip", "auto"), ("bd", "auto"))
FAMILIES = [
    cases.synthetic(50, 15, 25_000, 5),
    cases.synthetic(500, 50, 2500, 15, 5),
    cases.synthetic(50, 5, 10_000, 5, 15),
    cases.timbuk2(5),
    cases.pld(50, 1000, 5),
    cases.pld(100, 100, None),
    cases.cbc("small", 2),
    cases.mmnl("n50_m5", 1000),
]


def methods() -> Rows:
    """bnb against the fastest of the paper's methods, each on its faster open back end."""
    ratios, limit = [], RUN.limit(METHOD_SECONDS, "Each of the paper's methods")
    for case in cases.available(*FAMILIES):
        bench = Bench(case)
        ours, fastest, best = bench.run(600), "none finished", Measurement("time_limit", limit)
        for method, backend in RIVALS:  # each only has to beat the best so far
            theirs = bench.run(best.seconds, grace=BRIEF_GRACE, method=method, backend=backend)
            check_same(ours, theirs)
            if theirs.solved and theirs.seconds <= best.seconds:
                fastest, best = method, theirs
        ratios.append(best.seconds / ours.seconds)
        yield {
            "instance": case.name,
            "bnb s": ours.time,
            "nodes": ours.details["nodes"],
            "bnb MB": round(ours.megabytes),
            "fastest": fastest,
            "its s": best.time,
            "its MB": round(best.megabytes) if best.solved else "",
            "ratio": f"{'' if best.solved else '≥ '}{ratios[-1]:.0f}",
        }
    yield {"instance": "geometric mean", "ratio": f"≥ {geometric_mean(ratios):.0f}"}


def plot_methods(rows: list[dict[str, Any]], path: Path) -> None:
    rows = [row for row in rows if "fastest" in row]
    figure, (axes,) = canvas(height=4)
    for place, row in enumerate(rows):
        ours, theirs = (float(row[key].lstrip("≥ ")) for key in ("bnb s", "its s"))
        axes.plot([ours, theirs], [place, place], color="#bbbbbb", zorder=1)
        axes.plot(ours, place, "o", color=COLOURS[0])
        axes.plot(theirs, place, ">" if "≥" in row["its s"] else "s", color=COLOURS[1])
    for marker, colour, label in (
        ("o", 0, "bnb"),
        ("s", 1, "fastest paper method"),
        (">", 1, "none finished"),
    ):
        axes.plot([], [], marker, color=COLOURS[colour], label=label)
    axes.set_yticks(range(len(rows)), [row["instance"] for row in rows], fontsize=8)
    axes.set(xscale="log", xlabel="Seconds to a proof", ylim=(len(rows) - 0.5, -0.5))
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    save_figure(figure, path)


def backends() -> Rows:
    """HiGHS against SCIP for each method and phase: the basis of `--backend auto`."""
    small = cases.available(
        cases.synthetic(50, 15, 1000, 5),
        cases.synthetic(100, 50, 250, 10, 5),
        cases.part_of_timbuk2(3),
    )
    limit = RUN.limit(BACKEND_SECONDS, "Each solve, on one thread,")
    with Solver() as solver:
        for bench, method in itertools.product(map(Bench, small), PAPER_METHODS):
            runs = {
                name: bench.run(limit, 1, solver, method=method, backend=name) for name in BACKENDS
            }
            check_same(*runs.values())
            for phase in ("phase1", "phase2") if method.endswith("bd") else ("",):
                times = {name: _phase_time(run, phase) for name, run in runs.items()}
                yield {"instance": bench.case.name, "method": f"{method} {phase}".strip(), **times}


def _open_mark(run: Measurement, phase: str) -> str:
    ended = run.solved or (phase == "phase1" and run.details["phase1_objective"] is not None)
    return "" if ended else "≥ "


def _phase_time(run: Measurement, phase: str) -> str:
    if not phase or not run.details:
        return run.time
    return f"{_open_mark(run, phase)}{run.details[f'{phase}_seconds']:.3g}"


def benders() -> Rows:
    """ABD's and BD's cuts and times at the paper's smallest size."""
    bench = Bench(cases.synthetic(100, 50, 2500, 10, 5))
    for method in ("abd", "bd"):
        run = bench.run(RUN.limit(BENDERS_SECONDS, "Each method"), method=method)
        row = {"method": method, "status": run.status}
        for phase in ("phase1", "phase2"):
            cuts = run.details and f"{_open_mark(run, phase)}{run.details[f'{phase}_cuts']}"
            row |= {f"{phase} cuts": cuts or "", f"{phase} s": _phase_time(run, phase)}
        yield row


def optima() -> Rows:
    """The paper's methods on both open back ends against a reference optimum at n=50, K=100."""
    if not RUN.has(table := cases.DATA / "optimalpld/optima.csv"):
        return
    rows = csv.DictReader(table.read_text().splitlines())
    row = next(row for row in rows if row["folder"].endswith("neq50_Keq100"))
    bench = Bench(cases.pld(50, 100, int(row["max_size"] or 0) or None, int(row["instance"])))
    limit = RUN.limit(BACKEND_SECONDS, "Each solve, on one thread,")
    with Solver() as solver:
        for backend in BACKENDS:
            runs = {
                name: bench.run(limit, 1, solver, method=name, backend=backend)
                for name in PAPER_METHODS
            }
            for run in runs.values():
                check_same(Measurement("optimal", 0, float(row["revenue"])), run)
            times = {f"{name} s": run.time for name, run in runs.items()}
            yield {"instance": bench.case.name, "back end": backend, **times}
