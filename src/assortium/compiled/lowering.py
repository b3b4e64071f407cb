"""Shorter LLVM code for arguments, which in kernels are tuples of many arrays, and for elements.

Numba copies a tuple and counts a reference to each of its arrays whenever it is named, and leaves
LLVM to undo all that. But the caller holds the arguments until the kernel returns, so a variable
that only ever names an argument, or a field of one, needs neither a copy nor a count.
Nor need an array be copied to the stack for one of its elements to be read.
"""

from collections import Counter
from types import CodeType
from typing import Any

from numba import types
from numba.core import ir
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering
from numba.core.untyped_passes import InlineClosureLikes

from assortium.compiled.folding import FoldingBuilder, drop_unused_packing
from assortium.compiled.linking import LazyLibrary

Place = tuple[int, ...]  # an argument's position, and then those of the fields within it


class _BorrowingLower(Lower):  # type: ignore[misc]
    def setup_function(self, description: Any) -> None:
        super().setup_function(description)
        self.builder.__class__ = FoldingBuilder

    def lower_normal_function(self, description: Any) -> None:
        super().lower_normal_function(description)
        drop_unused_packing(self.function)

    def pre_lower(self) -> None:
        super().pre_lower()
        self.borrowed: dict[str, Place] = {}
        self.parts: dict[Place, Any] = {}
        if self.generator_info is not None:
            return
        assignments = [s for block in self.blocks.values() for s in block.find_insts(ir.Assign)]
        times = Counter(each.target.name for each in assignments)
        known = -1
        while known < len(self.borrowed):
            known = len(self.borrowed)
            for each in assignments:
                if times[each.target.name] == 1 and each.target.name not in self.borrowed:
                    self._borrow(each.target.name, each.value)

    def _borrow(self, name: str, value: Any) -> None:
        source = self._source(value)
        if source is not None and source[1] == self.typeof(name):
            place = self.borrowed[name] = source[0]
            if place not in self.parts:  # in the entry block, which every use comes after
                self.parts[place] = (
                    self.builder.extract_value(self.parts[place[:-1]], place[-1])
                    if len(place) > 1
                    else self.fnargs[place[0]]
                )

    def _source(self, value: Any) -> tuple[Place, Any] | None:
        """The place and the type of `value`, if it is an argument or a field of one."""
        if isinstance(value, ir.Arg):
            return (value.index,), self.typeof(f"arg.{value.name}")
        if isinstance(value, ir.Var) and value.name in self.borrowed:
            return self.borrowed[value.name], self.typeof(value.name)
        if isinstance(value, ir.Expr) and value.op == "getattr":
            owner, kind = self.borrowed.get(value.value.name), self.typeof(value.value.name)
            if owner and isinstance(kind, types.BaseNamedTuple) and value.attr in kind.fields:
                field = kind.fields.index(value.attr)
                return (*owner, field), kind[field]
        return None

    def lower_inst(self, statement: Any) -> None:
        if not (isinstance(statement, ir.Assign) and statement.target.name in self.borrowed):
            super().lower_inst(statement)

    def lower_getitem(self, result: Any, expression: Any, array: Any, index: Any, call: Any) -> Any:
        if (address := self._element(array, index)) is None:
            return super().lower_getitem(result, expression, array, index, call)
        return self.context.cast(self.builder, self.builder.load(address), call.return_type, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, call: Any) -> Any:
        if (address := self._element(array, index)) is None:
            return super().lower_setitem(array, index, value, call)
        number, given = self.loadvar(value.name), self.typeof(value.name)
        number = self.context.cast(self.builder, number, given, call.args[2])
        number = self.context.cast(self.builder, number, call.args[2], call.args[0].dtype)
        return self.builder.store(number, address)

    def _element(self, array: Any, index: Any) -> Any:
        """The address of `array[index]` in a plain row of numbers; None in any other case."""
        kind, index_kind = self.typeof(array.name), self.typeof(index.name)
        if not (
            type(kind) is types.Array
            and (kind.ndim, kind.layout, kind.aligned) == (1, "C", True)
            and isinstance(kind.dtype, types.Integer | types.Float)
            and isinstance(index_kind, types.Integer)
            and not self.context.enable_boundscheck
        ):
            return None
        builder, fields = self.builder, self.context.data_model_manager[kind]
        row = self.loadvar(array.name)
        place = self.context.cast(builder, self.loadvar(index.name), index_kind, types.intp)
        if index_kind.signed:
            length = builder.extract_value(fields.get(builder, row, "shape"), 0)
            is_from_end = builder.icmp_signed("<", place, place.type(0))
            place = builder.select(is_from_end, builder.add(place, length), place)
        return builder.gep(fields.get(builder, row, "data"), [place])

    def loadvar(self, name: str) -> Any:
        return self.parts[self.borrowed[name]] if name in self.borrowed else super().loadvar(name)

    def delvar(self, name: str) -> None:
        model = self.context.data_model_manager[self.typeof(name)]
        if name not in self.borrowed and model.contains_nrt_meminfo():
            super().delvar(name)

    def _alloca_var(self, name: str, kind: Any) -> None:
        if name not in self.borrowed:
            super()._alloca_var(name, kind)


@register_pass(mutates_CFG=True, analysis_only=False)
class _BorrowingLowering(NativeLowering):  # type: ignore[misc]
    _name = "assortium_lowering"
    lowering_class = _BorrowingLower


class BorrowingCompiler(Compiler):  # type: ignore[misc]
    """Numba's own passes with this lowering, which end in LLVM code and not in machine code."""

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = LazyLibrary(state.targetctx.codegen(), state.func_id.func_qualname)
        [pipeline] = super().define_pipelines()
        constants = state.func_id.func.__code__.co_consts
        has_closures = any(isinstance(each, CodeType) for each in constants)
        pipeline.passes = [
            (_BorrowingLowering if step is NativeLowering else step, label)
            for step, label in pipeline.passes
            if has_closures or step is not InlineClosureLikes
        ]
        pipeline.finalize()
        return [pipeline]
