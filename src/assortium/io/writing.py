"""Outputs appear whole or not at all."""

import csv
import io
import json
import os
import secrets
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from assortium.errors import InputError
from assortium.formats.text import FilePath, check_path


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, not {type(path).__name__}")
    return Path(path)


def write_atomically(path: FilePath, content: str | bytes) -> None:
    target = Path(path)
    draft = target.parent / f".{secrets.token_hex(6)}.part"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}") from None


def write_new_files(files: Mapping[Path, bytes]) -> None:
    """Nothing is overwritten: a file that is there and differs stops them all."""
    for path, content in files.items():
        if path.exists() and (path.is_dir() or path.read_bytes() != content):
            raise InputError(f"{path} already exists and differs; move it, or use an empty folder")
    for path, content in files.items():
        if not path.exists():
            write_atomically(path, content)


def write_json(path: FilePath, data: Mapping[str, Any]) -> None:
    write_atomically(path, json.dumps(data, indent=1, ensure_ascii=False, allow_nan=False) + "\n")


def write_document(path: FilePath, data: Mapping[str, Any]) -> None:
    """JSON if the name ends in .json, and YAML otherwise."""
    if Path(path).suffix.lower() == ".json":
        write_json(path, data)
    else:
        import yaml

        write_atomically(path, yaml.safe_dump(data, sort_keys=False, allow_unicode=True))


def refuse_overwrite(output: FilePath | None, inputs: Iterable[object]) -> None:
    paths = [Path(path) for path in inputs if isinstance(path, str | Path)]
    if output is not None and any(Path(output).resolve() == path.resolve() for path in paths):
        raise InputError(f"{output}: this is also an input; choose another name for the output")


def check_output(
    path: FilePath | None, inputs: Iterable[object], what: str, suffixes: Sequence[str] = ()
) -> None:
    """Refuse a file that could not be written, before the work that would go into it."""
    if path is None:
        return
    check_path(path)
    if suffixes and Path(path).suffix.lower() not in suffixes:
        endings = " or ".join(", ".join(suffixes).rsplit(", ", 1))
        raise InputError(f"{path}: {what}'s name must end in {endings}")
    try:
        refuse_overwrite(path, inputs)
        if Path(path).is_dir():
            raise InputError(f"{path}: cannot write it: it is a folder")
        folder = next(each for each in Path(path).absolute().parents if each.exists())
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}") from None


def joined(names: Iterable[str]) -> str:
    """Names with `; ` between them, quoted as in CSV where they could be taken for two."""
    return "; ".join(
        '"{}"'.format(name.replace('"', '""')) if set(name) & set(';"\r\n') else name
        for name in names
    )


def _inert(cell: Any) -> Any:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky else cell


def write_csv(path: FilePath, rows: Iterable[Sequence[Any]]) -> None:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows([map(_inert, row) for row in rows])
    text = buffer.getvalue()
    # Without a byte-order mark, Excel garbles anything beyond ASCII.
    write_atomically(path, text if text.isascii() else "\ufeff" + text)
