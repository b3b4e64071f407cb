"""Rankings that name the products: wide, long, or in PrefLib's form."""

from typing import TYPE_CHECKING, Any

from assortium.errors import InputError
from assortium.formats.text import Spelling
from assortium.io.kinds.base import CUTOFF, PRODUCTS, SEGMENT, Kind, Option, catalogue

if TYPE_CHECKING:
    from assortium.problem.instance import Instance


def _read(
    spelling: Spelling, rankings: Any, products: Any = None, cutoff: int | None = None
) -> "Instance":
    from assortium.io.layouts.rankings import rankings_from
    from assortium.io.preflib import is_preflib, read_preflib

    listed = catalogue(products, spelling)
    if is_preflib(rankings):
        if spelling.headings("segment"):
            raise InputError(f"{rankings}: a PrefLib file has no column to give segments")
        return read_preflib(rankings, listed, spelling, cutoff)
    if listed is None:
        raise InputError("--rankings needs --products, the table of product and revenue")
    return rankings_from(rankings, listed, spelling, cutoff=cutoff)


RANKINGS = Option(
    "rankings",
    "table",
    "Table of rank_1, rank_2, ..., or of customer, product and rank; or a PrefLib file.",
)
KIND = Kind(needs=(RANKINGS,), takes=(PRODUCTS, SEGMENT, CUTOFF), read=_read)
