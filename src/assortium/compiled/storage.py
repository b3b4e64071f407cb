"""One file for each compiled kernel, wherever the package is installed."""

import contextlib
import hashlib
import logging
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

logger = logging.getLogger("assortium")
_hosts: list[Any] = []  # of shared machine code, which a file carries in case it is not loaded yet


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
        """The compiled kernel, or None if it cannot be had. It is then compiled again."""
        try:
            stored = self._path(signature).read_bytes()
            digest, content = stored[:DIGEST_BYTES], stored[DIGEST_BYTES:]
            if hashlib.sha256(content).digest() == digest:
                rtsys.initialize(context)
                hosts, compiled = pickle.loads(content)
                for name, code in hosts:
                    if not context.codegen()._engine.is_symbol_defined(name):
                        _hosts.append(context.codegen().unserialize_library(code))
                return CompileResult._rebuild(context, *compiled)
        except Exception as error:
            logger.debug("%s was not loaded: %r", self.name, error)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """A failure, such as a full disk, costs only the next run's time."""
        draft = self.folder / f".{uuid.uuid4().hex}"
        try:
            if not compiled.library.has_dynamic_globals:  # addresses that hold in one process only
                hosts = getattr(compiled.library, "hosts", ())
                shared = [(host.body_name, host.serialize_using_object_code()) for host in hosts]
                kept = compiled._replace(type_annotation=None)._reduce()
                content = serialize.dumps((shared, kept))
                draft.write_bytes(hashlib.sha256(content).digest() + content)
                draft.replace(self._path(signature))
        except Exception as error:
            logger.debug("%s was not kept: %r", self.name, error)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()


def _layout(kind: Any) -> Any:
    """A type's name, with the field names that it leaves out."""
    if isinstance(kind, types.BaseTuple):
        return str(kind), getattr(kind, "fields", ()), [_layout(member) for member in kind]
    return str(kind)
