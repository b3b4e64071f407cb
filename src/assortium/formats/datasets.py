"""SPSS, Stata and Parquet files, which hold one table of typed columns."""

import io
import re
from collections.abc import Mapping
from importlib import import_module
from typing import Any

import numpy as np

from assortium.errors import InputError
from assortium.formats.frames import frame_sheet
from assortium.formats.grid import Codebook, Sheet
from assortium.formats.numbers import is_number, spell
from assortium.formats.text import FilePath, Spelling, clean
from assortium.limits import MAX_ENTRIES, check_limit

_DENIAL = re.compile(r"0$|(no|not|non|false|un(checked|selected|ticked))\b", re.IGNORECASE)
NON_RESPONSE = re.compile(
    r"(\(?vol\.?\)? )?(do?n['’]?t know|do not know|dk|refused|refusal|no answer|not answered"
    r"|not asked|not shown|not applicable|n/?a|missing|skipped|prefer not to (say|answer))"
    r"( ?/.*)?",
    re.IGNORECASE,
)


def from_extra(module: str, path: FilePath) -> Any:
    """Import one of the libraries of the `files` extra."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"{path}: reading this kind of file needs the extra 'files'; "
            "run pip install 'assortium[files]', or save the table as CSV"
        ) from None


def dataset_format(data: bytes, path: FilePath) -> str | None:
    if data.startswith((b"$FL2", b"$FL3")):
        return "SPSS"
    if data.startswith(b"PAR1") and b"\0" in data[:200]:
        return "Parquet"
    is_old_stata = str(path).lower().endswith(".dta") and b"\0" in data[:10]  # it has no mark
    return "Stata" if is_old_stata or data.startswith(b"<stata_dta>") else None


def dataset_sheet(data: bytes, path: FilePath, name: str, spelling: Spelling) -> Sheet:
    """`name` is from `dataset_format`."""
    try:
        if name == "Parquet":
            frame, codebook = _parquet(data, path), Codebook()
        else:
            frame, codebook = _labelled(data, path, name, spelling.encoding)
    except InputError:
        raise
    except Exception as error:  # each library has errors of its own
        raise InputError(f"{path}: cannot read it as {name}: {error}") from None
    return frame_sheet(frame, str(path), first_row=1)._replace(row_labels=None, codebook=codebook)


def _parquet(data: bytes, path: FilePath) -> Any:
    file = from_extra("pyarrow.parquet", path).ParquetFile(io.BytesIO(data))
    check_limit(f"cells in {path}", file.metadata.num_rows * file.metadata.num_columns, MAX_ENTRIES)
    frame = file.read().to_pandas()
    for name in frame.select_dtypes("float32"):
        frame[name] = _as_typed(frame[name])
    return frame


def _labelled(data: bytes, path: FilePath, name: str, encoding: str | None) -> tuple[Any, Codebook]:
    """Values that the file declares missing are empty."""
    library = from_extra("pyreadstat", path)
    read = library.read_sav if name == "SPSS" else library.read_dta
    _, about = read(io.BytesIO(data), metadataonly=True, encoding=encoding)
    check_limit(f"cells in {path}", (about.number_rows or 0) * about.number_columns, MAX_ENTRIES)
    frame, about = read(io.BytesIO(data), encoding=encoding)
    stored = {}
    for column, variable in enumerate(about.column_names):
        if about.readstat_variable_types[variable] == "float":
            frame[variable] = _as_typed(frame[variable])
        if labels := about.variable_value_labels.get(variable):
            frame[variable], stored[column] = _with_labels(frame[variable], labels)
    return frame, Codebook([clean(label or "") for label in about.column_labels], stored)


def _as_typed(column: Any) -> Any:
    """Single precision turns 3.99 into 3.9900000095, and the shortest spelling turns it back."""
    return column.to_numpy(np.float32, na_value=np.nan).astype(str).astype(np.float64)


def _with_labels(column: Any, labels: Mapping[Any, str]) -> tuple[Any, dict[str, str]]:
    """The column as its author sees it, and the code behind each label.

    Numbers stay where only some have labels, as at the ends of a scale, or where 0 means no.
    """
    names = {code: clean(label) for code, label in labels.items()}
    absent = [code for code, name in names.items() if NON_RESPONSE.fullmatch(name)]
    column = column.mask(column.isin(absent))
    names = {code: name for code, name in names.items() if name and code not in absent}
    seen = set(column.dropna().unique())
    is_flag = seen <= {0, 1} and _DENIAL.match(names.get(0, ""))
    spelled = {
        n: code if isinstance(code, str) else spell(float(code)) for code, n in names.items()
    }
    if is_flag or not seen <= set(names) or len(spelled) < len(names):
        return column, {name: code for name, code in spelled.items() if not is_number(name)}
    return column.map(names), spelled
