"""One file for each compiled kernel, wherever the package is installed."""

import contextlib
import hashlib
import pickle
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba import types
from numba.core import serialize, sigutils
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

DIGEST_BYTES = 32


class KernelFiles(NullCache):  # type: ignore[misc]
    """Takes the place of numba's cache, which is tied to paths and imports the whole compiler."""

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self.name, self.folder = f"{function.__module__}.{function.__name__}", folder
        self.line = function.__code__.co_firstlineno

    def _path(self, signature: Any) -> Path:
        arguments, result = sigutils.normalize_signature(signature)
        key = repr((self.line, [_layout(each) for each in arguments], result))
        return self.folder / f"{self.name}-{hashlib.sha256(key.encode()).hexdigest()[:16]}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled kernel. None if its file is missing or damaged."""
        try:
            stored = self._path(signature).read_bytes()
        except OSError:
            return None
        digest, content = stored[:DIGEST_BYTES], stored[DIGEST_BYTES:]
        if hashlib.sha256(content).digest() != digest:
            return None
        rtsys.initialize(context)
        return CompileResult._rebuild(context, *pickle.loads(content))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        content = serialize.dumps(compiled._replace(type_annotation=None)._reduce())
        draft = self.folder / f".{uuid.uuid4().hex}"
        with contextlib.suppress(OSError):  # a full disk costs only the next run's time
            try:
                draft.write_bytes(hashlib.sha256(content).digest() + content)
                draft.replace(self._path(signature))
            finally:
                draft.unlink(missing_ok=True)


def _layout(kind: Any) -> Any:
    """A type's name, with the field names that it leaves out."""
    if isinstance(kind, types.BaseTuple):
        return str(kind), getattr(kind, "fields", ()), [_layout(member) for member in kind]
    return str(kind)
