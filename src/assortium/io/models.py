"""Model files."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, create_model

from assortium.arrays import Floats
from assortium.errors import InputError, suggestion, warn
from assortium.formats.documents import Document, Schema, read_document
from assortium.formats.text import FilePath, Spelling
from assortium.io.user_code import load_function
from assortium.models.additive import Exponomial, Probit
from assortium.models.attributes import ConditionalLogit
from assortium.models.hierarchical import HierarchicalLogit
from assortium.models.logit import MNL, MixedMNL, NestedLogit, RandomCoefficients
from assortium.models.markov import MarkovChain
from assortium.models.model import ChoiceModel, RankCutoff, SalesOnly, UtilityFunction
from assortium.models.orders import Mallows
from assortium.models.replicates import unpack

Utilities = dict[str, float] | list[float]
Coefficients = dict[str, float | dict[str, float]]
Matrix = list[list[float]]


class _Record(BaseModel):
    """Of what `assortium fit` recorded, the part that bears on using the model."""

    model_config = ConfigDict(allow_inf_nan=False)

    no_purchases: float | None = None
    market_share: float | None = Field(None, gt=0, lt=1)
    log_odds: list[float] | None = None
    doubts: list[str] = []
    never_chosen: list[str] = []
    always_chosen: list[str] = []
    replicates: str | None = None  # the parameters, then what each replicate adds to them

    def apply_to(self, model: ChoiceModel) -> None:
        model.doubts, log_odds = tuple(self.doubts), self.log_odds
        # Release 1.0 recorded only these lists, and for sales records they name every product.
        named = {*self.always_chosen, *self.never_chosen}.issuperset(model.names or ())
        if self.no_purchases is None and self.always_chosen and named and isinstance(model, MNL):
            log_odds = [float(np.logaddexp.reduce(model.utilities))]
        if log_odds is not None:
            if len(log_odds) != len(getattr(model, "shares", [1])):
                raise InputError("'log_odds' must hold a number for each class")
            model.sales_only = SalesOnly(self.market_share, log_odds)
        if self.replicates is not None:
            _give_replicates(model, unpack(self.replicates))


def _give_replicates(model: ChoiceModel, numbers: Floats) -> None:
    parameters = model._parameters()
    whole = len(numbers) > 2 * len(parameters) and len(numbers) % len(parameters) == 0
    if whole and np.allclose(numbers[: len(parameters)], parameters, rtol=1e-6, atol=1e-30):
        model._carry(numbers.reshape(-1, len(parameters))[1:])
    else:
        warn(
            f"{model.source} was changed after it was fitted, so it gives no forecast; "
            "fit it again, or delete its 'replicates' line"
        )


class _Common(Schema):
    type: str
    cutoff: int | dict[int, float] | None = None
    products: list[str] | None = None
    fit: _Record | None = None


class _Nest(Schema):
    products: list[str]
    parameter: float


def _nested(nests: list[_Nest], **others: Any) -> NestedLogit:
    return NestedLogit(nests=[(nest.products, nest.parameter) for nest in nests], **others)


def _by_attributes(
    build: type[ConditionalLogit], products: list[str] | None, **others: Any
) -> ConditionalLogit:
    if products is not None:
        raise InputError("a conditional logit scores any products, so it takes no 'products'")
    return build(**others)


def _from_python(function: str, folder: Path, **others: Any) -> UtilityFunction:
    return UtilityFunction(load_function(function, folder), **others)


def _kind(
    build: Callable[..., ChoiceModel], **fields: Any
) -> tuple[Callable[..., ChoiceModel], type[_Common]]:
    declared = {
        key: value if isinstance(value, tuple) else (value, ...) for key, value in fields.items()
    }
    return build, create_model("Model", __base__=_Common, **declared)  # type: ignore[call-overload]


_SPREAD = {"covariance": (Matrix | None, None), "std": (list[float] | float | None, None)}
_SETTINGS = {
    "ranges": (dict[str, list[float]] | None, None),
    "product_ranges": (dict[str, dict[str, list[float]]] | None, None),
    "no_purchase": (dict[str, float] | None, None),
}
_KINDS = {
    "mnl": _kind(MNL, utilities=Utilities),
    "mixed_mnl": _kind(MixedMNL, shares=list[float], utilities=list[Utilities]),
    "conditional_logit": _kind(
        partial(_by_attributes, ConditionalLogit),
        coefficients=Coefficients | list[Coefficients],
        shares=(list[float] | None, None),
        **_SETTINGS,
    ),
    "hierarchical": _kind(
        partial(_by_attributes, HierarchicalLogit),
        terms=dict[str, list[str]],
        coding=str,
        components=int,
        draws=str,
        negative=(list[int] | None, None),
        shelves=(list[str] | None, None),
        market_share=(float | None, None),
        **_SETTINGS,
    ),
    "random_coefficients": _kind(
        RandomCoefficients, features=dict[str, list[float]] | Matrix, mean=list[float], **_SPREAD
    ),
    "nested_logit": _kind(_nested, utilities=Utilities, nests=list[_Nest]),
    "probit": _kind(Probit, utilities=Utilities, correlation=(Matrix | None, None), **_SPREAD),
    "exponomial": _kind(Exponomial, utilities=Utilities, rate=(float, 1.0)),
    "markov_chain": _kind(MarkovChain, arrivals=Utilities, transitions=Matrix),
    "mallows": _kind(Mallows, order=list[str], theta=float, no_purchase=(str, "none")),
    "python": _kind(_from_python, function=str),
}


def read_model(path: FilePath, *, encoding: str | None = None) -> ChoiceModel:
    """Read a model file. One of `type: python` runs the code that it names.

    Parameters
    ----------
    path : path
        A YAML or JSON file, written by `assortium fit` or by hand.
    encoding : str, optional
        Its code page, if it is not Unicode.

    Returns
    -------
    ChoiceModel

    Raises
    ------
    InputError
        If the file cannot be read, or its parameters make no model.
    """
    return build_model(read_document(path, Spelling(encoding)), Path(path).parent)


def build_model(document: Document, folder: Path) -> ChoiceModel:
    kind = str(document.data.get("type") or "").lower()
    if kind not in _KINDS:
        hint = suggestion(kind, _KINDS)
        raise document.error(("type",), f"expected one of {', '.join(_KINDS)}, not {kind!r}{hint}")
    build, schema = _KINDS[kind]
    parsed = document.parse(schema)
    arguments = {key: value for key, value in parsed if key not in ("type", "cutoff", "fit")}
    with document.at():
        model = build(**arguments, **({"folder": folder} if kind == "python" else {}))
    model.source = document.source
    if parsed.fit is not None:
        with document.at("fit"):
            parsed.fit.apply_to(model)
    with document.at("cutoff"):
        model = model if parsed.cutoff is None else RankCutoff(model, parsed.cutoff)
    model.source = document.source
    return model
