"""The exact solver for logit mixtures, against its baselines and against sampling."""

import csv
import itertools
from collections import defaultdict
from statistics import geometric_mean

import numpy as np

import assortium
from assortium.problem.mixture import LogitMixture
from assortium.results.result import Result, relative_gap
from assortium.saa.sampling import stream
from assortium.solvers.task import Settings
from benchmarks.cases import DATA, conjoint, mmnl_model
from benchmarks.logit_baselines import Answer, linearization, outer_approximation
from benchmarks.run import RUN, Rows

THREADS = 2
BACKENDS = ("highs", "scip")
BASELINE_SECONDS, CAPTURE_SECONDS, SAMPLING_SECONDS, COEFFICIENT_SECONDS = 3.0, 2.0, 4.0, 4.0
BRIEF_SAMPLING_SECONDS = 1.0
RANKINGS = {"replications": 10}  # giving it makes `optimize` sample rankings


def _table(path: str) -> list[dict[str, str]]:
    table = DATA / path
    return list(csv.DictReader(table.read_text().splitlines())) if RUN.has(table) else []


def _ours(mixture: LogitMixture, time_limit: float, **limits: int | None) -> Result:
    return assortium.solve(mixture, time_limit=time_limit, threads=THREADS, **limits)


def _baseline(method, mixture, size, backend: str, seconds: float, ours: Result) -> Answer:
    tiny = assortium.Instance.from_rankings([1.0], [[0]])
    assortium.solve(tiny, method="xset", backend=backend)  # so that its import is not timed
    answer = method(mixture, size, Settings(threads=THREADS, time_limit=seconds, backend=backend))
    if answer.value > ours.bound * (1 + 1e-9) or answer.bound < ours.revenue * (1 - 1e-5):
        raise RuntimeError(f"{backend} contradicts our solver: {answer} against {ours.summary()}")
    return answer._replace(seconds=answer.seconds if answer.solved else seconds)


def _time(seconds: float, solved: bool) -> str:
    return f"{seconds:.3g}" if solved else f"≥ {seconds:.3g}"


def _with_gap(answer: Answer) -> str:
    if answer.solved:
        return f"{answer.seconds:.3g}"
    gap = relative_gap(answer.value, answer.bound) if np.isfinite(answer.bound) else 1.0
    return f"≥ {answer.seconds:.3g} ({gap:.1%})"


def _ratio(ratio: float, solved: bool) -> str:
    return f"{ratio:,.0f}" if solved else f"≥ {ratio:,.0f}"


def general_model(
    family: str, products: int, classes: int
) -> tuple[np.ndarray, assortium.MixedMNL]:
    """All attractions differ. In `varied`, tastes are stronger and price counts unequally."""
    rng = stream(1, "logit", family, products, classes)
    revenue, noise = rng.uniform(1, 10, products), rng.normal(size=(classes, products))
    if family == "alike":
        utilities = 1.5 * noise - 0.4 * revenue
    else:
        utilities = 3 * noise - rng.uniform(0.2, 1.2, (classes, 1)) * revenue
    return revenue, assortium.MixedMNL(rng.dirichlet(np.full(classes, 5.0)), utilities)


def mixtures() -> Rows:
    """General mixtures: seconds to a proof, and the gap that a baseline is left with."""
    ratios, all_solved = [], True
    limit, sampling = RUN.limit(BASELINE_SECONDS), RUN.limit(BRIEF_SAMPLING_SECONDS, "Sampling")
    for family, (count, classes), size in itertools.product(
        ("alike", "varied"), ((100, 50), (200, 25)), (None, 10)
    ):
        revenue, model = general_model(family, count, classes)
        mixture = LogitMixture.build(revenue, model.utilities, model.shares)
        ours = _ours(mixture, 120, max_size=size)
        theirs = {
            name: _baseline(linearization, mixture, size, name, limit, ours) for name in BACKENDS
        }
        sampled = assortium.optimize(
            revenue,
            model,
            max_size=size,
            target_gap=1e-6,
            time_limit=sampling,
            threads=THREADS,
            **RANKINGS,
        )
        best = min(theirs.values(), key=lambda answer: answer.seconds)
        ratios.append(best.seconds / ours.seconds)
        all_solved &= best.solved
        yield {
            "instance": f"{family}, {count} x {classes}" + (f", at most {size}" if size else ""),
            "bnb s": _time(ours.seconds, ours.status == "optimal"),
            "nodes": ours.details["nodes"],
            **{f"MILP on {name}, s": _with_gap(answer) for name, answer in theirs.items()},
            "sampling's gap": f"{sampled.gap:.1%}",
            "ratio": _ratio(ratios[-1], best.solved),
        }
    yield {"instance": "geometric mean", "ratio": _ratio(geometric_mean(ratios), all_solved)}


