"""A column for each product, holding its utility, its rating or a tick."""

from typing import TYPE_CHECKING, Any

from assortium.formats.text import Spelling
from assortium.io.kinds.base import OF_UTILITIES, PRODUCTS, Behaviour, Kind, Option, catalogue

if TYPE_CHECKING:
    from assortium.problem.instance import Instance
    from assortium.problem.mixture import LogitMixture


def _read(
    spelling: Spelling, utilities: Any, products: Any = None, **options: Any
) -> "Instance | LogitMixture":
    from assortium.io.layouts.utilities import utilities_from

    behaviour, listed = Behaviour(**options), catalogue(products, spelling)
    return behaviour.of(utilities_from(utilities, listed, spelling, threshold=behaviour.threshold))


UTILITIES = Option(
    "utilities", "table", "Table of customers by products: utilities, ratings or ticks."
)
KIND = Kind(needs=(UTILITIES,), takes=(PRODUCTS, *OF_UTILITIES), read=_read)
