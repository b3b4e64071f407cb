"""Rounds of sampling, solving, choosing and scoring, until a gap is certified."""

import itertools
import logging
import math
from dataclasses import replace

import numpy as np

from assortium.arrays import Bools
from assortium.problem.instance import Instance, reach_products
from assortium.problem.mixture import LogitMixture
from assortium.problem.request import ModelRequest
from assortium.results.certificate import Certificate, Ending
from assortium.results.result import Result, relative_gap
from assortium.saa.intervals import mean_interval, optimum_bound
from assortium.saa.sampling import stream
from assortium.saa.sources import Counts, Source
from assortium.solvers.feasibility import decided
from assortium.solvers.methods import DEFAULT_METHOD, preload
from assortium.solvers.solve import solve
from assortium.solvers.task import Settings, Task

FIRST_SAMPLES, GROWTH = 1000, 4
REPLICATIONS = 10  # by default; more than these are begun only while there is time to spare
HELD_ENTRIES = 30_000_000  # in any sample that optimize sizes for itself
CHECK_SAMPLES = 200_000  # at least, to choose and again to score, if time and memory allow
FEWEST_CHECKS = 1000  # however short the time
CHECK_SHARE = 0.12  # of the time limit, for drawing either of those samples
PILOT_CELLS = 200_000
SHORTEST_SOLVE = 0.05  # seconds
TRIAL_SHARE = 0.06  # of the time limit
WIDE_GAP = 0.03  # beyond this, the noise of few coefficients is the lesser evil

logger = logging.getLogger("assortium")


