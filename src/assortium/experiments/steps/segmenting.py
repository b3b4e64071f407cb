"""A solve's assortment, among each segment of the customers."""

from assortium.analysis.purchases import Purchases
from assortium.errors import InputError
from assortium.experiments.records import BySegment, Solution
from assortium.io.store import load_instance


def split_by_segment(solution: str, instance: str, record: str) -> None:
    problem = load_instance(instance)
    if problem.segments is None:
        raise InputError("the table 'segments' needs a column of them, as in segment: HEADING")
    solved = Solution.load(solution)
    found = Purchases.of(problem, problem.products.mask(solved.assortment)).by_segment()
    BySegment(solved.status, [] if solved.revenue is None else found).save(record)
