"""How evenly a model spreads its customers over the products."""

from statistics import fmean

from assortium.experiments.runs import Run, TableRequest
from assortium.experiments.tables.kind import Entries, Kind, no_method
from assortium.report.table import Cell, Column


def entries(runs: list[Run], table: TableRequest) -> Entries:
    shares = [run.counts().load().shares for run in runs]
    for key, heading, pick in (("highest_share", "Highest", max), ("lowest_share", "Lowest", min)):
        cell = Cell.mean([100 * pick(each) for each in shares])
        yield Column(key, heading, "Share of samples", unit="%"), cell
    unranked = Cell.mean([each.count(0) for each in shares])
    yield Column("unranked", "Products in no sample", digits=1), unranked


def mean_shares(runs: list[Run]) -> list[float]:
    return list(map(fmean, zip(*(run.counts().load().shares for run in runs), strict=True)))


KIND = Kind(
    "how often products beat no purchase",
    "A product's share is the part of the samples that would buy it if it were offered alone.",
    lambda run: [run.counts()],
    entries,
    methods=no_method,
    settings=(),
    figure="shares",
    series=mean_shares,
)
