"""What the caller says about a file of choices."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assortium.errors import InputError, described
from assortium.formats.table import InputTable
from assortium.formats.text import Roles, clean, column_key
from assortium.models.arguments import comma_list
from assortium.models.attributes import CONSTANT, PRODUCT


@dataclass(frozen=True)
class ChoiceOptions:
    """The keywords of `read_transactions`, as given."""

    attributes: str | Iterable[str] | None = None
    categorical: str | Iterable[str] | None = None
    column: Roles | None = None
    no_purchase: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    @cached_property
    def categorical_names(self) -> list[str]:
        return _names(self.categorical)

    @cached_property
    def attribute_names(self) -> list[str]:
        """The categorical ones among them."""
        keys = list(map(column_key, names := _names(self.attributes)))
        return names + [name for name in self.categorical_names if column_key(name) not in keys]

    @cached_property
    def no_purchase_name(self) -> str | None:
        if not isinstance(self.no_purchase, str | int | np.integer | None):
            raise InputError(f"no_purchase must be a name, not {described(self.no_purchase)}")
        return None if self.no_purchase is None else clean(str(self.no_purchase))

    def is_text(self, attribute: str, table: InputTable, columns: Sequence[int]) -> bool:
        forced = column_key(attribute) in map(column_key, self.categorical_names)
        return forced or not any(map(table.is_numeric, columns))

    def role(self, table: InputTable, role: str) -> int | None:
        """The role's column. One that is merely called so may be an attribute, such as `500 g`."""
        column = table.role(role)
        if column is None or table.spelling.headings(role):
            return column
        is_text = role in ("weight", "count") and not table.is_numeric(column)
        return None if is_text or role in map(column_key, self.attribute_names) else column


def _names(given: str | Iterable[str] | None) -> list[str]:
    names = [clean(name) for name in comma_list(given, "the attributes")]
    keys = list(map(column_key, names))
    if repeated := [name for place, name in enumerate(names) if keys[place] in keys[:place]]:
        raise InputError(f"the attribute {repeated[0]!r} is given twice")
    return [key if key in (PRODUCT, CONSTANT) else n for n, key in zip(names, keys, strict=True)]
