"""`optimize`: the best assortment for a choice model, with a statistical certificate."""

import itertools
import logging
import math
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

import numpy as np

from assortium.arrays import Bools
from assortium.errors import InputError
from assortium.problem.constraints import Constraints, compile_rules
from assortium.problem.instance import Instance
from assortium.problem.result import FORMAT_VERSION, Objective, Result, relative_gap
from assortium.saa.intervals import mean_interval, optimum_bound
from assortium.saa.sampling import Model, Sampler, check_count, stream
from assortium.solvers.bnb.search import local_optimum
from assortium.solvers.methods import load_method
from assortium.solvers.solve import make_settings, solve
from assortium.solvers.task import Task

FIRST_SAMPLES, GROWTH, DEFAULT_TARGET = 1000, 4, 0.01
HELD_ENTRIES = 30_000_000  # in any sample that optimize sizes for itself
CHECK_SAMPLES = 200_000  # at least, to choose and again to score, if time and memory allow
CHECK_SHARE = 0.12  # of the time limit, for drawing either of those samples
PILOT_CELLS = 200_000

Ending = Literal["complete", "time_limit", "sample_limit", "interrupted", "infeasible"]

logger = logging.getLogger("assortium")


@dataclass(frozen=True)
class Certificate:
    """At the stated confidence, the objective is within its interval, and no assortment's is above
    `upper_bound`. `gap` runs from the interval's lower end to that bound.
    """

    status: Ending
    assortment: list[str]
    confidence: float
    seconds: float
    objective: Objective = "revenue"
    revenue: float | None = None
    revenue_interval: tuple[float, float] | None = None
    reach: float | None = None
    reach_interval: tuple[float, float] | None = None
    upper_bound: float | None = None
    gap: float | None = None
    shares: dict[str, float] = field(default_factory=dict)
    samples: int = 0
    replications: int = 0
    solved_replications: int = 0  # the others stopped early, and gave their bounds
    test_samples: int = 0
    message: str = ""

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, **asdict(self)}


def optimize(
    products: Any,
    model: Model,
    *,
    max_size: int | None = None,
    min_size: int | None = None,
    size: int | None = None,
    constraints: Constraints | None = None,
    objective: Objective = "revenue",
    samples: int | None = None,
    replications: int = 10,
    test_samples: int | None = None,
    target_gap: float | None = None,
    confidence: float = 0.95,
    time_limit: float | None = 60.0,
    seed: int = 0,
    method: str = "auto",
    backend: str = "auto",
    threads: int | None = None,
) -> Certificate:
    """Solve independent samples, choose among their assortments on another, and score on a last.

    With `target_gap`, the samples grow until that gap is certified or time runs out. With neither
    it nor `samples`, the target is 1%.
    """
    check_count("samples", FIRST_SAMPLES if samples is None else samples, 1)
    check_count("test_samples", 2 if test_samples is None else test_samples, 2)
    check_count("replications", replications, 2)
    for name, share in (("confidence", confidence), ("the target gap", target_gap)):
        if share is not None and not 0 < share < 1:
            raise InputError(f"{name} must be between 0 and 1 (0.01 is 1%), not {share!r}")
    limits = {"max_size": max_size, "min_size": min_size, "size": size, "constraints": constraints}
    options = {"objective": objective, "method": method, "backend": backend, "threads": threads}
    run = _Run(Sampler(products, model), limits, options, time_limit, seed, confidence)
    if samples is None and target_gap is None:
        target_gap = DEFAULT_TARGET
    return run.certify(samples or FIRST_SAMPLES, replications, test_samples, target_gap)


