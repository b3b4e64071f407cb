"""Where compiled kernels are kept."""

import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.dispatcher import Dispatcher
from numba.core.registry import cpu_target
from platformdirs import user_cache_path


@cache
def cache_folder(module: str) -> Path | None:
    """A writable folder for the kernels of `module`, named after all that their code depends on.

    Numba notices a change only in a kernel's own file, and would go on running stale copies of
    the kernels and constants that it imports. Each kind of processor has its own folders too, so
    that machines can share a cache.
    """
    name = f"{module.rpartition('.')[2]}-{_digest(_compiler(), _code(module))}"
    return next((root / name for root in _roots() if _is_writable(root / name)), None)


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@cache
def _compiler() -> str:
    """What machine code is made by and for: this package, the libraries and the processor."""
    config: Any = numba.config
    versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
    processor = cpu_target.target_context.codegen().magic_tuple()
    sources = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    return _digest(versions, int(config.OPT), config.BOUNDSCHECK, processor, sources)


@cache
def _code(module: str) -> str:
    """A module's source, and what it has imported by the time of its first kernel."""
    names = vars(sys.modules[module])
    seen = {name: _seen(value, module) for name, value in names.items() if name[:2] != "__"}
    return _digest(module, Path(names["__file__"]).read_bytes(), seen)


def _seen(value: Any, module: str) -> object:
    """What a kernel of `module` would compile in, if it named `value`. None if it cannot."""
    if isinstance(value, Dispatcher) or type(value).__module__ == "numba.core.extending":
        return value.__module__ != module and _code(value.__module__)  # a kernel or an intrinsic
    if isinstance(value, ModuleType):
        is_ours = value.__name__.partition(".")[0] == module.partition(".")[0]
        return is_ours and _code(value.__name__)
    if isinstance(value, tuple):
        return [_seen(each, module) for each in value]
    if isinstance(value, np.ndarray):
        return value.dtype, value.tolist()
    if isinstance(value, type) and issubclass(value, tuple):
        return value, vars(value).get("_fields"), vars(value).get("_field_defaults")
    return value if isinstance(value, int | float | str | np.generic | np.dtype) else None


def _roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    elif (usual := user_cache_path("assortium")).is_absolute():  # without a home, it begins with ~
        yield usual
    if private := _private_temporary_folder():
        yield private


def _private_temporary_folder() -> Path | None:
    """A cache is code that we run, so one that another user could have written is never used."""
    if not hasattr(os, "geteuid"):
        return None
    try:
        parent = Path(tempfile.gettempdir())
        folder = parent / f"assortium-kernels-{os.geteuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        found, around = folder.lstat(), parent.stat()
    except OSError:
        return None
    is_ours = stat.S_ISDIR(found.st_mode) and found.st_uid == os.geteuid()
    can_be_swapped = around.st_mode & stat.S_IWOTH and not around.st_mode & stat.S_ISVTX
    return folder if is_ours and not found.st_mode & 0o077 and not can_be_swapped else None


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(b"0")
            probe.flush()
    except OSError:
        return False
    return True
