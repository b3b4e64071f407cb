"""The constraints file."""

from assortium.formats.documents import OneOrMore, Schema, read_document
from assortium.formats.text import FilePath, Spelling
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


def read_constraints(path: FilePath, *, encoding: str | None = None) -> Constraints:
    """Read business rules from a YAML or JSON file.

    Parameters
    ----------
    path : path
        A file with the keys `include`, `exclude` and `limits`.
    encoding : str, optional
        The code page of a file that is not Unicode.

    Returns
    -------
    Constraints

    Raises
    ------
    InputError
        If the file cannot be read. The message gives the line and key.
    """
    document = read_document(path, Spelling(encoding))
    parsed, limits = document.parse(_ConstraintsSchema), []
    for number, limit in enumerate(parsed.limits):
        with document.at("limits", number):
            limits.append(Limit(**dict(limit)))
    return Constraints(
        include=parsed.include, exclude=parsed.exclude, limits=limits, source=str(path)
    )
