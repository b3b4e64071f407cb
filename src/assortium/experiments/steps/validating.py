"""Scoring an assortment on customers that it has not seen."""

from assortium.experiments.records import Solution, Validation
from assortium.io.store import load_instance


def validate(solution: str, instance: str, validation: str) -> None:
    evaluation = load_instance(instance).evaluate(Solution.load(solution).assortment)
    Validation(evaluation.revenue, evaluation.reach).save(validation)
