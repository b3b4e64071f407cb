"""Putting together the findings of a run."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from assortium.analysis.purchases import Purchases
from assortium.analysis.rules import RelaxedRule, priced, relaxed_rules
from assortium.analysis.sensitivity import Sensitivity, Unsolved
from assortium.errors import InputError, described
from assortium.problem.chain import Chain
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products
from assortium.problem.request import Request
from assortium.problem.summary import headcount, summarize
from assortium.results.analysis import Analysis, Market, Product
from assortium.results.certificate import Certificate
from assortium.results.result import Comparison, Evaluation, Objective, Result

MOST_EXPLAINED = 200  # products
# A relaxed rule can make a far harder problem, so with no time set aside for it, its solve gets
# this many seconds, or this many times the answer's.
PATIENCE = 10.0


def analysis_of(answer: Any) -> Analysis:
    """The analysis that came with an answer, or else what the answer itself tells."""
    if isinstance(answer, Analysis):
        return answer
    if isinstance(answer, Result | Certificate):
        return answer.analysis or Analysis(
            "solve" if isinstance(answer, Result) else "optimize",
            answer.objective,
            answer=answer,
            products=products_of(answer),
        )
    if isinstance(answer, Evaluation):
        return Analysis("evaluate", "revenue", products=products_of(answer), evaluation=answer)
    if isinstance(answer, Comparison):
        best, alone = answer.best, analysis_of(answer.current)
        return replace(alone, objective=best.objective, answer=best, current=answer)
    if isinstance(answer, Mapping) and all(
        isinstance(each, Result | Certificate) for each in answer.values()
    ):
        objective: Objective = next((each.objective for each in answer.values()), "revenue")
        return Analysis("sweep", objective, sweep=dict(answer))
    raise InputError(
        f"expected what solve, sweep, optimize or evaluate returns, not {described(answer)}"
    )


def products_of(sold: Result | Certificate | Evaluation) -> list[Product]:
    found = [Product(name, share, sold.revenues[name]) for name, share in sold.shares.items()]
    return sorted(found, key=lambda product: -product.revenue)


def market_of(products: Products, customers: Instance | LogitMixture | str) -> Market:
    """`customers` may be the line that describes a model."""
    fixed_costs = bool(products.fixed_cost.any())
    costs = fixed_costs, bool((products.revenue == 1).all()) and not fixed_costs
    if isinstance(customers, str):
        return Market(customers, len(products), None, "model", False, *costs)
    return Market(
        summarize(customers),
        len(products),
        headcount(customers),
        "first" if isinstance(customers, Instance) else "logit",
        bool((customers.weights != customers.weights[0]).any()),
        *costs,
    )


def compared(
    products: Products, current: Evaluation, best: Result | Certificate, request: Request
) -> Comparison:
    now, then = products.mask(current.assortment), products.mask(best.assortment)
    obeys = request.rules(products).hold_for(now)
    if best.revenue is None:
        return Comparison(current, best, obeys, None, [], [])
    gain = getattr(best, best.objective) - getattr(current, best.objective)
    add, drop = products.named(then & ~now), products.named(now & ~then)
    return Comparison(current, best, obeys, gain, add, drop)


def with_purchases(
    analysis: Analysis, problem: Instance | LogitMixture | Chain, why: bool
) -> Analysis:
    """With the segments and, if `why`, what becomes of each product's buyers without it."""
    if not why and problem.segments is None:
        return analysis
    products, notes = list(analysis.products), list(analysis.notes)
    purchases = Purchases.of(problem, problem.products.mask([each.name for each in products]))
    if why:
        products[:MOST_EXPLAINED] = (
            purchases.explained(each, analysis.objective) for each in products[:MOST_EXPLAINED]
        )
        if len(products) > MOST_EXPLAINED:
            notes.append(f"Only the {MOST_EXPLAINED} products that earn most are explained.")
    column, segments = problem.segments.column if problem.segments else "", purchases.by_segment()
    return replace(
        analysis, products=products, notes=notes, segment_column=column, segments=segments
    )