class _Run:
    def __init__(
        self,
        sampler: Sampler,
        limits: dict[str, Any],
        options: dict[str, Any],
        time_limit: float | None,
        seed: int,
        confidence: float,
    ) -> None:
        self.sampler, self.limits, self.options = sampler, limits, options
        self.seed, self.confidence = seed, confidence
        self.rules = compile_rules(sampler.products, **limits)
        clock = make_settings(options["backend"], time_limit, 0.0, options["threads"], seed)
        load_method("bnb")
        self.clock = clock.restarted()
        self.interrupted = False
        self.candidates: list[Bools] = []
        self.upper_bound = math.inf

        count = max(50, PILOT_CELLS // len(sampler.position))
        pilot = sampler.instance(stream(seed, "pilot"), count)
        self.seconds_each = self.clock.elapsed / count
        self.most_samples = int(HELD_ENTRIES / (1 + pilot.rankings.lengths.mean()))

    def certify(
        self, samples: int, replications: int, test_samples: int | None, target: float | None
    ) -> Certificate:
        best: Certificate | None = None
        for stage in itertools.count(1):
            began = self.clock.elapsed
            # Stopping when the gap looks good would inflate the error, so the stages share it.
            tail = (1 - self.confidence) / 2 / (1 if target is None else stage * (stage + 1))
            try:
                latest = self._stage(stage, samples, replications, test_samples, tail)
            except KeyboardInterrupt:
                if best is None:
                    raise
                latest, self.interrupted = best, True
            if latest.gap is None:
                return best or latest
            best = self._bounded(max(filter(None, [latest, best]), key=_lower_limit))
            logger.info("%s samples: gap %.2f%%", f"{samples:,}", 100 * (best.gap or 0.0))
            solved = latest.solved_replications == replications
            time_left = self.clock.remaining > 2 * (self.clock.elapsed - began)
            samples *= GROWTH
            if self.interrupted:
                return replace(best, status="interrupted")
            if solved if target is None else (best.gap or 0.0) <= target:
                return replace(best, status="complete")
            if not (solved and time_left):
                return replace(best, status="time_limit")
            if samples > self.most_samples:
                break
        return replace(best or latest, status="sample_limit")

    def _stage(
        self, stage: int, samples: int, replications: int, test_samples: int | None, tail: float
    ) -> Certificate:
        affordable = CHECK_SHARE * min(self.clock.remaining, 1e9) / self.seconds_each
        wanted = min(max(CHECK_SAMPLES, 30 * samples), affordable)
        checks = test_samples or int(max(1000, wanted))
        results = self._solve_samples(stage, samples, replications, 3 * checks * self.seconds_each)
        last = results[-1]
        blank = Certificate("complete", [], self.confidence, self.clock.elapsed, last.objective)
        if last.bound is None:
            ending: Ending = "infeasible" if last.status == "infeasible" else "time_limit"
            return replace(blank, status=ending, message=last.message)
        bounds = [result.bound for result in results if result.bound is not None]
        self.upper_bound = min(self.upper_bound, optimum_bound(bounds, tail))
        chosen = self._choose(stage, min(checks, self.most_samples))
        scored = replace(
            blank,
            samples=samples,
            replications=replications,
            solved_replications=sum(result.status == "optimal" for result in results),
            test_samples=checks,
            **self._score(stage, chosen, checks, tail),
        )
        return self._bounded(scored)

    def _bounded(self, scored: Certificate) -> Certificate:
        upper = max(
            self.upper_bound, getattr(scored, scored.objective)
        )  # raised, it is still valid
        gap = relative_gap(_lower_limit(scored), upper)
        return replace(scored, upper_bound=upper, gap=gap, seconds=self.clock.elapsed)

    def _solve_samples(self, stage: int, samples: int, count: int, reserve: float) -> list[Result]:
        """Each solve gets an equal share of the time that is left, less `reserve`."""
        results: list[Result] = []
        for number in range(count):
            instance = self.sampler.instance(stream(self.seed, "training", stage, number), samples)
            waiting = count - number
            share = (self.clock.remaining - reserve) / waiting - samples * self.seconds_each
            limit = 0.0 if self.interrupted else max(0.05, share)
            results.append(
                solve(instance, time_limit=limit, seed=self.seed, **self.limits, **self.options)
            )
            if results[-1].bound is None:
                break
            self.interrupted |= results[-1].status == "interrupted"
            self.candidates.append(instance.products.mask(results[-1].assortment))
        return results

    def _choose(self, stage: int, count: int) -> Bools:
        """The best candidate on a validation sample, after local search on that larger sample."""
        validation: Instance = self.sampler.instance(stream(self.seed, "validation", stage), count)
        if self.options["objective"] == "reach":
            validation = validation.for_reach()
        distinct = {candidate.tobytes(): candidate for candidate in self.candidates}
        best = max(distinct.values(), key=validation.value)
        deadline = self.clock.remaining - count * self.seconds_each
        settings = make_settings("auto", 0 if self.interrupted else max(0.0, deadline), 0.0, 1, 0)
        self.candidates = [local_optimum(Task(validation, self.rules, best, settings))]
        return self.candidates[0]

    def _score(self, stage: int, offered: Bools, count: int, tail: float) -> dict[str, Any]:
        products = self.sampler.products
        sales = self.sampler.purchases(stream(self.seed, "test", stage), count, offered)
        earned = np.append(products.revenue, 0.0) - products.fixed_cost[offered].sum()
        scores: dict[str, Any] = {}
        scores["revenue"], scores["revenue_interval"] = mean_interval(earned, sales, tail)
        bought = np.append(np.ones(len(products)), 0.0)
        scores["reach"], scores["reach_interval"] = mean_interval(bought, sales, tail)
        names, shares = products.named(offered), (sales[:-1][offered] / count).tolist()
        return scores | {"assortment": names, "shares": dict(zip(names, shares, strict=True))}


def _lower_limit(certificate: Certificate) -> float:
    return getattr(certificate, f"{certificate.objective}_interval")[0]
