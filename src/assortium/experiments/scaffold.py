"""Copying the pipeline into a user's folder."""

from pathlib import Path

from assortium.errors import InputError
from assortium.io.writing import write_atomically

PARTS = ("Snakefile", "config.yaml", "workflow", "report/templates", "results/published")


def copy_pipeline(folder: Path) -> None:
    """Nothing is overwritten: a file that is there and differs stops the whole copy."""
    package = Path(__file__).parents[1]
    source = package / "pipeline" if (package / "pipeline").is_dir() else package.parents[1]
    paths = [path for part in PARTS for path in [source / part, *(source / part).rglob("*")]]
    files = {
        folder / path.relative_to(source): path.read_bytes()
        for path in paths
        if path.is_file() and "__pycache__" not in path.parts
    }
    for target, content in files.items():
        if target.exists() and (target.is_dir() or target.read_bytes() != content):
            raise InputError(
                f"{target} already exists and differs; move it, or use an empty folder"
            )
    for target, content in files.items():
        if not target.exists():
            write_atomically(target, content)
