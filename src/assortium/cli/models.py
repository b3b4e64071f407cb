"""Reading a model file with its products, for the commands that take `--model`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import assortium
from assortium.cli import show
from assortium.cli.options import InstanceFiles, Reading
from assortium.errors import InputError

if TYPE_CHECKING:
    from assortium.models.model import ChoiceModel
    from assortium.problem.instance import Instance
    from assortium.problem.mixture import LogitMixture
    from assortium.problem.products import Products

ModelFile = Annotated[
    Path | None,
    typer.Option(
        help="File of a choice model, as the customers of --products or --design.",
        rich_help_panel="Instance",
    ),
]


def read_with_model(
    products: Path | None, design: Path | None, model: Path, reading: Reading, sheet: Any
) -> tuple["Products", "ChoiceModel"]:
    from assortium.analysis.modelled import summarize_model
    from assortium.io.candidates import apply_design
    from assortium.io.products import VARY

    if (products is None) == (design is None):
        raise InputError("give either --products or --design")
    customers = assortium.read_model(model, encoding=reading.encoding)
    if design is None:
        vary = customers.attributes or VARY
        catalogue = assortium.read_products(products, vary=vary, sheet=sheet, **asdict(reading))
    elif sheet is not None:
        raise InputError("--sheet goes with --products, not --design")
    else:
        reading.spelling().refuse_unused_roles()
        catalogue, customers = apply_design(design, customers, encoding=reading.encoding)
    show.understood(summarize_model(catalogue, customers))
    return catalogue, customers


def read_either(
    files: InstanceFiles, model: Path | None
) -> "tuple[Instance | LogitMixture, None] | tuple[Products, ChoiceModel]":
    """An instance, or products and a model. It says what it took them to be."""
    if model is None:
        show.problem_read(problem := files.read())
        return problem, None
    spelling = {option.name: getattr(files, option.name) for option in Reading.options()}
    taken = "products", "design", "sheet", *spelling
    if others := [name for name in files._given() if name not in taken]:
        raise InputError(f"--model says how customers choose, so it takes no --{others[0]}")
    return read_with_model(files.products, files.design, model, Reading(**spelling), files.sheet)
