"""Part-worths with a design file."""

from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from assortium.choice.conjoint import Attribute, check_design_size, conjoint_instance
from assortium.io.documents import Document, OneOrMore, Schema, as_list, read_document
from assortium.io.table import read_table
from assortium.io.text import FilePath, Spelling
from assortium.problem.instance import Instance


def _levels(value: Any) -> Any:
    if isinstance(value, dict):
        return value
    names = list(map(str, as_list(value)))
    if len(set(names)) < len(names):
        raise ValueError("a level is listed twice")
    return dict.fromkeys(names, 0.0)


def _level_names(value: Any) -> Any:
    return list(value.values()) if isinstance(value, dict) else value


class _Design(Schema):
    attributes: dict[
        str, Annotated[dict[str, float], BeforeValidator(_levels), Field(min_length=1)]
    ] = Field(min_length=1)
    no_purchase: str | None = None
    competitors: list[Annotated[OneOrMore[str], BeforeValidator(_level_names)]] = []
    base_revenue: float = 0.0


def _check(design: _Design, document: Document) -> None:
    owner: dict[str, str] = {}
    for name, levels in design.attributes.items():
        for level in levels:
            if owner.setdefault(level, name) != name:
                raise document.error(
                    ("attributes", name), f"{level!r} is also a level of {owner[level]!r}"
                )
    if design.no_purchase is None and not design.competitors:
        raise document.error((), "give 'no_purchase', 'competitors' or both, as the outside option")
    for number, rival in enumerate(design.competitors):
        known = [owner.get(level, level) for level in rival]
        if len(set(known)) < len(known) or len(rival) < len(design.attributes):
            raise document.error(("competitors", number), "give one level of each attribute")


def read_conjoint(partworths: FilePath, design_path: FilePath, spelling: Spelling) -> Instance:
    document = read_document(design_path, spelling)
    design = document.parse(_Design)
    _check(design, document)
    sizes = [len(levels) for levels in design.attributes.values()]
    with document.at("attributes"):
        check_design_size(sizes, respondents=1)

    names = [level for levels in design.attributes.values() for level in levels]
    names += [level for rival in design.competitors for level in rival]
    names = list(dict.fromkeys([*names, *filter(None, [design.no_purchase])]))
    table = read_table(partworths, "partworths", names, spelling)
    table.refuse_stray_cells()
    with document.at("attributes"):
        check_design_size(sizes, len(table.rows))
    columns = table.require_all(names)
    worth = {name: table.numbers(column) for name, column in zip(names, columns, strict=True)}

    attributes = [
        Attribute(
            name,
            list(levels),
            np.array(list(levels.values())),
            np.column_stack([worth[each] for each in levels]),
        )
        for name, levels in design.attributes.items()
    ]
    outside = [np.sum([worth[level] for level in rival], axis=0) for rival in design.competitors]
    outside += [worth[design.no_purchase]] if design.no_purchase else []
    weights = table.weights(table.optional("weight", columns))
    return conjoint_instance(attributes, np.max(outside, axis=0), weights, design.base_revenue)
