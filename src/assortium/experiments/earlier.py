"""Results folders that earlier releases wrote."""

import os
import shutil
from collections.abc import Callable
from itertools import chain
from pathlib import Path

_UPGRADED = ".upgraded"  # in results/: whatever is made from here on is not release 1.1's


def keep_earlier_report(results: str, report: str) -> None:
    """The solves of release 1.0 lie in folders that are no longer written to, but its tables and
    report would be replaced."""
    folder = Path(results)
    if any((folder / name).is_dir() for name in ("samples", "measures")):
        _keep(folder, Path(report), "1.0", lambda part: part in ("tables", "audit.json"))


def expire_earlier_results(home: Path) -> None:
    """Have the results of release 1.1 made again, and keep a copy.

    Snakemake would see to that only by its records in .snakemake, which a copied folder may lack.
    It always replaces a file that is older than its inputs or its script.
    """
    marker = home / "results" / _UPGRADED
    if marker.exists():
        return
    marker.parent.mkdir(exist_ok=True)
    for folder in marker.parent.iterdir():
        if folder.is_dir() and folder.name != "published":
            report = home / "report" / folder.name
            _keep(folder, report, "1.1", lambda part: part not in ("logs", "benchmarks"))
            for path in chain(*map(_files, _parts(folder))):
                os.utime(path, (1, 1))
    marker.touch()


def _parts(folder: Path) -> list[Path]:
    return [each for each in folder.iterdir() if not each.name.startswith((".", "release-"))]


def _files(part: Path) -> list[Path]:
    return [path for path in (part, *part.rglob("*")) if path.is_file()]


def _keep(folder: Path, report: Path, release: str, is_kept: Callable[[str], bool]) -> None:
    """Copy the report, and some parts of `folder` without their samples, once."""
    kept, draft = folder / f"release-{release}", folder / f".release-{release}.part"
    if kept.exists():
        return
    draft.mkdir(exist_ok=True)
    for path in (path for part in _parts(folder) if is_kept(part.name) for path in _files(part)):
        if path.suffix != ".npz":
            copy = draft / path.relative_to(folder)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, copy)
    if report.is_dir():
        shutil.copytree(report, draft / "report", dirs_exist_ok=True)
    draft.rename(kept)
