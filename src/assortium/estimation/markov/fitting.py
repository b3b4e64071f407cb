"""From choices to a fitted Markov chain."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.errors import listed
from assortium.estimation.assembly import assemble
from assortium.estimation.inference import LEAST_TO_HOLD_OUT, QUANTILE
from assortium.estimation.markov import shrinkage
from assortium.estimation.markov.em import chances_under
from assortium.estimation.markov.shelves import Shelves
from assortium.estimation.request import FitRequest
from assortium.estimation.result import Coefficient, Fit, Fitted, HeldOut
from assortium.models.attributes import PRODUCT
from assortium.models.markov import LONGEST_WALK, MarkovChain
from assortium.models.model import log_odds_of
from assortium.problem.choices import Choices

FOLDS = 5
MOST_PRODUCTS = 300
MOST_WORK, MOST_WORK_UNASKED = 2e9, 3e7  # in a step of EM, of which a fit takes some thousands
UNPLACED_SHARE = 0.5  # for sales records without a market share
ALWAYS_OFFERED = (
    "{} were never missing from a shelf, so where their customers would go is only what a logit "
    "expects; trust an assortment less if it leaves them out"
)


def unsuited(choices: Choices, request: FitRequest) -> str | None:
    if choices.product is None or choices.attributes.keys() - {PRODUCT} or choices.outside:
        return "a Markov chain knows products by name only; leave out --attributes"
    if choices.worst is not None or (choices.forced is not None and choices.no_purchases):
        return "it needs purchases from shelves, not worst picks or forced choices"
    if (count := len(choices.product.names)) > MOST_PRODUCTS:
        return f"{count:,} products are more than its limit of {MOST_PRODUCTS:,}"
    shelves = Shelves.of(choices)
    if len(shelves.offered) < 2 or not (choices.no_purchases or choices.sizes.max() > 1):
        return "it learns from choices among products on shelves that vary, and these hold none"
    if len(np.unique(_groups(choices)[shelves.transaction])) < FOLDS:
        return f"it needs at least {FOLDS} periods or respondents, to hold some out"
    if shelves.work > (MOST_WORK_UNASKED if request.type == "auto" else MOST_WORK):
        return f"{len(shelves.offered):,} different shelves of {count:,} products take too long"
    return None


def variants(choices: Choices, request: FitRequest) -> dict[str, FitRequest]:
    return {"": request}


def cross_validate(choices: Choices, request: FitRequest, fold: Ints) -> Floats:
    shelves, unit = _shelves(choices, request)
    trials = shrinkage.try_shrinkages(shelves, fold[shelves.transaction])
    scores = trials.log_chances[trials.best(shelves.amounts)] * shelves.amounts * unit
    return np.bincount(shelves.transaction, scores, len(choices)).astype(float)


def fit(choices: Choices, request: FitRequest) -> Fit:
    """The estimate is the mean of the replicates, which earns more than any single fit."""
    assert choices.product is not None
    names, rng = choices.product.names, np.random.default_rng(request.seed)
    shelves, unit = _shelves(choices, request)
    group = np.unique(_groups(choices)[shelves.transaction], return_inverse=True)[1]
    place = rng.permutation(group.max() + 1)[group]
    trials = shrinkage.try_shrinkages(shelves, place % FOLDS)
    visits = shrinkage.PSEUDO_VISITS[trials.best(shelves.amounts)]
    whole = shrinkage.fit_at(shelves, visits)
    cluster = None if choices.clusters is None else group
    tables = _ending(shrinkage.bootstrap(shelves, cluster, trials, whole.table, rng))
    table = tables.mean(axis=0)

    arrivals = dict(zip(names, table[-1, :-1].tolist(), strict=True))
    transitions = table[:-1, :-1].tolist()
    document = {"type": "markov_chain", "arrivals": arrivals, "transitions": transitions}
    errors = (tables - table)[:, :, :-1].reshape(len(tables), -1)
    steady = np.array(names, object)[shelves.offered[:, :-1].all(axis=0)]
    common = assemble(
        choices,
        list(_rows(names, tables)),
        Fitted(MarkovChain(arrivals, transitions), document, errors=errors),
        request.market_share,
        log_likelihood=float(
            unit * shelves.amounts @ shelves.log_chances(chances_under(shelves, table))
        ),
        converged=whole.converged,
        warnings=[ALWAYS_OFFERED.format(listed(steady))] if len(steady) else [],
        doubts=[],
    )
    log_odds = None if shelves.market_share is None else [log_odds_of(shelves.market_share)]
    held_out = _held_out(shelves, place, request.holdout, unit / choices.mean_weight)
    return replace(common, shrinkage=visits, log_odds=log_odds, held_out=held_out)


def _groups(choices: Choices) -> Ints:
    return np.arange(len(choices)) if choices.clusters is None else choices.clusters


def _shelves(choices: Choices, request: FitRequest) -> tuple[Shelves, float]:
    share = None if choices.no_purchases else request.market_share or UNPLACED_SHARE
    return shrinkage.calibrated(Shelves.of(choices, share), choices.mean_weight)


def _ending(tables: Floats) -> Floats:
    """With enough chance of leaving at each step that every walk ends."""
    least = 2 / LONGEST_WALK
    tables[:, :-1] *= 1 - least
    tables[:, :-1, -1] += least
    return tables


def _rows(names: list[str], tables: Floats) -> Iterator[Coefficient]:
    """Each product's share of first choices, and where most of its customers go without it."""

    def row(name: str, draws: Floats) -> Coefficient:
        figures = draws.mean(), draws.std(ddof=1), *np.quantile(draws, [1 - QUANTILE, QUANTILE])
        return Coefficient(name, None, *map(float, figures))

    for product, name in enumerate(names):
        other = int(np.argmax(tables[:, product, :-1].mean(axis=0)))
        yield row(f"{name}: first choice", tables[:, -1, product])
        yield row(f"{name} missing: try {names[other]}", tables[:, product, other])
        yield row(f"{name} missing: leave", tables[:, product, -1])


def _held_out(shelves: Shelves, place: Ints, share: float, unit: float) -> HeldOut | None:
    """`place` puts the outcomes' clusters in a random order, and `unit` makes amounts choices."""
    if not share or (groups := place.max() + 1) < LEAST_TO_HOLD_OUT:
        return None
    held = place < min(max(1, round(share * groups)), groups - FOLDS)
    rest = shelves._replace(amounts=shelves.amounts * ~held)
    best = shrinkage.try_shrinkages(rest, place % FOLDS).best(rest.amounts)
    chances = shrinkage.fit_at(rest, shrinkage.PSEUDO_VISITS[best]).chances
    options = (chances > 0).sum(axis=1)[shelves.shelf]
    hits = chances.argmax(axis=1)[shelves.shelf] == shelves.option
    amounts = shelves.amounts * held
    scores = shelves.log_chances(chances), -np.log(options), hits, 1 / options
    means = (float(np.average(each, weights=amounts)) for each in scores)
    return HeldOut(round(float(unit * amounts.sum()), 6), *means)
