"""`assortium init` and `assortium examples`."""

from pathlib import Path
from typing import Annotated

import typer

import assortium


def init(folder: Annotated[Path, typer.Argument(help="Where to put it.")] = Path()) -> None:
    """Set up the paper's Snakemake pipeline in a folder."""
    from assortium.experiments.scaffold import copy_pipeline

    copy_pipeline(folder)
    print(
        f"The pipeline is in {folder.resolve()}. Edit config.yaml there, "
        "and run: snakemake --cores all"
    )


def examples(folder: Annotated[Path, typer.Argument(help="Where to put them.")] = Path()) -> None:
    """Copy small, made-up example files into a folder."""
    for path in assortium.copy_examples(folder):
        print(path)
