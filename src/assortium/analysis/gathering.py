"""Putting together the findings of a run."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from assortium.analysis.options import Wishes
from assortium.analysis.purchases import Purchases
from assortium.analysis.rules import Easing, easings, priced
from assortium.analysis.sensitivity import Question, Unsolved
from assortium.errors import InputError, described
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products
from assortium.problem.summary import headcount, summarize
from assortium.results.analysis import Analysis, Market, Product
from assortium.results.certificate import Certificate
from assortium.results.result import Evaluation, Objective, Result
from assortium.solvers.compare import Comparison, compared

MOST_EXPLAINED = 200  # products
# An eased rule can make a far harder problem, so with no time set aside for it, its solve gets this
# many seconds, or this many times the answer's.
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
    if isinstance(answer, Mapping) and all(isinstance(each, Result) for each in answer.values()):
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


def with_purchases(analysis: Analysis, problem: Instance | LogitMixture, why: bool) -> Analysis:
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


def with_wishes(analysis: Analysis, question: Question, wishes: Wishes) -> Analysis:
    """With all that was asked for. Ctrl-C keeps what is done by then."""
    try:
        for further in _steps(analysis, question, wishes):
            analysis = further
    except KeyboardInterrupt:
        question.interrupted = True
    if question.interrupted and wishes.solves_again:
        return _noted(analysis, "It was interrupted, so not all that was asked for is solved.")
    return analysis


def _steps(analysis: Analysis, question: Question, wishes: Wishes) -> Iterator[Analysis]:
    """The analysis as it grows: first by all that needs no solving."""
    problem, why = question.problem, wishes.explain or wishes.for_files
    analysis = with_purchases(analysis, problem, why)
    eased = easings(question.limits, problem.products, question.offered) if why else []
    if wishes.current is not None:
        current, rules = problem.evaluate(wishes.current), question.limits.rules(problem.products)
        comparison = compared(problem.products, current, question.answer, rules)
        analysis = replace(analysis, current=comparison)
    yield (analysis := replace(analysis, rules=[each.rule for each in eased]))
    yield from _solving_again(analysis, question, wishes, eased)


def _solving_again(
    analysis: Analysis, question: Question, wishes: Wishes, eased: list[Easing]
) -> Iterator[Analysis]:
    to_price = [each for each in eased if wishes.explain or not each.is_size]
    explained = analysis.products[: MOST_EXPLAINED if wishes.explain else 0]
    question.solves_to_come = (wishes.folds or 0) + sum(
        map(len, (wishes.force, explained, to_price))
    )
    has_time = wishes.explain and question.seconds < float("inf")
    longest = float("inf") if has_time else PATIENCE * max(1.0, question.answer.seconds)
    if wishes.folds:
        yield (analysis := _with_folds(analysis, question, wishes.folds))
    for name in wishes.force:
        forced = analysis.forced | {name: question.forcing(name)}
        yield (analysis := replace(analysis, forced=forced))
    for place, product in enumerate(explained):
        products = list(analysis.products)
        products[place] = replace(product, without=question.without(product.name))
        yield (analysis := replace(analysis, products=products))
    for place, easing in enumerate(to_price):
        rules = list(analysis.rules)
        rules[place] = priced(question, easing, longest)
        yield (analysis := replace(analysis, rules=rules))


def _with_folds(analysis: Analysis, question: Question, folds: int) -> Analysis:
    from assortium.analysis.folds import cross_validate  # which loads scipy's root finders

    try:
        found = cross_validate(question, folds, question.options["seed"])
    except Unsolved as reason:
        return _noted(analysis, f"There is no cross-validation, for want of a fold: {reason}.")
    analysis = replace(analysis, folds=found)
    if question.problem.counts is None and analysis.market and analysis.market.weighted:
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