class Rounds:
    """Samples of `rankings` are solved. If the model has `coefficients` to draw, they score the
    assortment, with less noise, and are solved too where the rankings are too hard.
    """

    def __init__(
        self, rankings: Source, coefficients: Source | None, request: ModelRequest, clock: Settings
    ) -> None:
        self.request, self.rules = request, request.rules(rankings.products)
        self.source, self.scorer = rankings, coefficients or rankings
        self.replications = request.replications or REPLICATIONS
        preload(DEFAULT_METHOD)
        self.clock = clock.restarted()
        self.interrupted = self.cut_short = False
        self.candidates: dict[bytes, Bools] = {}
        self.upper_bound = math.inf
        self.seconds_each, self.most_samples = self._pilot()

        products = rankings.products
        products = reach_products(products) if request.objective == "reach" else products
        possible = ~decided(self.rules)[1]
        paid = np.append(products.revenue[possible], 0.0)
        self.payment_range = float(np.ptp(paid))
        self.ceiling = float(paid.max() - np.minimum(products.fixed_cost[possible], 0.0).sum())

    def _solve(self, sample: Instance | LogitMixture, seconds: float) -> Result:
        return solve(sample, replace(self.request, time_limit=seconds))

    def _pilot(self) -> tuple[float, int]:
        """The seconds that a draw takes, and how many draws can be held."""
        count, began = max(50, PILOT_CELLS // self.source.width), self.clock.elapsed
        pilot = self.source.draw(stream(self.request.seed, "pilot"), count)
        seconds = max((self.clock.elapsed - began) / count, 1e-9)
        entries = (
            pilot.rankings.lengths.mean() if isinstance(pilot, Instance) else self.source.width
        )
        return seconds, int(HELD_ENTRIES / (1 + entries))

    def _rankings_are_too_hard(self) -> bool:
        """Whether a trial sample is left with a wide gap when its share of time is up.

        It has the second stage's size if it can, as the first is too small to certify much.
        """
        if self.clock.remaining == math.inf:
            return False
        affordable = min(self.most_samples, TRIAL_SHARE * self.clock.remaining / self.seconds_each)
        count = int(np.clip(affordable, FIRST_SAMPLES, GROWTH * FIRST_SAMPLES))
        trial = self.source.draw(stream(self.request.seed, "trial"), count)
        result = self._solve(trial, max(SHORTEST_SOLVE, TRIAL_SHARE * self.clock.remaining))
        self.interrupted |= result.status == "interrupted"
        return result.status == "time_limit" and (result.gap or 0.0) > WIDE_GAP

    def _turn_to_coefficients(self) -> None:
        preload(DEFAULT_METHOD, mixture=True)
        self.source = self.scorer
        self.most_samples = self._pilot()[1]  # the rankings' pace stays: scoring is as slow

    def certify(self) -> Certificate:
        if self.scorer is not self.source and self._rankings_are_too_hard():
            self._turn_to_coefficients()
        samples = self.request.samples or FIRST_SAMPLES // self.source.worth
        target = self.request.target_gap
        best: Certificate | None = None
        for stage in itertools.count(1):
            began = self.clock.elapsed
            # Stopping when the gap looks good would inflate the error, so the stages share it.
            tail = (
                (1 - self.request.confidence) / 2 / (1 if target is None else stage * (stage + 1))
            )
            try:
                latest = self._stage(stage, samples, tail)
            except KeyboardInterrupt:
                if best is None:
                    raise
                latest, self.interrupted = best, True
            if latest.gap is None and best is None:
                return latest
            best = self._bounded(max(filter(None, [latest, best]), key=_lower_limit))
            logger.info("%s samples: gap %.2f%%", f"{samples:,}", 100 * (best.gap or 0.0))
            solved = latest.solved_replications == self.replications and not self.cut_short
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

    def _stage(self, stage: int, samples: int, tail: float) -> Certificate:
        affordable = max(FEWEST_CHECKS, CHECK_SHARE * self.clock.remaining / self.seconds_each)
        checks = self.request.test_samples or int(min(max(CHECK_SAMPLES, 30 * samples), affordable))
        results = self._solve_samples(
            stage, samples, 3 * min(checks, affordable) * self.seconds_each
        )
        last = results[-1]
        blank = Certificate(
            "complete",
            [],
            self.request.confidence,
            self.clock.elapsed,
            last.objective,
            approach=self.source.approach,
        )
        if last.bound is None:
            ending: Ending = "time_limit" if last.status == "optimal" else last.status
            return replace(blank, status=ending, message=last.message)
        bounds = [result.bound for result in results if result.bound is not None]
        jump = self.payment_range / (samples * len(bounds))
        self.upper_bound = min(self.upper_bound, self.ceiling, optimum_bound(bounds, tail, jump))
        validation = math.ceil(min(checks, affordable) / self.source.worth)
        chosen = self._choose(stage, min(validation, self.most_samples))
        solved = replace(
            blank,
            samples=samples,
            replications=len(results),
            solved_replications=sum(result.status == "optimal" for result in results),
        )
        return self._bounded(self._scored(solved, stage, chosen, checks, tail))

    def _bounded(self, scored: Certificate) -> Certificate:
        upper = max(self.upper_bound, getattr(scored, scored.objective))  # raised, it still holds
        gap = relative_gap(_lower_limit(scored), upper)
        return replace(scored, upper_bound=upper, gap=gap, seconds=self.clock.elapsed)

    def _solve_samples(self, stage: int, samples: int, reserve: float) -> list[Result]:
        """Each solve gets an equal share of the time that is left, less `reserve`."""
        results: list[Result] = []
        for number in range(self.replications):
            remaining = 0.0 if self.interrupted else self.clock.remaining
            if number >= (REPLICATIONS if remaining else 2) and remaining <= reserve:
                break
            sample = self.source.draw(stream(self.request.seed, "training", stage, number), samples)
            waiting = self.replications - number
            share = (self.clock.remaining - reserve) / waiting - samples * self.seconds_each
            result = self._solve(sample, 0.0 if self.interrupted else max(SHORTEST_SOLVE, share))
            results.append(result)
            if result.bound is None:
                break
            self.interrupted |= result.status == "interrupted"
            offered = sample.products.mask(result.assortment)
            self.candidates[offered.tobytes()] = offered
        return results

    def _choose(self, stage: int, count: int) -> Bools:
        """The best candidate on a validation sample, after local search on that larger sample."""
        validation = self.source.draw(stream(self.request.seed, "validation", stage), count)
        if self.request.objective == "reach":
            validation = validation.for_reach()
        scoring = count * self.seconds_each
        in_time = itertools.takewhile(
            lambda pair: pair[0] <= REPLICATIONS or self.clock.remaining > scoring,
            enumerate(self.candidates.values()),
        )
        best = max((offered for _, offered in in_time), key=validation.value)
        seconds = 0.0 if self.interrupted else max(0.0, self.clock.remaining - scoring)
        best = self.source.improve(Task(validation, self.rules, best, Settings(time_limit=seconds)))
        self.candidates = {best.tobytes(): best}
        return best

    def _count(self, stage: int, offered: Bools, count: int) -> tuple[Counts, int]:
        """The test sample's purchases, and its size, which is less than `count` if time ends."""
        rng, source = stream(self.request.seed, "test", stage), self.scorer
        drawn = min(source.chunk, count)
        total = source.counts(rng, drawn, offered)
        while drawn < count:
            if drawn >= FEWEST_CHECKS and (self.interrupted or self.clock.remaining == 0):
                self.cut_short = True
                break
            size = min(source.chunk, count - drawn)
            total = Counts(*map(np.add, total, source.counts(rng, size, offered)))
            drawn += size
        return total, drawn

    def _scored(
        self, blank: Certificate, stage: int, offered: Bools, count: int, tail: float
    ) -> Certificate:
        products = self.source.products
        counts, drawn = self._count(stage, offered, count)
        amounts, chances = self.scorer.outcomes(offered)
        earned = amounts - products.fixed_cost[offered].sum()
        revenue, revenue_interval = mean_interval(earned, counts.paid, tail)
        reach, reach_interval = mean_interval(chances, counts.reached, tail)
        names = products.named(offered)
        return replace(
            blank,
            assortment=names,
            revenue=revenue,
            revenue_interval=revenue_interval,
            reach=reach,
            reach_interval=reach_interval,
            shares=dict(zip(names, (counts.sales / drawn).tolist(), strict=True)),
            test_samples=drawn,
        )


def _lower_limit(certificate: Certificate) -> float:
    interval = getattr(certificate, f"{certificate.objective}_interval")
    return interval[0] if interval else -math.inf
