"""Scoring an assortment on customers that it has not seen."""

from assortium.experiments.records import Validation
from assortium.io.store import load_instance, load_record


def validate(solution: str, instance: str, validation: str) -> None:
    """`solution` is any record that has an assortment."""
    evaluation = load_instance(instance).evaluate(load_record(solution)["assortment"])
    Validation(evaluation.revenue, evaluation.reach).save(validation)
