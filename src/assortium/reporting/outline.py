"""Which figures a run has. The Snakefile needs to know before any table exists."""

from collections.abc import Iterable
from typing import Any, NamedTuple


class PlannedFigure(NamedTuple):
    name: str
    kind: str
    tables: list[str]  # it follows the last of these in the report


def plan_figures(specs: Iterable[dict[str, Any]]) -> list[PlannedFigure]:
    figures, compared = [], []
    for spec in specs:
        name, layout = spec["name"], spec["layout"]
        swept = len({row["setting"].get("samples") for row in spec["rows"]}) > 1
        if layout == "shares" or (swept and layout in ("time", "gap")):
            figures.append(PlannedFigure(name, layout, [name]))
        if (
            layout in ("time", "objective", "root_gap")
            and "bnb" in spec["methods"]
            and len(spec["methods"]) > 1
        ):
            compared.append(name)
    return [*figures, PlannedFigure("speed_ups", "speed_ups", compared)] if compared else figures
