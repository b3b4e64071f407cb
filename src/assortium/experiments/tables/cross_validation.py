"""What the best assortment of some customers earns from the others."""

from statistics import fmean

from assortium.experiments.records import Folds
from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables.kind import (
    SOLVER_SETTINGS,
    Entries,
    Kind,
    first_method,
    why_unsearched,
)
from assortium.report.table import Cell, Column
from assortium.saa.cross_validation import accuracy


def _means(shuffle: Folds) -> tuple[float | None, float | None, float | None]:
    """The folds of a shuffle share their customers, so only whole shuffles are independent."""
    optima = [each.attained for each in shuffle.solutions if each.attained is not None]
    if len(optima) < len(shuffle.held_out):
        return None, None, None
    return fmean(optima), fmean(shuffle.held_out), fmean(map(accuracy, optima, shuffle.held_out))


def entries(runs: list[Run], table: TableRequest) -> Entries:
    shuffles = [run.shuffle().load() for run in runs]
    reason = why_unsearched([solve for each in shuffles for solve in each.solutions])
    training, held_out, scores = (
        reason or Cell.mean(values) for values in zip(*map(_means, shuffles), strict=True)
    )
    yield Column("revenue", "Training", "Revenue"), training
    yield Column("held_out", "Held out", "Revenue"), held_out
    yield Column("accuracy", "100% − MAPE", unit="%"), scores


KIND = Kind(
    "revenue on held-out customers",
    "Each fold's best assortment is scored on the customers held out from it. The accuracy, "
    "which the paper heads Approximation gap, is 100% less MAPE: the mean absolute difference of "
    "the two revenues, as a share of the training revenue. A replication is one shuffle "
    "into folds.",
    lambda run: [run.shuffle()],
    entries,
    methods=first_method,
    settings=(*SOLVER_SETTINGS, "folds"),
)
