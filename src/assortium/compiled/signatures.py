"""Remembering which version of a function suits some types, which numba works out at every use."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core.datamodel import default_manager
from numba.core.types import unliteral
from numba.core.types.functions import BaseFunction
from numba.core.typing import Signature

from assortium.compiled.builtin import WRITTEN_IN_PLACE

# Each entry holds its function, so that the id in its key stays taken.
_known: dict[Any, tuple[Any, Any, Any]] = {}


@contextmanager
def remembered_signatures() -> Iterator[None]:
    """The caller holds the compiler's lock."""
    resolve = BaseFunction.get_call_type

    def recall(function: Any, context: Any, arguments: Any, keywords: Any) -> Any:
        key = id(function), tuple(arguments), tuple(dict(keywords).items())
        if key in _known:
            _, signature, implementation = _known[key]
            function._impl_keys[signature.args] = implementation
            return signature
        if not keywords and (signature := _in_place(function, context, arguments)):
            return signature
        signature = resolve(function, context, arguments, keywords)
        if _is_plain(signature.return_type):
            _known[key] = function, signature, function.get_impl_key(signature)
        return signature

    BaseFunction.get_call_type = recall
    try:
        yield
    finally:
        BaseFunction.get_call_type = resolve


def _in_place(function: Any, context: Any, arguments: Any) -> Any:
    if function.typing_key not in WRITTEN_IN_PLACE:
        return None
    result_type, code = WRITTEN_IN_PLACE[function.typing_key]
    arguments = tuple(map(unliteral, arguments))
    if (result := result_type(context, *arguments)) is None:
        return None
    function._impl_keys[arguments] = code
    return Signature(result, arguments, None)


def _is_plain(kind: Any) -> bool:
    """A function that returns arrays has one version that counts references and one that cannot."""
    return bool(kind.is_precise() and not default_manager[kind].contains_nrt_meminfo())
