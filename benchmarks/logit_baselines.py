"""The usual exact methods for logit mixtures, on a general solver. They take only a size limit."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from assortium.arrays import Bools, Floats
from assortium.problem.mixture import LogitMixture
from assortium.solvers.mip.backends import load_backend
from assortium.solvers.mip.backends.program import Cuts, Program
from assortium.solvers.task import Settings

GROUPS = 100  # of classes, each with its own cuts in the outer approximation
VIOLATION = 1e-7


class Answer(NamedTuple):
    solved: bool
    seconds: float
    value: float  # of the assortment found, in closed form
    bound: float


def _solve(mixture, program, unit, settings, separate=None) -> Answer:
    status, values, bound = load_backend(settings.backend, settings).solve(program, separate)
    value = 0.0 if values is None else mixture.value(values[: program.binaries] > 0.5)
    return Answer(status == "optimal", settings.elapsed, value, bound * unit)


def linearization(mixture: LogitMixture, max_size: int | None, settings: Settings) -> Answer:
    """The mixed-integer program in y_k, class k's chance of no purchase, and z_ki = y_k x_i.

    Each product is enclosed by McCormick's rows, with the bounds on y_k that hold when x_i is 0 and
    when it is 1. A size limit is also multiplied through by each y_k.
    """
    v = np.exp(mixture.utilities)
    classes, count = v.shape
    size, cells = min(max_size or count, count), v.size
    best_first = np.pad(-np.sort(-v, axis=1), ((0, 0), (0, 1)))

    def others(most: int) -> Floats:
        """The largest attraction of `most` products besides each one."""
        top = best_first[:, :most].sum(axis=1, keepdims=True)
        return top - np.maximum(v - best_first[:, [most]], 0.0)

    least_in, least_out, most_in = (
        1 / (1 + v + others(size - 1)),
        1 / (1 + others(size)),
        1 / (1 + v),
    )
    x_of = sparse.kron(np.ones((classes, 1)), sparse.eye_array(count), format="csr")
    y_of = sparse.kron(sparse.eye_array(classes), np.ones((count, 1)), format="csr")
    z, y = sparse.eye_array(cells), sparse.eye_array(classes)

    def times_x(factors: Floats) -> sparse.csr_array:
        return sparse.diags_array(factors.ravel()) @ x_of

    rows = [  # the columns of x, y and z, then the two sides
        ([None, y, y_of.T @ sparse.diags_array(v.ravel())], 1.0, 1.0),
        ([-times_x(most_in), None, z], -np.inf, 0.0),
        ([-times_x(least_in), None, z], 0.0, np.inf),
        ([-times_x(least_out), -y_of, z], -np.inf, -least_out.ravel()),
        ([-x_of, -y_of, z], -1.0, np.inf),
    ]
    if size < count:
        rows += [
            ([sparse.csr_array(np.ones((1, count))), None, None], -np.inf, size),
            ([None, -size * y, y_of.T], -np.inf, 0.0),
        ]
    heights = [next(part for part in parts if part is not None).shape[0] for parts, *_ in rows]
    lower, upper = (
        np.concatenate(
            [np.broadcast_to(row[side], n) for row, n in zip(rows, heights, strict=True)]
        )
        for side in (1, 2)
    )
    unit = mixture.products.revenue.max() / 100 / classes
    earned = mixture.weights[:, None] * v * mixture.products.revenue
    objective = np.concatenate([np.zeros(count + classes), earned.ravel() / unit])
    matrix = sparse.csr_array(sparse.block_array([parts for parts, *_ in rows]))
    bounds = np.zeros(len(objective)), np.ones(len(objective))
    return _solve(mixture, Program(objective, matrix, lower, upper, *bounds, count), unit, settings)


class _Capture:
    """Cuts on the purchases of each group of classes, which are concave and submodular in x."""

    def __init__(self, mixture: LogitMixture) -> None:
        self.v = np.exp(mixture.utilities)
        classes, self.count = self.v.shape
        self.groups = min(GROUPS, classes)
        entries = mixture.weights * classes, (np.arange(classes) % self.groups, np.arange(classes))
        self.summed = sparse.csr_array(entries)
        total = self.v.sum(axis=1, keepdims=True)
        self.last_gain = self.v / (1 + total) / (1 + np.maximum(total - self.v, 0.0))

    def cuts(self, offered: Bools, claimed: Floats) -> Cuts:
        """The tangent and the submodular cut at `offered`, for the groups that claim too much."""
        mass = 1 + self.v[:, offered].sum(axis=1, keepdims=True)
        share = 1 - 1 / mass
        tangent = np.minimum(self.v / mass / mass, 1 - share**2)  # no share is above 1
        marginal = np.where(offered, self.last_gain, self.v / mass / (mass + self.v))
        reached = self.summed @ share.ravel()
        over = np.flatnonzero(claimed > reached + VIOLATION)
        slopes = [(self.summed @ each)[over] for each in (tangent, marginal)]
        claims = sparse.eye_array(self.groups, format="csr")[over]
        matrix = sparse.block_array([[sparse.csr_array(-each), claims] for each in slopes])
        upper = np.concatenate([reached[over] - each @ offered for each in slopes])
        return Cuts(sparse.csr_array(matrix), upper)


def outer_approximation(mixture: LogitMixture, size: int, settings: Settings) -> Answer:
    """Multicut outer approximation for equal revenues, started from the greedy assortment's cuts.

    SCIP adds the cuts within one search. HiGHS solves again after each round.
    """
    capture = _Capture(mixture)
    count, groups = capture.count, capture.groups
    offered, everything = np.zeros(count, bool), np.full(groups, np.inf)
    first = [capture.cuts(offered, everything)]
    for _ in range(size):
        mass = 1 + capture.v[:, offered].sum(axis=1, keepdims=True) + capture.v
        offered[np.argmin(np.where(offered, np.inf, mixture.weights @ (1 / mass)))] = True
        first.append(capture.cuts(offered, everything))
    is_product = np.append(np.ones(count), np.zeros(groups))
    program = Program(
        objective=1 - is_product,
        matrix=sparse.csr_array(is_product[None, :]),
        row_lower=np.array([size], float),
        row_upper=np.array([size], float),
        lower=np.zeros(count + groups),
        upper=np.append(np.ones(count), capture.summed.sum(axis=1)),
        binaries=count,
    ).with_cuts(first)
    unit = mixture.products.revenue[0] / len(mixture.weights)
    return _solve(
        mixture, program, unit, settings, lambda at: capture.cuts(at[:count] > 0.5, at[count:])
    )
