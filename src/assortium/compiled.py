"""Decorators for numba kernels, with a disk cache that is safe to trust."""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.registry import cpu_target
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])


def _target() -> bytes:
    """What machine code is made by and for: numba's version, the processor and its features."""
    return repr((numba.__version__, cpu_target.target_context.codegen().magic_tuple())).encode()


def _kernel_sources(package: Path) -> bytes:
    sources = (path.read_bytes() for path in sorted(package.glob("*.py")))
    return b"".join(source for source in sources if b"numba" in source or b"@kernel" in source)


@cache
def _cache_folder(package: Path) -> str | None:
    """A writable folder named after every kernel source in `package`, if there is one.

    Numba notices a change only in a kernel's own file, and would go on running stale copies of
    the kernels that it calls. Kernels therefore call only kernels of their own package, or of a
    package beside it, whose sources then count too.

    Each kind of processor has its own folder too. In a shared one, numba numbers its files without
    a lock, so two machines that compile at once can end up running each other's instructions.
    """
    own = _kernel_sources(package)
    imported = re.findall(rf"from [\w.]*\b{re.escape(package.parent.name)}\.(\w+)\.".encode(), own)
    siblings = sorted({name.decode() for name in imported} - {package.name})
    others = b"".join(_kernel_sources(package.parent / name) for name in siblings)
    kernels = Path(__file__).read_bytes() + own + others
    name = f"{package.name}-{hashlib.sha256(_target() + kernels).hexdigest()[:16]}"
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("assortium")) / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(b"0")
            probe.flush()
    except OSError:
        return None
    return str(folder)


def _compile(function: Function, **options: bool) -> Function:
    config: Any = numba.config
    if config.DISABLE_JIT:
        return function
    folder = _cache_folder(Path(str(sys.modules[function.__module__].__file__)).parent)
    previous = config.CACHE_DIR
    config.CACHE_DIR = folder or previous  # numba reads this once, as it decorates
    try:
        decorate = numba.njit(
            cache=folder is not None,
            nogil=True,
            error_model="numpy",
            no_cfunc_wrapper=True,
            **options,
        )
        return cast(Function, decorate(function))
    finally:
        config.CACHE_DIR = previous


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It runs without the GIL."""
    return _compile(function)


def kernel_in_place(function: Function) -> Function:
    """A kernel that allocates nothing, and so can skip numba's atomic reference counts."""
    return _compile(function, _nrt=False)


# Numba compiles a kernel again for each constant and each integer width that it is called with.
# Passing such an argument through this leaves one version to compile.
as_int = cast(Callable[[Any], int], np.int64)
