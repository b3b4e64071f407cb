"""The former home of `assortium.formats.documents`."""

from assortium.formats import check_version
from assortium.formats.documents import (
    Document,
    KeyFault,
    Keys,
    OneOrMore,
    Schema,
    as_list,
    read_document,
)

__all__ = [
    "Document",
    "KeyFault",
    "Keys",
    "OneOrMore",
    "Schema",
    "as_list",
    "check_version",
    "read_document",
]
