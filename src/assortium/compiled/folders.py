"""Where compiled kernels are kept."""

import hashlib
import os
import re
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.registry import cpu_target
from platformdirs import user_cache_path


def folder_for(function: Callable[..., Any]) -> Path | None:
    """The cache of the package that `function` belongs to. None if nothing can be written."""
    return cache_folder(Path(str(sys.modules[function.__module__].__file__)).parent)


@cache
def cache_folder(package: Path) -> Path | None:
    """A writable folder named after every kernel source in `package`, if there is one.

    Numba notices a change only in a kernel's own file, and would go on running stale copies of
    the kernels that it calls. Kernels therefore call only kernels of their own package, or of a
    package beside it, whose sources then count too.

    Each kind of processor has its own folder too, so that machines can share a cache.
    """
    own = _kernel_sources(package)
    imported = re.findall(rf"from [\w.]*\b{re.escape(package.parent.name)}\.(\w+)\.".encode(), own)
    siblings = sorted({name.decode() for name in imported} - {package.name})
    others = b"".join(_kernel_sources(package.parent / name) for name in siblings)
    sources = _kernel_sources(Path(__file__).parent) + own + others
    name = f"{package.name}-{hashlib.sha256(_target() + sources).hexdigest()[:16]}"
    return next((root / name for root in _roots() if _is_writable(root / name)), None)


def _target() -> bytes:
    """What machine code is made by and for: the libraries, their settings and the processor."""
    config: Any = numba.config
    versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__, np.__version__
    processor = cpu_target.target_context.codegen().magic_tuple()
    return repr((versions, int(config.OPT), config.BOUNDSCHECK, processor)).encode()


def _kernel_sources(package: Path) -> bytes:
    sources = (path.read_bytes() for path in sorted(package.glob("*.py")))
    return b"".join(source for source in sources if b"numba" in source or b"@kernel" in source)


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
