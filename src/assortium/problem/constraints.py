"""Business rules, and their translation into linear rows over the products."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from os import PathLike
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from assortium import doors
from assortium.arrays import Bools, Floats, Ints
from assortium.errors import InputError, described, suggestion, warn
from assortium.formats.text import respelling
from assortium.formats.values import is_frame, is_missing, real_number, whole_number
from assortium.limits import MAX_RULE_CELLS, check_limit
from assortium.problem.products import Products, is_collection, name_list

ONE_PRICE = "one price for each product"  # the last rule, whose rows the solver adds as needed
SIZE_ROW = 0  # of the rules: it counts the products
TOLERANCE = 1e-9  # of a row's largest term, so that widths of 0.1 and 0.2 fit a shelf of 0.3


@dataclass(frozen=True, kw_only=True)
class Limit:
    """Bounds on the sum of a column, the count in each group, or the count among some products.

    Give one of `sum`, `count_by` and `products`, and `min`, `max` or both.

    Parameters
    ----------
    sum : str, optional
        A column of the products, summed over those offered.
    count_by : str, optional
        A column of the products. The bounds hold for the count of each of its values.
    products : collection of str, optional
        The products to count.
    min, max : float, optional

    Raises
    ------
    InputError
        If the arguments do not make one limit.
    """

    sum: str | None = None
    count_by: str | None = None
    products: Sequence[str] | None = None
    min: float | None = None
    max: float | None = None

    def __post_init__(self) -> None:
        if [part is None for part in (self.sum, self.count_by, self.products)].count(True) != 2:
            raise InputError("a limit needs exactly one of 'sum', 'count_by' and 'products'")
        if self.min is None and self.max is None:
            raise InputError("a limit needs 'min', 'max' or both")
        for key in ("min", "max"):
            if getattr(self, key) is not None:
                real_number(getattr(self, key), f"a limit's {key!r}")
        for column in (self.sum, self.count_by):
            if not isinstance(column, str | None):
                raise InputError(f"a limit names a column by its heading, not {described(column)}")
        if self.products is not None:
            object.__setattr__(self, "products", name_list(self.products, "a limit's 'products'"))

    def __str__(self) -> str:
        if self.products is not None:
            subject = f"count of {_listed(self.products)}"
        else:
            subject = f"sum of {self.sum}" if self.count_by is None else f"count by {self.count_by}"
        return f"{subject} {_range_text(self.min, self.max)}"


@dataclass(frozen=True, kw_only=True)
class Constraints:
    """Products that must be in or out, and further limits.

    Wherever `constraints` are taken, so are a dict with these keys and the path of a YAML file.

    Parameters
    ----------
    include, exclude : collection of str
        Product names.
    limits : collection of Limit or dict
    source : str
        How errors refer to these rules.

    Raises
    ------
    InputError
        If an argument has none of these forms.
    """

    include: Sequence[str] = ()
    exclude: Sequence[str] = ()
    limits: Sequence[Limit] = ()
    source: str = "constraints"

    def __post_init__(self) -> None:
        for key in ("include", "exclude"):
            names = getattr(self, key)
            object.__setattr__(self, key, () if names is None else name_list(names, key))
        object.__setattr__(self, "limits", _limit_list(self.limits))

    @classmethod
    def of(cls, source: Any) -> "Constraints":
        """Constraints from any of the forms that the library takes.

        Parameters
        ----------
        source : Constraints, dict, path, Limit, list of Limit, or None

        Returns
        -------
        Constraints

        Raises
        ------
        InputError
            If `source` is none of these, or holds a key that is not known.
        """
        if isinstance(source, Constraints):
            return source
        if isinstance(source, str | PathLike):
            return doors.read_constraints(source)
        if isinstance(source, Mapping):
            return cls(**_known_keys(source, cls, "constraints"))
        if source is None or isinstance(source, Limit | list | tuple):
            return cls(limits=_limit_list(source))
        raise InputError(
            f"constraints must be Constraints, a dict or a file's path, not {described(source)}"
        )


def _limit_list(limits: Any) -> Sequence[Limit]:
    if limits is None:
        return ()
    several = is_collection(limits) and not isinstance(limits, Mapping) and not is_frame(limits)
    found = []
    for limit in limits if several else [limits]:
        if not isinstance(limit, Limit | Mapping):
            raise InputError(f"a limit must be a Limit or a dict, not {described(limit)}")
        found.append(
            limit if isinstance(limit, Limit) else Limit(**_known_keys(limit, Limit, "a limit"))
        )
    return tuple(found) if isinstance(limits, tuple) else found


def _known_keys(given: Mapping[Any, Any], kind: type, what: str) -> Mapping[str, Any]:
    known = [field.name for field in fields(kind)]
    for key in given:
        if key not in known:
            hint = suggestion(str(key), known) or f"; the keys are {', '.join(known)}"
            raise InputError(f"{what}: unknown key {key!r}{hint}")
    return given


ConstraintsLike = Constraints | Mapping[str, Any] | str | PathLike[str]


class Rules(NamedTuple):
    """`lower <= matrix @ x <= upper`. Row j is of the rule `labels[owner[j]]`."""

    matrix: sparse.csr_array
    lower: Floats
    upper: Floats
    owner: Ints
    labels: list[str]

    @property
    def min_size(self) -> float:
        return float(self.lower[SIZE_ROW])

    @property
    def max_size(self) -> float:
        return float(self.upper[SIZE_ROW])

    def widened(self) -> tuple[Floats, Floats]:
        """The bounds, with room for rounding in sums of fractions."""
        starts, terms = self.matrix.indptr, np.append(np.abs(self.matrix.data), 0.0)
        largest = np.maximum.reduceat(terms, starts[:-1])  # scipy's own takes ten times as long
        slack = TOLERANCE * np.where(starts[1:] > starts[:-1], largest, 0.0)
        return self.lower - slack, self.upper + slack

    def hold_for(self, offered: Bools) -> bool:
        activity = self.matrix @ offered.astype(np.float64)
        lower, upper = self.widened()
        return bool(((lower <= activity) & (activity <= upper)).all())

    def only(self, rules: Sequence[int]) -> "Rules":
        return self.rows(np.flatnonzero(np.isin(self.owner, rules)))

    def rows(self, rows: Ints) -> "Rules":
        kept = self.matrix[rows], self.lower[rows], self.upper[rows], self.owner[rows]
        return Rules(*kept, self.labels)


class _Rule(NamedTuple):
    label: str
    rows: sparse.csr_array
    lower: float | None
    upper: float | None


def compile_rules(
    products: Products,
    *,
    max_size: int | None = None,
    min_size: int | None = None,
    size: int | None = None,
    constraints: ConstraintsLike | None = None,
) -> Rules:
    for name, value in (("max_size", max_size), ("min_size", min_size), ("size", size)):
        if value is not None:
            whole_number(value, name, 0)
    if size is not None:
        if max_size is not None or min_size is not None:
            raise InputError("give an exact size or a minimum and maximum size, not both")
        min_size = max_size = size
    count, ends = len(products), np.array([0, len(products)], dtype=np.int32)
    everything = sparse.csr_array(
        (np.ones(count), np.arange(count, dtype=np.int32), ends), shape=(1, count)
    )
    label = f"size {_range_text(min_size, max_size)}"
    rules = [_Rule(label, everything, min_size, max_size)]
    rules += _business_rules(products, Constraints.of(constraints))
    owner = np.repeat(np.arange(len(rules)), [rule.rows.shape[0] for rule in rules])
    lower = np.array([-np.inf if rule.lower is None else rule.lower for rule in rules], float)
    upper = np.array([np.inf if rule.upper is None else rule.upper for rule in rules], float)
    blocks = [rule.rows for rule in rules]
    matrix = sparse.vstack(blocks, format="csr") if len(blocks) > 1 else everything
    held = sum(rule.rows.shape[0] for rule in rules if rule.label != ONE_PRICE)
    check_limit("constraint rows times products", held * len(products), MAX_RULE_CELLS)
    return Rules(matrix, lower[owner], upper[owner], owner, [rule.label for rule in rules])


def _business_rules(products: Products, constraints: Constraints) -> Iterator[_Rule]:
    place, variants = "include", products.variants
    try:
        if named := [name for name in constraints.include if str(name) not in variants]:
            row = _count_row(products, named)
            yield _Rule(f"include {_listed(named)}", row, row.nnz, None)
        for name in filter(variants.__contains__, map(str, constraints.include)):
            yield _Rule(f"include {name}", _count_row(products, [name]), 1, None)
        place = "exclude"
        if (row := _count_row(products, constraints.exclude)).nnz:
            yield _Rule(f"exclude {_listed(constraints.exclude)}", row, None, 0)
        for number, limit in enumerate(constraints.limits, start=1):
            place = f"limit {number}"
            yield _Rule(f"{place} ({limit})", _limit_rows(products, limit), limit.min, limit.max)
    except InputError as error:
        raise InputError(f"{constraints.source}, {place}: {error}") from None
    if variants:
        rows = _group_rows(products, list(variants.values()))
        yield _Rule(ONE_PRICE, rows, None, 1)


def _count_row(products: Products, names: Sequence[str]) -> sparse.csr_array:
    """The plain name of a product at several prices stands for them all."""
    groups = (products.variants.get(str(name)) or [products.position(name)] for name in names)
    return _group_rows(products, [sorted({position for group in groups for position in group})])


def _group_rows(products: Products, groups: list[list[int]]) -> sparse.csr_array:
    members = np.array([position for group in groups for position in group], dtype=np.int32)
    starts = np.cumsum([0, *map(len, groups)], dtype=np.int32)
    shape = (len(groups), len(products))
    return sparse.csr_array((np.ones(len(members)), members, starts), shape=shape)


def _limit_rows(products: Products, limit: Limit) -> sparse.csr_array:
    if limit.products is not None:
        return _count_row(products, limit.products)
    if limit.sum is not None:
        return sparse.csr_array(products.amounts(limit.sum)[None, :])
    groups: dict[str, list[int]] = {}
    for position, value in enumerate(products.column(str(limit.count_by))):
        if not is_missing(value) and value != "":  # an empty cell belongs to no group
            groups.setdefault(str(value), []).append(position)
    if alike := respelling(groups):
        warn(
            f"the rule counts {alike[0]!r} and {alike[1]!r} as two kinds of {limit.count_by}; "
            "if they are one, spell them alike"
        )
    return _group_rows(products, [groups[value] for value in sorted(groups)])


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - 8} more" if len(names) > 8 else ""
    return ", ".join(map(str, names[:8])) + more


def _range_text(lower: float | None, upper: float | None) -> str:
    if lower is not None and lower == upper:
        return f"exactly {float(lower):g}"
    ends = {"at least": lower, "at most": upper}
    return " and ".join(f"{word} {float(end):g}" for word, end in ends.items() if end is not None)
