"""Leaving out the packing and unpacking of tuples, which is most of the code that numba writes."""

from typing import Any

from llvmlite import ir

_PACKING = ir.InsertValue, ir.ExtractValue


class FoldingBuilder(ir.IRBuilder):  # type: ignore[misc]
    """Takes a field straight from where it was put into its tuple, if that can be seen."""

    def extract_value(self, whole: Any, place: Any, name: str = "") -> Any:
        first, *rest = place if isinstance(place, tuple | list) else [place]
        source = whole
        while isinstance(source, ir.InsertValue) and len(source.indices) == 1:
            if source.indices[0] == first:
                return self.extract_value(source.value, rest) if rest else source.value
            source = source.aggregate
        return super().extract_value(whole, place, name)


def drop_unused_packing(function: Any) -> None:
    """Each such line spells out its tuple's whole type, so it is slow to print and to parse."""
    pending = []
    for block in function.blocks:
        for each in block.instructions:
            if isinstance(each, ir.PhiInstr):
                pending += [value for value, _ in each.incomings]
            elif not isinstance(each, _PACKING):
                pending += each.operands
    used = set()
    while pending:
        if isinstance(each := pending.pop(), _PACKING) and id(each) not in used:
            used.add(id(each))
            pending += each.operands
    for block in function.blocks:
        block.instructions[:] = [
            each
            for each in block.instructions
            if id(each) in used or not isinstance(each, _PACKING)
        ]
