"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def _option(panel: str | None, text: str, *names: str, **settings: Any) -> Any:
    return typer.Option(*names, help=text, rich_help_panel=panel, **settings)


_INSTANCE, _LIMITS, _SOLVER, _FILES = "Instance", "Limits", "Solver", "Reading files"

Products = Annotated[Path | None, _option(_INSTANCE, "Table of product and revenue.")]
Rankings = Annotated[Path | None, _option(_INSTANCE, "Table of rank_1, rank_2, ... and weight.")]
Utilities = Annotated[Path | None, _option(_INSTANCE, "Table of customers by products.")]
Partworths = Annotated[Path | None, _option(_INSTANCE, "Conjoint export, a row a respondent.")]
Design = Annotated[Path | None, _option(_INSTANCE, "YAML file of attributes and levels.")]
Pld = Annotated[Path | None, _option(_INSTANCE, "Folder in the optimalPLD layout.")]
InstanceNumber = Annotated[int, _option(_INSTANCE, "Which instance of the pld folder.")]

MaxSize = Annotated[int | None, _option(_LIMITS, "Offer at most this many products.")]
MinSize = Annotated[int | None, _option(_LIMITS, "Offer at least this many products.")]
Size = Annotated[int | None, _option(_LIMITS, "Offer exactly this many products.")]
Constraints = Annotated[Path | None, _option(_LIMITS, "YAML file of business rules.")]

Objective = Annotated[str, _option(_SOLVER, "revenue, or reach: the share who buy anything.")]
Method = Annotated[str, _option(_SOLVER, "auto (bnb), bnb, xset, mip, abd, bd or bd0.")]
Backend = Annotated[str, _option(_SOLVER, "auto, gurobi, highs or scip; bnb needs none.")]
TimeLimit = Annotated[float | None, _option(_SOLVER, "Stop after this many seconds.")]
Gap = Annotated[float, _option(_SOLVER, "The relative gap at which an answer counts as proved.")]
Threads = Annotated[int | None, _option(_SOLVER, "Cores to use; by default all.")]
Seed = Annotated[int, _option(_SOLVER, "Seed of every random choice.")]

Encoding = Annotated[str | None, _option(_FILES, "Code page of files that are not Unicode.")]
Decimal = Annotated[str | None, _option(_FILES, "'.' or ',', where numbers leave it open.")]
Json = Annotated[bool, _option(None, "Print one JSON object.", "--json")]


def instance_files(given: dict[str, Any]) -> dict[str, Any]:
    """Of a command's arguments, those for `assortium.read`."""
    names = "products rankings utilities partworths design pld instance encoding decimal"
    return {name: given[name] for name in names.split()}


def solver_settings(given: dict[str, Any]) -> dict[str, Any]:
    """Of a command's arguments, the limits and solver settings, with the constraints file read."""
    from assortium import read_constraints

    names = "max_size min_size size objective method backend time_limit gap threads seed"
    settings = {name: given[name] for name in names.split() if name in given}
    if given["constraints"] is not None:
        settings["constraints"] = read_constraints(given["constraints"], encoding=given["encoding"])
    return settings
