"""The products that could be offered."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np

from assortium import doors
from assortium.arrays import Bools, Floats, Ints
from assortium.errors import InputError, described, suggestion
from assortium.formats.text import clean
from assortium.formats.text import column_key as column_key
from assortium.formats.values import is_frame, is_missing
from assortium.limits import MAX_MAGNITUDE, MAX_PRODUCTS, check_limit

VARIANT_MARK = "@"  # tea@3.5 is tea at one of its prices


def finite_array(values: Any, what: str, shape: tuple[int, ...] | None = None) -> Floats:
    """`values` as a new array of finite floats, or an error that names `what`."""
    try:
        if getattr(getattr(values, "dtype", None), "kind", "") in ("c", "m", "M"):
            raise TypeError  # numpy would make numbers of these
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} must hold only numbers, in rows of equal length") from None
    if shape is not None and array.shape != shape:
        raise InputError(f"{what} must have shape {shape}, not {array.shape}")
    if not np.isfinite(array).all():
        place = ", ".join(map(str, np.argwhere(~np.isfinite(np.atleast_1d(array)))[0]))
        raise InputError(f"{what}[{place}] is not a finite number")
    return array


def bounded_array(values: Any, what: str, shape: tuple[int, ...]) -> Floats:
    """As `finite_array`, for numbers that are summed and squared."""
    array = finite_array(values, what, shape)
    if (largest := max(array.max(initial=0), -array.min(initial=0))) > MAX_MAGNITUDE:
        raise InputError(f"{what} holds {largest:g}, beyond the limit of {MAX_MAGNITUDE:g}")
    return array


def is_collection(value: object) -> bool:
    """Whether `value` can be gone through, as text and a 0-d array cannot."""
    plain = isinstance(value, str | bytes | type) or getattr(value, "ndim", None) == 0
    return isinstance(value, Iterable) and not plain


def is_ordered(value: object) -> bool:
    return is_collection(value) and not isinstance(value, Set | Mapping)


def name_list(names: Any, what: str) -> Sequence[Any]:
    """Product names from one name, or from a list, set, array, Series or the like."""
    if isinstance(names, str | int | np.integer) and not isinstance(names, bool):
        return [names]
    if not is_collection(names) or isinstance(names, Mapping) or is_frame(names):
        raise InputError(f"{what} must be a list of product names, not {described(names)}")
    if isinstance(names, list | tuple):
        return names
    return sorted(names, key=str) if isinstance(names, Set) else list(names)


class TextColumn(list[str]):
    """A column of a file. Only the file's reader knows how its numbers are spelled."""

    def __init__(self, cells: Iterable[str], as_numbers: Callable[[], Floats]) -> None:
        super().__init__(cells)
        self.as_numbers = as_numbers


