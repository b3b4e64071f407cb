"""`apply_design`: a design file and a fitted model, as `optimize` takes them."""

from collections.abc import Mapping
from typing import Any

from assortium.errors import InputError, described
from assortium.formats.text import FilePath, Spelling
from assortium.io.designs import read_design
from assortium.models.attributes import ConditionalLogit
from assortium.models.candidates import DesignLogit
from assortium.models.model import ChoiceModel, RankCutoff
from assortium.problem.products import Products


def apply_design(
    design: FilePath | Mapping[str, Any], model: ChoiceModel, *, encoding: str | None = None
) -> tuple[Products, ChoiceModel]:
    """Score every combination of a design's levels with a model that was fitted to attributes.

    Parameters
    ----------
    design : path or dict
        A design whose attributes are the model's. Customers who take one of its `competitors`
        count as buying nothing.
    model : ConditionalLogit
        From `fit` with attributes, or from `read_model`.
    encoding : str, optional
        The file's code page, if it is not Unicode.

    Returns
    -------
    products : Products
        The candidates.
    model : ChoiceModel
        For those candidates, so that `optimize(*apply_design(design, model))` works.

    Raises
    ------
    InputError
        If the model has no attributes, the design leaves one of them out, or it has a level that
        the model does not know.
    """
    if not isinstance(model, ChoiceModel):
        raise InputError(f"expected a choice model, not {described(model)}")
    inner = model.model if isinstance(model, RankCutoff) else model
    if not isinstance(inner, ConditionalLogit):
        raise InputError(f"{model.source} cannot score a design; fit one with --attributes")
    parsed = read_design(design, Spelling(encoding))
    candidates = parsed.candidates(one_price=True)
    try:
        scored: ChoiceModel = DesignLogit(inner, parsed, candidates)
    except InputError as error:
        name = "the design" if isinstance(design, Mapping) else design
        raise InputError(f"{model.source} cannot score {name}: {error}") from None
    if isinstance(model, RankCutoff):
        scored = RankCutoff(scored, dict(zip(model.lengths.tolist(), model.shares, strict=True)))
    scored.source = model.source
    return candidates, scored
