"""Instances of ordinary size that a plain tree is slow on: stores, cities and product lines."""

import csv
import itertools
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

import assortium
from assortium import Instance, LogitMixture
from benchmarks.cases import DATA, conjoint
from benchmarks.measure import Measurement, check_same
from benchmarks.run import RUN, Rows

XSET_SECONDS, CITY_SECONDS, LINE_SECONDS, PROOF_SECONDS = 30.0, 60.0, 30.0, 600.0
EARTH_METRES = 6_378_100
STORES = {
    "no rules": {},
    "fixed costs": {"fixed_cost": 0.0015},
    "one shelf limit": {"shoppers": 10, "shelf": 0.3},
    "5% cross categories": {"crossing": 0.05},
}


def store(
    count: int, seed: int, shoppers: int = 5, fixed_cost=0.0, shelf=0.0, crossing=0.0
) -> tuple[Instance, dict[str, Any]]:
    """So many `shoppers` for each product rank one to four of a category of ten."""
    rng, customers = np.random.default_rng(seed), shoppers * count
    price = rng.lognormal(1.2, 0.4, count).round(2)
    appeal = rng.normal(size=count) - np.log(price)
    shown = 10 * rng.integers(count // 10, size=(customers, 1)) + np.arange(10)
    order = np.argsort(-appeal[shown] - rng.gumbel(size=shown.shape))
    ranked, lengths = np.take_along_axis(shown, order, 1).tolist(), rng.integers(1, 5, customers)
    rankings = [row[:length] for row, length in zip(ranked, lengths, strict=True)]
    for ranking in rankings[: int(crossing * customers)]:
        if (other := int(rng.integers(count))) not in ranking:
            ranking.append(other)
    width = rng.integers(5, 30, count)
    products = pd.DataFrame({"revenue": price, "fixed_cost": fixed_cost, "width": width})
    limits = [{"sum": "width", "max": round(shelf * width.sum())}] if shelf else []
    return Instance.from_rankings(products, rankings), {"constraints": {"limits": limits}}


def _solve(problem: Instance | LogitMixture, seconds: float, **options: Any) -> Measurement:
    result = assortium.solve(problem, time_limit=seconds, threads=2, **options)
    return Measurement(result.status, result.seconds, result.revenue, bound=result.bound)


def _ending(run: Measurement) -> dict[str, str]:
    return {"s": run.time, "gap": f"{1 - run.revenue / run.bound:.2%}"}


def stores() -> Rows:
    """Stores of 2,000 products against XSET on HiGHS, and of 20,000 alone."""
    limit = RUN.limit(XSET_SECONDS, "XSET")
    for seed, (name, kind) in itertools.product(range(3), STORES.items()):
        instance, rules = store(2000, seed, **kind)
        ours = _solve(instance, 600, **rules)
        check_same(ours, theirs := _solve(instance, limit, **rules, method="xset", backend="highs"))
        smaller = {key: value / 10 if key == "fixed_cost" else value for key, value in kind.items()}
        large, rules = store(20_000, seed, **smaller)  # each shopper weighs a tenth as much
        times = {"s": ours.time, "XSET s": theirs.time}
        times["ratio"] = f"{theirs.seconds / ours.seconds:.0f}"
        yield {"case": name, "seed": seed, **times, "tenfold s": _solve(large, 600, **rules).time}


@cache
def _city(name: str, radius: int) -> Instance:
    """Each point reaches the people within `radius` metres. Values are head counts."""
    text = (DATA / f"cities/{name}.txt").read_text().split("NODE_COORD_SECTION")[1]
    points, demand = (part.split() for part in text.split("DEMAND_SECTION"))
    latitude, longitude = np.radians(np.array(points, float).reshape(-1, 2)).T
    people, near = np.array(demand[: len(latitude)], float), []
    for north, east in zip(latitude, longitude, strict=True):
        across = np.cos(north) * np.cos(latitude) * np.cos(longitude - east)
        angle = np.arccos(np.clip(across + np.sin(north) * np.sin(latitude), -1, 1))
        # In single precision, as the best known values are.
        near.append(np.flatnonzero(angle.astype(np.float32) * np.float32(EARTH_METRES) <= radius))
    return Instance.from_rankings(np.full(len(near), people.sum()), near, people)


def cities() -> Rows:
    """Maximal covering: what a stopped search finds, beside the best known value."""
    RUN.note(f"Each solve has 2 threads and {CITY_SECONDS:g} s.")
    table = DATA / "cities/best_known.csv"
    for row in csv.DictReader(table.read_text().splitlines()) if RUN.has(table) else ():
        run = _solve(_city(row["city"], int(row["radius"])), CITY_SECONDS, max_size=int(row["p"]))
        share = f"{run.revenue / float(row['best']):.2%}"
        yield {"city": row["city"], "at most": row["p"], "of the best known": share, **_ending(run)}


def simulated_study(respondents: int, levels: list[int], seed: int) -> Instance:
    """Every combination of `levels` at five prices, against the best of three rivals."""
    rng = np.random.default_rng(seed)
    *codes, step = np.indices([*levels, 5]).reshape(len(levels) + 1, -1)
    margin = 70.0 + 15 * step
    utility = rng.lognormal(0, 0.5, (respondents, 1)) * (100 - margin) / 20
    for code, count in zip(codes, levels, strict=True):
        utility += (rng.normal(0, 0.5, count) + rng.normal(size=(respondents, count)))[:, code]
        margin -= rng.integers(10, size=count)[code] / 2
    rivals = utility[:, rng.choice(len(margin), 3)].max(axis=1, keepdims=True)
    return Instance.from_utilities(margin, utility - rivals - abs(rng.normal(size=rivals.shape)))


def _wide_logit(count: int, classes: int, seed: int) -> LogitMixture:
    rng = np.random.default_rng(seed)
    return LogitMixture.build(rng.uniform(1, 3, count), np.log(rng.random((classes, count)) / 10))


def product_lines() -> Rows:
    """Product lines of ordinary size: the time to a proof, or else the gap that is left."""
    RUN.note(f"Each solve has 2 threads and {LINE_SECONDS:g} s; those on cbc, {PROOF_SECONDS:g} s.")
    simulated = [
        ("300 respondents by 540", partial(simulated_study, 300, [3, 3, 3, 4]), 8),
        ("500 by 5,760", partial(simulated_study, 500, [2, 3, 3, 4, 4, 4]), 5),
        ("1,000 by 46,080", partial(simulated_study, 1000, [3, 3, 4, 4, 4, 4, 4]), 6),
        ("logit, 100 classes by 1,000", partial(_wide_logit, 1000, 100), 500),
    ]
    for (name, build, size), seed in itertools.product(simulated, range(3)):
        run = _solve(build(seed), LINE_SECONDS, max_size=size)
        yield {"instance": name, "at most": size, "seed": seed, **_ending(run)}
    for study, design, choice, size, seconds in (
        ("cbc", "design-small.yaml", "first", 6, PROOF_SECONDS),
        ("cbc", "design-small.yaml", "logit", 4, PROOF_SECONDS),
        ("timbuk2", "design.yaml", "logit", 10, LINE_SECONDS),
    ):
        if RUN.has(DATA / study / design):
            run = _solve(conjoint(study, design, choice=choice), seconds, max_size=size)
            yield {"instance": f"{study}, {choice}", "at most": size, **_ending(run)}
