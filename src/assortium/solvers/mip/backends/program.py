"""Between formulations, which know no solver, and back ends, which know no products."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import pairwise
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from scipy import sparse

from assortium.arrays import Floats
from assortium.results.result import Status
from assortium.solvers.task import Settings


class Cuts(NamedTuple):
    """`matrix @ v <= upper`."""

    matrix: sparse.csr_array
    upper: Floats


class Program(NamedTuple):
    """Maximize `objective @ v` within the row and variable bounds.

    The first variables are binary. A `delicate` program has, or will get, rows whose smallest terms
    matter although they are near a solver's tolerance.
    """

    objective: Floats
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    binaries: int
    delicate: bool = False

    def with_cuts(self, cuts: list[Cuts]) -> "Program":
        upper = np.concatenate([self.row_upper, *(part.upper for part in cuts)])
        return self._replace(
            matrix=sparse.vstack([self.matrix, *(part.matrix for part in cuts)], format="csr"),
            row_lower=np.append(self.row_lower, np.full(len(upper) - len(self.row_upper), -np.inf)),
            row_upper=upper,
        )


class Solution(NamedTuple):
    status: Status
    values: Floats | None = None  # the best point found
    bound: float = np.inf  # proved, whatever the status


# How to solve an LP: as the solver likes, by its barrier alone, or by its barrier and crossover.
Route = Literal["default", "interior", "vertex"]
Separator = Callable[[Floats], Cuts]  # the cuts that an integer point violates; no rows if none


class Relaxation(ABC):
    """A program's linear relaxation, which stays loaded so that it can be re-solved warm."""

    @abstractmethod
    def add(self, cuts: Cuts) -> None: ...

    @abstractmethod
    def solve(self) -> Solution: ...

    def close(self) -> None:  # noqa: B027
        """Give back whatever it holds besides memory, such as a licence."""


class Backend(ABC):
    name: ClassVar[str]

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.lazy_cuts = 0  # added so far by `solve`

    @abstractmethod
    def version(self) -> str: ...

    @abstractmethod
    def relax(self, program: Program, route: Route = "default") -> Relaxation:
        """A solver that has no barrier takes its default route whatever is asked."""

    @abstractmethod
    def solve(self, program: Program, separate: Separator | None = None) -> Solution:
        """Solve in integers, subject also to every cut that `separate` can return."""


class CutMemory:
    """Tells new cuts from repeats.

    A solver returns points that break its rows by up to its own tolerance. Adding such a row a
    second time would change nothing, and the loop around it would never end.
    """

    def __init__(self) -> None:
        self._seen: set[int] = set()

    def unseen(self, cuts: Cuts, remember: bool = True) -> Cuts:
        matrix, ends = cuts.matrix, cuts.matrix.indptr.tolist()
        keys = [
            hash((matrix.indices[a:b].tobytes(), matrix.data[a:b].tobytes(), upper))
            for a, b, upper in zip(ends, ends[1:], cuts.upper.tolist(), strict=False)
        ]
        rows = np.flatnonzero([key not in self._seen for key in keys])
        if remember:
            self._seen.update(keys)
        return cuts if len(rows) == len(keys) else Cuts(matrix[rows], cuts.upper[rows])


def row_terms(matrix: sparse.csr_array) -> list[tuple[list[int], list[float]]]:
    """Each row's columns and coefficients, for solvers that take no sparse matrices."""
    ends, columns, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    return [(columns[a:b], values[a:b]) for a, b in pairwise(ends)]
