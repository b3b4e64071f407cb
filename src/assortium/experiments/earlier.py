"""Results folders that release 1.0 wrote."""

import shutil
from pathlib import Path

KEPT = "release-1.0"


def keep_earlier_report(results: str, report: str) -> None:
    """Its solves lie in folders that are no longer written to, but its tables and report would
    be replaced. So they are copied, once, to `release-1.0` in the results folder."""
    folder = Path(results)
    kept, draft = folder / KEPT, folder / f".{KEPT}.part"
    if kept.exists() or not any((folder / name).is_dir() for name in ("samples", "measures")):
        return
    draft.mkdir(exist_ok=True)
    for source, name in ((folder / "tables", "tables"), (Path(report), "report")):
        if source.is_dir():
            shutil.copytree(source, draft / name, dirs_exist_ok=True)
    if (folder / "audit.json").exists():
        shutil.copy2(folder / "audit.json", draft)
    draft.rename(kept)
