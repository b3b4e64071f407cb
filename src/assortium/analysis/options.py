"""What a caller asks for beyond the answer."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from assortium.errors import InputError, described
from assortium.formats.values import whole_number
from assortium.problem.products import Products, name_list


class Wishes(NamedTuple):
    explain: bool = False
    force: Sequence[str] = ()
    current: Sequence[str] | None = None
    folds: int | None = None
    for_files: bool = False  # a page or a workbook has room for all that comes cheaply

    @classmethod
    def taken_from(cls, options: dict[str, Any], products: Products, for_files: bool) -> "Wishes":
        """Take them out of a call's keywords. Mistakes show before anything is solved."""
        explain = options.pop("explain")
        force, current, folds = (options.pop(key, None) for key in ("force", "current", "folds"))
        if not isinstance(explain, bool | np.bool_):
            raise InputError(f"explain must be True or False, not {described(explain)}")
        return cls(
            bool(explain),
            () if force is None else _known(products, force, "force", any_price=True),
            None if current is None else _known(products, current, "current"),
            None if folds is None else whole_number(folds, "folds", 2),
            for_files,
        )

    @property
    def solves_again(self) -> bool:
        return bool(self.explain or self.force or self.folds)

    def first_limit(self, seconds: float) -> float:
        """The answer leaves half of the time to the solves that were asked for after it."""
        return seconds / 2 if self.solves_again else seconds


def _known(products: Products, names: Any, what: str, any_price: bool = False) -> tuple[str, ...]:
    """With `any_price`, the plain name of a product at several prices will do."""
    given, plain = name_list(names, what), products.variants if any_price else {}
    try:
        found = [
            str(name) if str(name) in plain else products.names[products.position(name)]
            for name in given
        ]
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    return tuple(dict.fromkeys(found))
