"""Which size of a sweep to suggest, and the rules that bind there."""

from dataclasses import replace

from assortium.analysis.gathering import PATIENCE
from assortium.analysis.rules import priced, relaxed_rules
from assortium.analysis.sensitivity import Sensitivity
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.request import Request
from assortium.results.analysis import Analysis
from assortium.results.result import Result

NEAR = 0.95  # of the best size's objective
TIE = 1e-9  # of the objective


def values_by_size(analysis: Analysis) -> dict[int, float]:
    """The objective at each size that has an assortment, smallest first."""
    found = {size: getattr(result, analysis.objective) for size, result in analysis.sweep.items()}
    return {size: found[size] for size in sorted(found) if found[size] is not None}


def suggested_size(analysis: Analysis) -> int | None:
    """The smallest that comes near the best. Fixed costs already charge for each product."""
    values, market = values_by_size(analysis), analysis.market
    top = max(values.values(), default=0)
    is_charged = market is not None and market.fixed_costs and analysis.objective != "reach"
    needed = top if is_charged or top <= 0 else NEAR * top
    return next((size for size, value in values.items() if value >= needed - TIE * abs(top)), None)


def where_judged(analysis: Analysis) -> str:
    """A sentence for the rules of a sweep, and otherwise nothing."""
    size = suggested_size(analysis)
    return "" if size is None else f"The rules are judged at the suggested size, {size}."


def with_rules(analysis: Analysis, problem: Instance | LogitMixture, request: Request) -> Analysis:
    """With what each business rule costs at the suggested size."""
    if (size := suggested_size(analysis)) is None:
        return analysis
    request, answer = request.at_size(size, analysis.exact_sizes), analysis.sweep[size]
    if not isinstance(answer, Result):
        return analysis
    sensitivity = Sensitivity(problem, request, answer)
    sensitivity.interrupted = any(each.status == "interrupted" for each in analysis.sweep.values())
    longest = PATIENCE * max(1.0, answer.seconds)
    longest = min(longest, request.seconds or longest)
    relaxed = relaxed_rules(request, problem.products, sensitivity.offered)
    found = [priced(sensitivity, each, longest) for each in relaxed if not each.is_size]
    return replace(analysis, rules=found)
