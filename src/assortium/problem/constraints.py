"""Business rules, and their translation into linear rows over the products."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np
from scipy import sparse

from assortium.arrays import Bools, Floats, Ints
from assortium.errors import InputError
from assortium.limits import MAX_RULE_CELLS, check_limit
from assortium.problem.products import Products

TOLERANCE = 1e-9  # of a row's largest term, so that widths of 0.1 and 0.2 fit a shelf of 0.3


@dataclass(frozen=True, kw_only=True)
class Limit:
    """Bounds on the sum of a column, the count in each group, or the count among some products."""

    sum: str | None = None
    count_by: str | None = None
    products: Sequence[str] | None = None
    min: float | None = None
    max: float | None = None

    def __post_init__(self) -> None:
        if [self.sum, self.count_by, self.products].count(None) != 2:
            raise InputError("a limit needs exactly one of 'sum', 'count_by' and 'products'")
        if self.min is None and self.max is None:
            raise InputError("a limit needs 'min', 'max' or both")
        for bound in (self.min, self.max):
            if bound is not None and not (isinstance(bound, Real) and np.isfinite(bound)):
                raise InputError(f"a limit's 'min' and 'max' must be numbers, not {bound!r}")

    def __str__(self) -> str:
        if self.products is not None:
            subject = f"count of {_listed(self.products)}"
        else:
            subject = f"sum of {self.sum}" if self.sum else f"count by {self.count_by}"
        return f"{subject} {_range_text(self.min, self.max)}"


@dataclass(frozen=True, kw_only=True)
class Constraints:
    """Products that must be in or out, and further limits. `source` names them in errors."""

    include: Sequence[str] = ()
    exclude: Sequence[str] = ()
    limits: Sequence[Limit] = ()
    source: str = "constraints"


class Rules(NamedTuple):
    """`lower <= matrix @ x <= upper`. Row 0 counts products; row j is rule `labels[owner[j]]`."""

    matrix: sparse.csr_array
    lower: Floats
    upper: Floats
    owner: Ints
    labels: list[str]

    def widened(self) -> tuple[Floats, Floats]:
        """The bounds, with room for rounding in sums of fractions."""
        slack = TOLERANCE * abs(self.matrix).max(axis=1).toarray().ravel()
        return self.lower - slack, self.upper + slack

    def hold_for(self, offered: Bools) -> bool:
        activity = self.matrix @ offered.astype(np.float64)
        lower, upper = self.widened()
        return bool(((lower <= activity) & (activity <= upper)).all())

    def only(self, rules: Sequence[int]) -> "Rules":
        rows = np.flatnonzero(np.isin(self.owner, rules))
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
    constraints: Constraints | None = None,
) -> Rules:
    for name, value in (("max_size", max_size), ("min_size", min_size), ("size", size)):
        if value is not None and not (isinstance(value, Integral) and value >= 0):
            raise InputError(f"{name} must be a whole number of at least 0, not {value!r}")
    if size is not None:
        if max_size is not None or min_size is not None:
            raise InputError("give an exact size or a minimum and maximum size, not both")
        min_size = max_size = size
    everything = sparse.csr_array(np.ones((1, len(products))))
    label = f"size {_range_text(min_size, max_size)}"
    rules = [_Rule(label, everything, min_size, max_size)]
    rules += _business_rules(products, constraints or Constraints())
    owner = np.repeat(np.arange(len(rules)), [rule.rows.shape[0] for rule in rules])
    lower = np.array([-np.inf if rule.lower is None else rule.lower for rule in rules], float)
    upper = np.array([np.inf if rule.upper is None else rule.upper for rule in rules], float)
    matrix = sparse.vstack([rule.rows for rule in rules], format="csr")
    check_limit("constraint rows times products", len(owner) * len(products), MAX_RULE_CELLS)
    return Rules(matrix, lower[owner], upper[owner], owner, [rule.label for rule in rules])


def _business_rules(products: Products, constraints: Constraints) -> Iterator[_Rule]:
    place = "include"
    try:
        if (row := _count_row(products, constraints.include)).nnz:
            yield _Rule(f"include {_listed(constraints.include)}", row, row.nnz, None)
        place = "exclude"
        if (row := _count_row(products, constraints.exclude)).nnz:
            yield _Rule(f"exclude {_listed(constraints.exclude)}", row, None, 0)
        for number, limit in enumerate(constraints.limits, start=1):
            place = f"limit {number}"
            yield _Rule(f"{place} ({limit})", _limit_rows(products, limit), limit.min, limit.max)
    except InputError as error:
        raise InputError(f"{constraints.source}, {place}: {error}") from None


def _count_row(products: Products, names: Sequence[str]) -> sparse.csr_array:
    return sparse.csr_array(products.mask(names).astype(np.float64)[None, :])


def _limit_rows(products: Products, limit: Limit) -> sparse.csr_array:
    if limit.products is not None:
        return _count_row(products, limit.products)
    if limit.sum is not None:
        return sparse.csr_array(products.amounts(limit.sum)[None, :])
    values = products.column(str(limit.count_by))
    # A product with an empty cell belongs to no group.
    members = [i for i, value in enumerate(values) if str(value) not in ("", "None", "nan", "<NA>")]
    groups, group = np.unique([str(values[i]) for i in members], return_inverse=True)
    shape = (len(groups), len(products))
    return sparse.csr_array((np.ones(len(members)), (group, np.array(members, int))), shape=shape)


def _listed(names: Sequence[str]) -> str:
    names = [names] if isinstance(names, str) else names
    more = f" and {len(names) - 8} more" if len(names) > 8 else ""
    return ", ".join(map(str, names[:8])) + more


def _range_text(lower: float | None, upper: float | None) -> str:
    if lower is not None and lower == upper:
        return f"exactly {lower:g}"
    ends = {"at least": lower, "at most": upper}
    return " and ".join(f"{word} {end:g}" for word, end in ends.items() if end is not None)