def with_options(analysis: Analysis, sensitivity: Sensitivity) -> Analysis:
    """With all that was asked for. Ctrl-C keeps what is done by then."""
    try:
        for further in _steps(analysis, sensitivity):
            analysis = further
    except KeyboardInterrupt:
        sensitivity.interrupted = True
    if sensitivity.interrupted and sensitivity.request.analysis.solves_again:
        return _noted(analysis, "It was interrupted, so not all that was asked for is solved.")
    return analysis


def _steps(analysis: Analysis, sensitivity: Sensitivity) -> Iterator[Analysis]:
    """The analysis as it grows: first by all that needs no solving."""
    problem, options = sensitivity.problem, sensitivity.request.analysis
    why = options.explain or options.for_files
    analysis = with_purchases(analysis, problem, why)
    relaxed = (
        relaxed_rules(sensitivity.request, problem.products, sensitivity.offered) if why else []
    )
    if options.current is not None:
        current = problem.evaluate(options.current)
        comparison = compared(problem.products, current, sensitivity.answer, sensitivity.request)
        analysis = replace(analysis, current=comparison)
    yield (analysis := replace(analysis, rules=[each.rule for each in relaxed]))
    yield from _resolves(analysis, sensitivity, relaxed)


def _resolves(
    analysis: Analysis, sensitivity: Sensitivity, relaxed: list[RelaxedRule]
) -> Iterator[Analysis]:
    options = sensitivity.request.analysis
    force = list(map(str, options.force or ()))
    to_price = [each for each in relaxed if options.explain or not each.is_size]
    explained = analysis.products[: MOST_EXPLAINED if options.explain else 0]
    sensitivity.solves_to_come = (options.folds or 0) + len([*force, *explained, *to_price])
    has_time = options.explain and sensitivity.seconds < float("inf")
    longest = float("inf") if has_time else PATIENCE * max(1.0, sensitivity.answer.seconds)
    if options.folds:
        yield (analysis := _with_folds(analysis, sensitivity, options.folds))
    for name in force:
        forced = analysis.forced | {name: sensitivity.forcing(name)}
        yield (analysis := replace(analysis, forced=forced))
    for place, product in enumerate(explained):
        products = list(analysis.products)
        products[place] = replace(product, without=sensitivity.without(product.name))
        yield (analysis := replace(analysis, products=products))
    for place, rule in enumerate(to_price):
        rules = list(analysis.rules)
        rules[place] = priced(sensitivity, rule, longest)
        yield (analysis := replace(analysis, rules=rules))


def _with_folds(analysis: Analysis, sensitivity: Sensitivity, folds: int) -> Analysis:
    from assortium.analysis.folds import cross_validate  # which loads scipy's root finders

    try:
        found = cross_validate(sensitivity, folds)
    except Unsolved as reason:
        return _noted(analysis, f"There is no cross-validation, for want of a fold: {reason}.")
    analysis = replace(analysis, folds=found)
    if sensitivity.problem.counts is None and analysis.market and analysis.market.weighted:
        return _noted(
            analysis,
            "The folds take each row as one customer, whatever its weight. If the weights count "
            "identical customers, name their column with --column count=HEADING.",
        )
    return analysis


def _noted(analysis: Analysis, note: str) -> Analysis:
    return replace(analysis, notes=[*analysis.notes, note])


def with_levels(analysis: Analysis, products: Products) -> Analysis:
    """With the attributes of a design's products. Call it last."""
    if not products.attributes:
        return analysis
    levels = {
        name: {key: products.columns[key][products.index[name]] for key in products.attributes}
        for names in _assortments(analysis)
        for name in names
    }
    attributes = {key: list(each) for key, each in products.attributes.items()}
    return replace(analysis, attributes=attributes, levels=levels)


def _assortments(analysis: Analysis) -> Iterator[list[str]]:
    yield [each.name for each in analysis.products]
    yield list(analysis.forced)
    holders = [
        analysis.answer,
        analysis.current and analysis.current.current,
        *analysis.alternatives,
        *analysis.sweep.values(),
        *analysis.forced.values(),
        *(each.without for each in analysis.products),
        *(each.eased for each in analysis.rules),
        *(analysis.folds.folds if analysis.folds else ()),
        *(each.best for each in analysis.market_shares),
    ]
    yield from (each.assortment for each in holders if each)
