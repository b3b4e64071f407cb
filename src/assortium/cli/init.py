"""`assortium init`."""

from pathlib import Path
from typing import Annotated

import typer


def init(folder: Annotated[Path, typer.Argument(help="Where to put it.")] = Path()) -> None:
    """Set up the paper's Snakemake pipeline in a folder."""
    from assortium.experiments.scaffold import copy_pipeline

    copy_pipeline(folder)
    print(
        f"The pipeline is in {folder.resolve()}. Edit config.yaml there, "
        "and run: snakemake --cores all"
    )
