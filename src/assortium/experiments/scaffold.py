"""Copying the pipeline into a user's folder."""

import itertools
from pathlib import Path

from assortium.experiments.earlier import expire_earlier_results
from assortium.formats.text import FilePath
from assortium.io.writing import as_path, write_new_files

PARTS = (
    "Snakefile",
    "config.yaml",
    "profiles",
    "workflow",
    "report/templates",
    "results/published",
)
EARLIER = "earlier-pipeline"
_USERS_OWN = ("config.yaml", "workflow/configs")
_RELEASES = {"plan_or_exit": "1.0", "study_or_exit": "1.1"}  # by what their Snakefiles call


def pipeline_folder() -> Path:
    """Inside an installed package, or else the root of the checkout."""
    package = Path(__file__).parents[1]
    return package / "pipeline" if (package / "pipeline").is_dir() else package.parents[1]


def _files(folder: Path) -> list[Path]:
    paths = [path for part in PARTS for path in [folder / part, *(folder / part).rglob("*")]]
    files = (path for path in paths if path.is_file() and "__pycache__" not in path.parts)
    return [path.relative_to(folder) for path in files]


def _earlier_release(folder: Path) -> str | None:
    snakefile = folder / "Snakefile"
    text = snakefile.read_bytes() if snakefile.is_file() else b""
    return next((release for call, release in _RELEASES.items() if call.encode() in text), None)


def copy_pipeline(folder: FilePath = ".") -> None:
    """Set up the Snakemake pipeline in a folder, as `assortium init` does.

    Parameters
    ----------
    folder : path
        If it holds the pipeline of an earlier release, that is moved into `earlier-pipeline`,
        apart from its configs.

    Raises
    ------
    InputError
        If one of the files is there and differs. Nothing is written then.
    """
    source, folder = pipeline_folder(), as_path(folder)
    wanted = {name: (source / name).read_bytes() for name in _files(source)}
    if release := _earlier_release(folder):
        if release == "1.1":
            expire_earlier_results(folder)
        names = (EARLIER + f"-{number}" * (number > 1) for number in itertools.count(1))
        aside = next(folder / name for name in names if not (folder / name).exists())
        for name in _files(folder):
            if any(name.is_relative_to(part) for part in _USERS_OWN):
                wanted.pop(name, None)
            else:
                (aside / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).rename(aside / name)
    write_new_files({folder / name: content for name, content in wanted.items()})
