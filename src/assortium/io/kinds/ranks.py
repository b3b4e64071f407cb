"""A column for each product, holding its rank."""

from typing import TYPE_CHECKING, Any

from assortium.formats.text import Spelling
from assortium.io.kinds.base import CUTOFF, PRODUCTS, SEGMENT, Kind, Option, catalogue

if TYPE_CHECKING:
    from assortium.problem.instance import Instance


def _read(
    spelling: Spelling, ranks: Any, products: Any = None, cutoff: int | None = None
) -> "Instance":
    from assortium.io.layouts.ranks import ranks_from

    return ranks_from(ranks, catalogue(products, spelling), spelling, cutoff=cutoff)


RANKS = Option("ranks", "table", "Table of customers by products: 1 is best, empty is not bought.")
KIND = Kind(needs=(RANKS,), takes=(PRODUCTS, SEGMENT, CUTOFF), read=_read)
