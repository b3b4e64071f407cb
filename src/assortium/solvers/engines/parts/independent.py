"""Parts that neither a ranking nor a rule ties: solve each alone, and add them up."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from assortium.arrays import Bools, Floats, Ints
from assortium.problem.constraints import Rules
from assortium.problem.instance import Instance
from assortium.problem.products import Products
from assortium.problem.rankings import Rankings
from assortium.results.result import Progress, Status
from assortium.solvers.engines.parts.structure import Binding, places
from assortium.solvers.search.pool import TIE
from assortium.solvers.task import Outcome, Settings, Task


@dataclass
class _Part:
    products: Ints
    task: Task
    bound: float
    masks: list[Bools] = field(default_factory=list)  # the best first
    values: Floats = field(default_factory=lambda: np.zeros(0))
    unlisted: float = np.inf  # a bound on the alternatives that are not among `masks`
    status: Status = "time_limit"
    nodes: int = 0

    def keep(self, masks: list[Bools]) -> None:
        values = np.array([self.task.instance.value(mask) for mask in masks])
        order = np.argsort(-values, kind="stable")
        self.masks, self.values = [masks[place] for place in order], values[order]

    def absorb(self, outcome: Outcome) -> None:
        self.status, self.bound = outcome.status, min(self.bound, outcome.bound)
        self.nodes += outcome.details.get("nodes", 0)
        if outcome.alternatives or outcome.offered is not None:
            self.keep(outcome.alternatives or [np.asarray(outcome.offered)])
        if self.status == "optimal":
            is_full = len(self.masks) == self.task.settings.alternatives
            self.unlisted = max(outcome.unlisted_bound, self.values[-1]) if is_full else -np.inf


def solve_apart(
    task: Task, labels: Ints, binding: Binding, solve: Callable[[Task], Outcome]
) -> Outcome:
    """The products with one label form a part, which `solve` is given as a task of its own."""
    parts = sorted(_split(task, labels, binding), key=lambda part: len(part.products))
    outcome = _solve_each(task, parts, task.settings, solve)
    listed = outcome.alternatives or [np.asarray(outcome.offered)]
    last = task.instance.value(listed[-1])
    rest = outcome.unlisted_bound if outcome.alternatives else outcome.bound
    if outcome.status != "optimal" or rest - last <= (task.settings.gap + TIE) * abs(last):
        return outcome
    for part in parts:  # gains and losses cancel, so the parts' gaps are too wide for their sum
        part.status = "time_limit"
    return _solve_each(task, parts, replace(task.settings, gap=0.0), solve)


def _solve_each(
    task: Task, parts: list[_Part], settings: Settings, solve: Callable[[Task], Outcome]
) -> Outcome:
    """Each part gets an equal share of the time that is left, and another if some is left over."""
    status: Status = "optimal"
    try:
        while status == "optimal" and (left := [p for p in parts if p.status != "optimal"]):
            for done, part in enumerate(left):
                if settings.remaining == 0:
                    status = "time_limit"
                    break
                limit = settings.elapsed + settings.remaining / (len(left) - done)
                own = replace(settings, time_limit=limit, progress=_progress(settings, parts, part))
                part.absorb(solve(part.task._replace(feasible=part.masks[0], settings=own)))
                if part.status == "interrupted":
                    raise KeyboardInterrupt
    except KeyboardInterrupt:
        status = "interrupted"
    masks = np.zeros((settings.alternatives, len(task.feasible)), dtype=bool)
    picks = _best_sums([part.values for part in parts], settings.alternatives)
    for part, pick in zip(parts, picks, strict=True):
        masks[: len(pick), part.products] = np.array(part.masks)[pick]
    bound = sum(part.bound for part in parts)
    details = {"nodes": sum(part.nodes for part in parts), "parts": len(parts)}
    outcome = Outcome(status, masks[0], bound, details=details)
    if settings.alternatives > 1 and all(part.unlisted < np.inf for part in parts):
        outcome.alternatives = list(masks[: len(picks[0])])
        outcome.unlisted_bound = bound + max(part.unlisted - part.bound for part in parts)
    return outcome


def _progress(
    settings: Settings, parts: list[_Part], part: _Part
) -> Callable[[Progress], None] | None:
    if (report := settings.progress) is None:
        return None
    value, bound, nodes = np.sum([(p.values[0], p.bound, p.nodes) for p in parts], axis=0).tolist()

    def as_whole(own: Progress) -> None:
        gain, fall = max(own.value - part.values[0], 0.0), max(part.bound - own.bound, 0.0)
        report(Progress(own.seconds, value + gain, bound - fall, int(nodes) + own.nodes))

    return as_whole


def _best_sums(lists: list[Floats], count: int) -> list[Ints]:
    """For each list, its entries in the `count` highest sums of one entry from each."""
    sums, steps = np.zeros(1), []
    for values in lists:  # an entry that pairs the i-th and the j-th best has i j as good as it
        widths = np.minimum(count // np.arange(1, len(sums) + 1), len(values))
        earlier = np.repeat(np.arange(len(sums)), widths)
        totals = sums[earlier] + values[own := places(earlier)]
        best = np.argsort(-totals, kind="stable")[:count]
        sums = totals[best]
        steps.append((earlier[best], own[best]))
    picks, rows = [], np.arange(len(sums))
    for earlier, own in reversed(steps):
        picks.append(own[rows])
        rows = earlier[rows]
    return picks[::-1]


def _split(task: Task, labels: Ints, binding: Binding) -> list[_Part]:
    (rankings, weights), whole = task.instance.buyers(), task.instance.products
    count, number, parts = int(labels.max()) + 1, places(labels), []

    def by_label(lists: Rankings) -> list[Ints]:
        label = labels[lists.items[lists.starts[:-1]]]
        ends = np.cumsum(np.bincount(label, minlength=count))
        return np.split(np.argsort(label, kind="stable"), ends[:-1])

    each_product = Rankings(np.arange(len(labels) + 1), np.arange(len(labels)))
    for own, buyers, rows in zip(
        *map(by_label, (each_product, rankings, binding.members)), strict=True
    ):
        names = tuple(whole.names[product] for product in own)
        products = Products(names, whole.revenue[own], whole.fixed_cost[own], {})
        lists = rankings.take(buyers)
        lengths, shares = lists.lengths, weights[buyers]  # which are not scaled to sum to one
        if len(buyers) == 0:  # an instance has a customer, if only one who buys nothing
            lengths, shares = np.zeros(1, np.int64), np.ones(1)
        instance = Instance(products, Rankings.from_lengths(lengths, number[lists.items]), shares)
        rules = _rules_of(binding, rows, own)
        part = _Part(own, Task(instance, rules, task.feasible[own], task.settings), np.inf)
        part.bound = instance.simple_bound()
        part.keep([part.task.feasible])
        parts.append(part)
    return parts


def _rules_of(binding: Binding, rows: Ints, own: Ints) -> Rules:
    """A free size, the part's rows, and a row each for the products that are forced in and out."""
    rules, inside, outside = binding.rules.rows(rows), binding.inside[own], binding.outside[own]
    counts = np.array([np.ones(len(own)), inside, outside])
    used = counts.any(axis=1)
    matrix = sparse.csr_array(counts[used])
    if len(rows):
        matrix = sparse.vstack([matrix, rules.matrix[:, own]], format="csr")
    lower = np.append(np.array([-np.inf, inside.sum(), -np.inf])[used], rules.lower)
    upper = np.append(np.array([np.inf, np.inf, 0.0])[used], rules.upper)
    owner = np.append(np.flatnonzero(used), rules.owner + len(counts))
    return Rules(matrix, lower, upper, owner, ["size", "include", "exclude", *rules.labels])