def mmnl() -> Rows:
    """`optimize` on hard mixed-logit instances: exactly, and by sampling toward a gap of 1%."""
    limit = RUN.limit(SAMPLING_SECONDS, "Sampling")
    for row in _table("mmnl/best_known.csv"):
        products, model = mmnl_model(row["folder"])
        exact = assortium.optimize(products, model, threads=THREADS)
        sampled = assortium.optimize(products, model, time_limit=limit, threads=THREADS, **RANKINGS)
        earned = model.mixture(products).evaluate(sampled.assortment).revenue
        yield {
            "instance": row["folder"],
            "optimum": f"{exact.revenue:.9f}",
            "best known": row["best_known_revenue"],
            "exact s": _time(exact.seconds, exact.status == "complete"),
            "sampling s": _time(sampled.seconds, sampled.status == "complete"),
            "its gap": f"{sampled.gap:.1%}",
            "its share of the optimum": f"{earned / exact.revenue:.2%}",
            "ratio": _ratio(sampled.seconds / exact.seconds, sampled.status == "complete"),
        }


def _capture_mixture(row: dict[str, str]) -> LogitMixture:
    lines = (DATA / "capture" / row["file"]).read_text().splitlines()
    weights, rival, *sites = np.loadtxt(lines[1 : 3 + int(lines[0].split()[1])])
    utilities = float(row["beta"]) * (np.array(sites) - float(row["alpha"]) * rival).T
    return LogitMixture.build(np.full(len(sites), weights.sum()), utilities, weights)


def capture() -> Rows:
    """Every published maximum-capture instance, each with a limit of 60 s."""
    results = defaultdict(list)
    for row in _table("capture/optima.csv"):
        ours = _ours(_capture_mixture(row), 60, size=int(row["size"]))
        results[row["file"]].append((ours, ours.revenue / float(row["captured"]) - 1))
    for name, pairs in results.items():
        seconds = [ours.seconds for ours, _ in pairs]
        yield {
            "file": name,
            "rows": len(pairs),
            "proved": sum(ours.status == "optimal" for ours, _ in pairs),
            "equal to the published": sum(abs(excess) <= 2e-6 for _, excess in pairs),
            "above": sum(excess > 2e-6 for _, excess in pairs),
            "below": sum(excess < -2e-6 for _, excess in pairs),
            "longest s": f"{max(seconds):.3g}",
            "total s": f"{sum(seconds):.3g}",
        }


def outer() -> Rows:
    """Outer approximation on every 29th maximum-capture instance."""
    limit = RUN.limit(CAPTURE_SECONDS)
    for row in _table("capture/optima.csv")[::29]:
        mixture, size = _capture_mixture(row), int(row["size"])
        ours = _ours(mixture, 60, size=size)
        theirs = {
            name: _baseline(outer_approximation, mixture, size, name, limit, ours)
            for name in BACKENDS
        }
        best = min(theirs.values(), key=lambda answer: answer.seconds)
        yield {
            "sites": len(mixture.products),
            **{key: row[key] for key in ("beta", "alpha", "size")},
            "bnb s": _time(ours.seconds, ours.status == "optimal"),
            **{f"{name} s": _time(each.seconds, each.solved) for name, each in theirs.items()},
            "ratio": _ratio(best.seconds / ours.seconds, best.solved),
        }


def preference() -> Rows:
    """Share of preference on real part-worths, each with a limit of 120 s."""
    studies = (("cbc", "design-small.yaml", [3]), ("timbuk2", "design.yaml", [2, 3]))
    for study, design, sizes in studies:
        if not RUN.has(DATA / study / design):
            continue
        mixture = conjoint(study, design, choice="logit")
        for size in sizes:
            ours = _ours(mixture, 120, max_size=size)
            yield {
                "instance": f"{study}, {len(mixture.products):,} products, at most {size}",
                "revenue": f"{ours.revenue:.6f}",
                "s": _time(ours.seconds, ours.status == "optimal"),
                "nodes": ours.details["nodes"],
            }


def coefficients_model(products: int, spread: float):
    """Five random tastes of standard deviation `spread`, and a random dislike of price."""
    rng = stream(1, "coefficients", products)
    price = rng.uniform(1, 10, products)
    features = np.column_stack([rng.normal(size=(products, 5)), price])
    return price, assortium.RandomCoefficients(
        features, [0.3] * 5 + [-0.6], std=[spread] * 5 + [0.15]
    )


def coefficients() -> Rows:
    """Random coefficients: the gap certified within the same limit, with and without them."""
    limit = RUN.limit(COEFFICIENT_SECONDS, "Each run")
    for count, spread, size in ((30, 0.5, 5), (100, 0.5, None), (100, 2.0, 10), (300, 1.0, 10)):
        revenue, model = coefficients_model(count, spread)
        options = {"target_gap": 1e-6, "time_limit": limit, "threads": THREADS}
        row = {"products": count, "spread": spread, "at most": size or ""}
        default, plain = (
            assortium.optimize(revenue, model, max_size=size, **options, **asked)
            for asked in ({}, RANKINGS)
        )
        yield row | {
            "solved by default": default.approach,
            "default": f"{default.gap:.2%} in {default.seconds:.1f} s",
            "rankings alone": f"{plain.gap:.2%} in {plain.seconds:.1f} s",
        }
