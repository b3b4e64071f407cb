"""The constraints file."""

from assortium.formats.documents import OneOrMore, Schema, read_document
from assortium.formats.text import GUESS, FilePath, Spelling
from assortium.problem.constraints import Constraints, Limit


class _LimitSchema(Schema):
    sum: str | None = None
    count_by: str | None = None
    products: OneOrMore[str] | None = None
    min: float | None = None
    max: float | None = None


class _ConstraintsSchema(Schema):
    include: OneOrMore[str] = []
    exclude: OneOrMore[str] = []
    limits: OneOrMore[_LimitSchema] = []


def constraints_from(path: FilePath, spelling: Spelling = GUESS) -> Constraints:
    document = read_document(path, spelling)
    parsed, limits = document.parse(_ConstraintsSchema), []
    for number, limit in enumerate(parsed.limits):
        with document.at("limits", number):
            limits.append(Limit(**dict(limit)))
    return Constraints(
        include=parsed.include, exclude=parsed.exclude, limits=limits, source=str(path)
    )
