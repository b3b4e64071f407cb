"""A folder of Bertsimas and Misic's optimalPLD data."""

from dataclasses import replace
from typing import TYPE_CHECKING

from assortium.formats.text import FilePath, Spelling
from assortium.io.kinds.base import CUTOFF, Kind, Option

if TYPE_CHECKING:
    from assortium.problem.instance import Instance

PLD_FILES = ("orderings_mat.csv", "revenues_mat.csv", "lambda_mat.csv")


def _read(
    spelling: Spelling, pld: FilePath, instance: int = 1, cutoff: int | None = None
) -> "Instance":
    from assortium.io.pld import read_pld

    whole = read_pld(pld, instance, spelling)
    return replace(whole, rankings=whole.rankings.cut(cutoff))


PLD = Option("pld", "folder", "Folder in the optimalPLD layout.", members=PLD_FILES)
INSTANCE = Option(
    "instance", "count", "Which instance of the pld folder.", default=1, tolerated=True
)
KIND = Kind(needs=(PLD,), takes=(INSTANCE, CUTOFF), read=_read)
