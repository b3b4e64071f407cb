"""A conjoint study's part-worths, with the design that makes products of them."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from assortium.errors import InputError
from assortium.formats.text import Spelling
from assortium.io.kinds.base import OF_UTILITIES, Behaviour, Kind, Option

if TYPE_CHECKING:
    from assortium.problem.instance import Instance
    from assortium.problem.mixture import LogitMixture


def _read(
    spelling: Spelling, partworths: Any, design: Any, **options: Any
) -> "Instance | LogitMixture":
    from assortium.io.designs import read_design
    from assortium.io.partworths import read_respondents

    behaviour, parsed = Behaviour(**options), read_design(design, spelling)
    has_outside = parsed.no_purchase or parsed.competitors or spelling.headings("none")
    if not has_outside and behaviour.threshold is None:
        source = "the design" if isinstance(design, Mapping) else design
        raise InputError(
            f"{source}: give 'no_purchase', 'competitors' or both, as the outside option"
        )
    return behaviour.of(read_respondents(partworths, parsed, spelling))


PARTWORTHS = Option("partworths", "table", "Conjoint export, a row a respondent.")
DESIGN = Option("design", "document", "YAML file of attributes and levels.")
KIND = Kind(needs=(PARTWORTHS, DESIGN), takes=OF_UTILITIES, read=_read)
