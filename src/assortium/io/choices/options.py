"""What the caller says about a file of choices."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assortium.errors import InputError, described
from assortium.formats.codes import Codes, Values
from assortium.formats.text import Roles, Spelling, clean, column_key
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
    codes: Codes | None = None
    missing: Values | None = None
    sheet: Values | None = None
    shelf: str | None = None

    def __post_init__(self) -> None:
        if not (self.shelf is None or (isinstance(self.shelf, str) and self.shelf == "all")):
            raise InputError(f"shelf must be 'all' or left out, not {described(self.shelf)}")

    def spelling(self) -> Spelling:
        return Spelling(
            self.encoding,
            self.decimal,
            self.column,
            sheet=self.sheet,
            codes=self.codes,
            missing=self.missing,
        )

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

    def is_categorical(self, attribute: str) -> bool:
        return column_key(attribute) in map(column_key, self.categorical_names)


def _names(given: str | Iterable[str] | None) -> list[str]:
    names = [clean(name) for name in comma_list(given, "the attributes")]
    keys = list(map(column_key, names))
    if repeated := [name for place, name in enumerate(names) if keys[place] in keys[:place]]:
        raise InputError(f"the attribute {repeated[0]!r} is given twice")
    return [key if key in (PRODUCT, CONSTANT) else n for n, key in zip(names, keys, strict=True)]