@dataclass(frozen=True, eq=False)
class Products:
    """The products that could be offered.

    Attributes
    ----------
    names : tuple of str
    revenue : ndarray
        What one sale of each product earns.
    fixed_cost : ndarray
        Subtracted once for each product that is offered.
    columns : mapping
        Further columns by heading, which constraints can refer to.
    attributes : mapping
        For a design's candidates, the columns that are attributes, with their levels in order.
    price : str or None
        The attribute of which at most one level is offered, for each combination of the others.
    """

    names: tuple[str, ...]
    revenue: Floats
    fixed_cost: Floats
    columns: Mapping[str, Any] = field(default_factory=dict)
    attributes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    price: str | None = None

    def __post_init__(self) -> None:
        count = len(self.names)
        if count == 0:
            raise InputError("there are no products")
        check_limit("products", count, MAX_PRODUCTS)
        if len(self.index) < count:
            repeated = Counter(self.names).most_common(1)[0][0]
            raise InputError(f"product {repeated!r} is listed twice")
        for name in ("revenue", "fixed_cost"):
            object.__setattr__(self, name, bounded_array(getattr(self, name), name, (count,)))

    @classmethod
    def of(cls, source: Any) -> "Products":
        """Products from any of the forms that the library takes.

        Parameters
        ----------
        source : mapping, Series, DataFrame, path or sequence
            `{name: revenue}`, a products table, or revenues, which are named "0", "1", ...

        Returns
        -------
        Products

        Raises
        ------
        InputError
            If `source` is none of these, or a name or revenue is missing.
        """
        if isinstance(source, Products):
            return source
        if is_frame(source) or isinstance(source, str | PathLike):
            return doors.products_from(source)
        if is_collection(source) and hasattr(source, "items"):
            names, revenue = [name for name, _ in source.items()], [r for _, r in source.items()]
        elif is_ordered(source):
            revenue = list(source)
            names = list(range(len(revenue)))
        else:
            raise InputError(
                "products must be {name: revenue}, a table or a list of revenues, "
                f"not {described(source)}"
            )
        if any(map(is_missing, names)):
            raise InputError("a product has no name")
        return cls(tuple(map(str, names)), finite_array(revenue, "revenue"), np.zeros(len(names)))

    @classmethod
    def counted(cls, names: Iterable[str]) -> "Products":
        """Products that each earn 1, so that revenue is reach."""
        listed = tuple(names)
        return cls(listed, np.ones(len(listed)), np.zeros(len(listed)))

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"<Products: {len(self):,}>"

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names)}

    @cached_property
    def _loose_index(self) -> dict[str, int]:
        return {_loosened(name): position for name, position in self.index.items()}

    @cached_property
    def variants(self) -> dict[str, list[int]]:
        """The positions of each product that is listed more than once, as at several prices."""
        variants: dict[str, list[int]] = {}
        if self.price is not None:
            others = [self.columns[key] for key in self.attributes if key != self.price]
            for position in range(len(self)):
                plain = "+".join(column[position] for column in others) or "any price"
                variants.setdefault(plain, []).append(position)
            return {plain: group for plain, group in variants.items() if len(group) > 1}
        for position, plain in enumerate(self.columns.get("product", ())):
            if self.names[position].startswith(f"{plain}{VARIANT_MARK}"):
                variants.setdefault(plain, []).append(position)
        return variants

    def find(self, name: object) -> int | None:
        """The position of the product called `name`, if there is one."""
        position = self.index.get(str(name))
        return self._loose_index.get(_loosened(str(name))) if position is None else position

    def position(self, name: object) -> int:
        if (position := self.find(name)) is not None:
            return position
        if (ordered := self._in_order(str(name))) is None:
            raise InputError(self.unknown(str(name)))
        if ordered not in self.index:
            raise InputError(f"{str(name)!r} is not a candidate, as the design prohibits it")
        return self.index[ordered]

    def _in_order(self, name: str) -> str | None:
        """A design's own spelling of a name that has one level of each attribute, in any order."""
        given = {part.strip() for part in name.split("+")}
        uses = Counter(level for levels in self.attributes.values() for level in levels)
        parts: list[str] = []
        for key, levels in self.attributes.items():
            written = (f"{key}={level}" if uses[level] > 1 else level for level in levels)
            if len(found := given.intersection(written)) != 1:
                return None
            parts += found
        return "+".join(parts) if len(parts) == len(given) else None

    def unknown(self, name: str) -> str:
        return f"unknown product {name!r}{suggestion(name, self.names)}"

    def mask(self, names: Iterable[object]) -> Bools:
        offered = np.zeros(len(self), dtype=bool)
        offered[[self.position(name) for name in name_list(names, "an assortment")]] = True
        return offered

    def named(self, mask: Bools) -> list[str]:
        return [self.names[position] for position in np.flatnonzero(mask)]

    def _take(self, rows: Ints, names: Sequence[str] | None = None) -> "Products":
        """Those rows, which may repeat under new `names`."""
        columns = {label: _cells(values, rows) for label, values in self.columns.items()}
        names = [self.names[row] for row in rows] if names is None else names
        return Products(
            tuple(names),
            self.revenue[rows],
            self.fixed_cost[rows],
            columns,
            self.attributes,
            self.price,
        )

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
        return bounded_array(values, f"column {name!r}", (len(self),))


def _cells(values: Any, rows: Ints) -> Any:
    if isinstance(values, np.ndarray):
        return values[rows]
    cells = [values[row] for row in rows]
    if isinstance(values, TextColumn):
        return TextColumn(cells, lambda: values.as_numbers()[rows])
    return cells


def _loosened(name: str) -> str:
    """pandas turns the name 7 into 7.0 once its column has a gap."""
    return re.sub(r"^(-?\d+)\.0$", r"\1", clean(name))
