"""Copying the pipeline into a user's folder."""

from pathlib import Path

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
_OF_RELEASE_ONE = "workflow/scripts/job.py"


def pipeline_folder() -> Path:
    """Inside an installed package, or else the root of the checkout."""
    package = Path(__file__).parents[1]
    return package / "pipeline" if (package / "pipeline").is_dir() else package.parents[1]


def _files(folder: Path) -> list[Path]:
    paths = [path for part in PARTS for path in [folder / part, *(folder / part).rglob("*")]]
    files = (path for path in paths if path.is_file() and "__pycache__" not in path.parts)
    return [path.relative_to(folder) for path in files]


def copy_pipeline(folder: FilePath = ".") -> None:
    """Set up the Snakemake pipeline in a folder, as `assortium init` does.

    Parameters
    ----------
    folder : path
        If it holds the pipeline of release 1.0, that is moved into `earlier-pipeline`, apart from
        its configs.

    Raises
    ------
    InputError
        If one of the files is there and differs. Nothing is written then.
    """
    source, folder = pipeline_folder(), as_path(folder)
    wanted = {name: (source / name).read_bytes() for name in _files(source)}
    if (folder / _OF_RELEASE_ONE).exists() and not (folder / EARLIER).exists():
        for name in _files(folder):
            if any(name.is_relative_to(part) for part in _USERS_OWN):
                wanted.pop(name, None)
            else:
                (folder / EARLIER / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).rename(folder / EARLIER / name)
    write_new_files({folder / name: content for name, content in wanted.items()})
