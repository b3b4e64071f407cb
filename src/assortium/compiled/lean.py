"""A numba dispatcher that gives machine code and a wrapper only to what Python calls."""

import logging
from collections.abc import Callable
from copy import copy
from pathlib import Path
from typing import Any

from numba import types
from numba.core.environment import Environment
from numba.core.errors import TypingError
from numba.core.registry import CPUDispatcher

from assortium.compiled.linking import LazyLibrary
from assortium.compiled.lowering import BorrowingCompiler
from assortium.compiled.signatures import remembered_signatures
from assortium.compiled.storage import KernelFiles


class Kernel(CPUDispatcher):  # type: ignore[misc]
    """What Python calls. Other kernels call its `body`, which is only ever LLVM code."""

    is_lean = True  # until numba turns out to work in some other way

    def __init__(
        self,
        function: Callable[..., Any],
        options: dict[str, Any],
        folder: Path | None,
        unrolls: bool = True,
    ) -> None:
        self.unrolls = unrolls
        options = {"nopython": True, "boundscheck": None, **options}
        unwrapped = {**options, "no_cpython_wrapper": True}
        self.body = CPUDispatcher(function, {}, unwrapped, BorrowingCompiler)
        self.plain_body = CPUDispatcher(function, {}, unwrapped)
        super().__init__(function, {}, options)
        self._compile_plainly, self._compiler.compile = self._compiler.compile, self._compile
        if folder is not None:
            self._cache = KernelFiles(function, folder)

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self.body if Kernel.is_lean else self.plain_body)

    def _compile(self, arguments: Any, result: Any) -> Any:
        if not Kernel.is_lean:
            return self._compile_plainly(arguments, result)
        try:
            return self._wrapped(arguments)
        except TypingError:
            raise
        except Exception:
            logging.getLogger("assortium").debug("Compiling in the ordinary way.", exc_info=True)
        Kernel.is_lean = False
        return self._compile_plainly(arguments, result)

    def _wrapped(self, arguments: Any) -> Any:
        with remembered_signatures():
            self.body.compile(arguments)
            body = self.body.overloads[tuple(arguments)]
            library = LazyLibrary(self.targetctx.codegen(), body.library.name)
            library.wrap(body.library, body.fndesc.llvm_func_name, self.unrolls)
            # The wrapper's constants stay apart, as callers' files hold the body's without them.
            description = copy(body.fndesc)
            description.env_name += ".wrapper"
            environment = Environment.from_fndesc(description)
            context, parts = body.target_context, (library, description, environment)
            with context.push_code_library(library):
                context.create_cpython_wrapper(*parts, body.call_helper, release_gil=True)
        entry_point = context.get_executable(*parts)
        return body._replace(
            library=library,
            fndesc=description,
            environment=environment,
            entry_point=entry_point,
            metadata={},
        )
