"""Optimizing a kernel together with all that it calls, once."""

from collections.abc import Sequence
from functools import cache
from types import SimpleNamespace
from typing import Any

from llvmlite import binding
from numba.core.cgutils import normalize_ir_text
from numba.core.codegen import JITCodeLibrary
from numba.core.environment import lookup_environment

LONGEST_INLINED = 300  # lines of LLVM code
_UNBUILT = SimpleNamespace(set_env=lambda name, environment: None)


class LazyLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Numba's unit of LLVM code, left as it was written until its machine code is asked for."""

    is_built = False
    unrolls = True
    body: Any = None  # of a wrapper: the kernel's own library
    body_name = ""
    host: Any = None  # of a long body: the wrapper that holds its machine code, once there is one
    hosts: Sequence[Any] = ()  # of a wrapper: the others whose machine code it calls
    _shared_module: Any

    def wrap(self, body: Any, name: str, unrolls: bool) -> None:
        """Become the library through which Python calls the function `name` of `body`."""
        self.body, self.body_name, self.unrolls = body, name, unrolls
        self.enable_object_caching()
        self.add_linking_library(body)

    @property
    def codegen(self) -> Any:
        return self._codegen if self.is_built else _UNBUILT

    def add_ir_module(self, module: Any) -> None:
        self.add_llvm_module(binding.parse_assembly(normalize_ir_text(str(module))))

    def add_llvm_module(self, module: Any) -> None:
        self._final_module.link_in(module)

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        if self._shared_module is None and not self.is_built:  # for a caller that is not ours
            self._shared_module = self._linked(self._final_module.clone())
            for function in self._shared_module.functions:
                if not function.is_declaration:
                    function.linkage = "linkonce_odr"
        return super()._get_module_for_linking()

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        if not self.is_built:
            if name not in _defined(self._final_module):
                return 0
            self._build()
        return super().get_pointer_to_function(name)

    def _linked(self, module: Any, hosts: list[Any] | None = None) -> Any:
        """`module` with the code of every callee, but for those whose `hosts` are then listed."""
        callees = list(_callees_first(self, {}, hosts))[:-1]
        for library in reversed(callees):  # callers first, as unused code is left out
            if isinstance(library, LazyLibrary) and not library.is_built:
                part = library._final_module.clone()
                for function in part.functions:
                    if not function.is_declaration:
                        function.linkage = "linkonce_odr"
                module.link_in(part)
            else:
                module.link_in(library._get_module_for_linking(), preserve=True)
        return module

    def _build(self) -> None:
        exported = _defined(self._final_module)
        hosts: list[Any] = []
        module, self.hosts = self._linked(self._final_module, hosts), hosts
        for function in module.functions:
            # Numba finds the reference counts that it can cancel by their functions' names.
            if not (function.is_declaration or function.name.startswith("NRT_")):
                function.linkage = "external" if function.name in exported else "internal"
        module.verify()
        self._optimize(module)
        self.is_built = True
        self._finalize_final_module()
        for variable in module.global_variables:
            if environment := lookup_environment(variable.name):
                self._codegen.set_env(variable.name, environment)

    def _verify_declare_only_symbols(self) -> None:
        if not self.hosts:
            super()._verify_declare_only_symbols()

    def _optimize(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        _, builder = self._codegen._module_pass_manager()
        builder._pto.loop_unrolling = self.unrolls
        builder = binding.create_pass_builder(builder._tm, builder._pto)
        tidy = binding.create_new_module_pass_manager()
        tidy.add_sroa_pass()
        tidy.add_instruction_combine_pass()
        tidy.add_simplify_cfg_pass()
        tidy.add_refprune_pass()
        tidy.run(module, builder)
        for function in module.functions:
            # LLVM would inline any that has one caller, and then optimize it again at each level.
            is_forced = any(b"alwaysinline" in each for each in function.attributes)
            if not is_forced and str(function).count("\n") > LONGEST_INLINED:
                if _attributes_work():
                    function.add_function_attribute("noinline")
                if self.body is not None and function.name == self.body_name:
                    function.linkage, self.body.host = "external", self
        full = builder.getModulePassManager()
        full.add_refprune_pass()
        full.run(module, builder)


@cache
def _attributes_work() -> bool:
    """Older llvmlite puts a function's attribute on its result, and LLVM then aborts."""
    module = binding.parse_assembly("define i32 @probe() { ret i32 0 }")
    module.get_function("probe").add_function_attribute("noinline")
    try:
        module.verify()
    except RuntimeError:
        return False
    return True


def _defined(module: Any) -> set[str]:
    return {function.name for function in module.functions if not function.is_declaration}


def _callees_first(library: Any, found: dict[Any, None], hosts: Any) -> dict[Any, None]:
    if library in found:
        return found
    if isinstance(library, LazyLibrary) and not library.is_built:
        if hosts is not None and library.host is not None and library.host.is_built:
            hosts += [each for each in (*library.host.hosts, library.host) if each not in hosts]
            return found
        for callee in library._linking_libraries:
            _callees_first(callee, found, hosts)
    found[library] = None
    return found
