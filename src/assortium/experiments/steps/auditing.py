"""Checks across the solves of a run."""

from collections import defaultdict
from collections.abc import Iterable

from assortium.errors import SolverError
from assortium.experiments.own_methods import is_own
from assortium.experiments.records import Audit, Folds, Solution

AGREEMENT = 3e-6  # two answers, each proved to within a millionth, and some rounding


def check_agreement(solutions: Iterable[Solution]) -> int:
    """No method may attain more than another has proved possible. Returns the problems compared."""
    attained, proved, provers = defaultdict(list), defaultdict(list), defaultdict(set)
    for each in solutions:
        if each.revenue is not None:
            attained[each.problem].append((each.revenue, each.method))
        if each.bound is not None:
            proved[each.problem].append((each.bound, each.method))
        if each.status == "optimal":
            provers[each.problem].add(each.method)
    for problem in filter(proved.__contains__, attained):
        (revenue, finder), (bound, prover) = max(attained[problem]), min(proved[problem])
        if revenue > bound + AGREEMENT * abs(bound) + 1e-12:
            advice = ". If that is no proof for this problem, return only the names" * is_own(
                prover
            )
            raise SolverError(
                f"the methods disagree on {problem}: {finder} attains {revenue:.9g}, "
                f"but {prover} proves at most {bound:.9g}{advice}"
            )
    return sum(len(methods) > 1 for methods in provers.values())


def audit(solutions: list[str], folds: list[str], summary: str) -> None:
    """Compare every solve of the run with the others, and note what they ran on."""
    planned = [Solution.load(path) for path in solutions]
    solves = [each for each in planned if each.status != "skipped"]
    skipped = len(planned) - len(solves)
    compared = check_agreement(solves)
    solves += [each for path in folds for each in Folds.load(path).solutions]
    solvers = {
        f"{each.method} on {each.backend} {each.backend_version}" if each.backend else each.method
        for each in solves
    }
    Audit(
        solves=len(solves),
        stopped=sum(each.status == "time_limit" for each in solves),
        compared=compared,
        solvers=sorted(solvers),
        processors=sorted({each.processor for each in solves}),
        threads=sorted({each.threads for each in solves}),
        skipped=skipped,
        commits=sorted({each.commit for each in solves} - {""}),
    ).save(summary)
