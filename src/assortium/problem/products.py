"""The products that could be offered."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from assortium.arrays import Bools, Floats
from assortium.errors import InputError, suggestion
from assortium.limits import MAX_PRODUCTS, check_limit


def finite_array(values: Any, what: str, shape: tuple[int, ...] | None = None) -> Floats:
    """`values` as a new array of finite floats, or an error that names `what`."""
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{what} must hold only numbers, in rows of equal length") from None
    if shape is not None and array.shape != shape:
        raise InputError(f"{what} must have shape {shape}, not {array.shape}")
    if not np.isfinite(array).all():
        place = ", ".join(map(str, np.argwhere(~np.isfinite(np.atleast_1d(array)))[0]))
        raise InputError(f"{what}[{place}] is not a finite number")
    return array


class TextColumn(list[str]):
    """A column of a file. Only the file's reader knows how its numbers are spelled."""

    def __init__(self, cells: Iterable[str], as_numbers: Callable[[], Floats]) -> None:
        super().__init__(cells)
        self.as_numbers = as_numbers


@dataclass(frozen=True, eq=False)
class Products:
    """Names, revenues, fixed costs, and further columns that constraints can refer to."""

    names: tuple[str, ...]
    revenue: Floats
    fixed_cost: Floats
    columns: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        count = len(self.names)
        if count == 0:
            raise InputError("there are no products")
        check_limit("products", count, MAX_PRODUCTS)
        if len(self.index) < count:
            repeated = Counter(self.names).most_common(1)[0][0]
            raise InputError(f"product {repeated!r} is listed twice")
        for name in ("revenue", "fixed_cost"):
            object.__setattr__(self, name, finite_array(getattr(self, name), name, (count,)))

    @classmethod
    def of(cls, source: Any) -> "Products":
        """Products from `{name: revenue}`, a DataFrame, or revenues (named "0", "1", ...)."""
        if isinstance(source, Products):
            return source
        if hasattr(source, "columns"):
            return cls._from_frame(source)
        if hasattr(source, "items"):
            names, revenue = [name for name, _ in source.items()], [r for _, r in source.items()]
        else:
            revenue = list(source)
            names = list(range(len(revenue)))
        return cls(tuple(map(str, names)), finite_array(revenue, "revenue"), np.zeros(len(names)))

    @classmethod
    def _from_frame(cls, frame: Any) -> "Products":
        columns = {str(name): frame[name].to_numpy() for name in frame.columns}
        if "revenue" not in columns:
            raise InputError("the products table has no 'revenue' column")
        names = tuple(map(str, columns.pop("product", frame.index)))
        revenue = columns.pop("revenue")
        return cls(names, revenue, columns.pop("fixed_cost", np.zeros(len(names))), columns)

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"<Products: {len(self):,}>"

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names)}

    def position(self, name: object) -> int:
        try:
            return self.index[str(name)]
        except KeyError:
            hint = suggestion(str(name), self.names)
            raise InputError(f"unknown product {str(name)!r}{hint}") from None

    def mask(self, names: Iterable[object]) -> Bools:
        if isinstance(names, str):
            names = [names]
        offered = np.zeros(len(self), dtype=bool)
        offered[[self.position(name) for name in names]] = True
        return offered

    def named(self, mask: Bools) -> list[str]:
        return [self.names[position] for position in np.flatnonzero(mask)]

    def column(self, name: str) -> Any:
        """The column called `name`, whatever its case and spacing."""
        known = {"revenue": self.revenue, "fixed_cost": self.fixed_cost, **self.columns}
        for label, values in known.items():
            if column_key(label) == column_key(name):
                return values
        raise InputError(f"the products have no column {name!r}{suggestion(name, known)}")

    def amounts(self, name: str) -> Floats:
        values = self.column(name)
        if isinstance(values, TextColumn):
            return values.as_numbers()
        return finite_array(values, f"column {name!r}", (len(self),))


def column_key(label: str) -> str:
    """What two spellings of a column name have in common: `Fixed Cost` is `fixed_cost`."""
    return "".join(character for character in label.casefold() if character not in " _-\xa0\n")
