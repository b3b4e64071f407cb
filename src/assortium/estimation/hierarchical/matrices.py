"""Algebra on small matrices, inside kernels. BLAS might round by its number of threads."""

import numpy as np

from assortium.arrays import Floats
from assortium.compiled import kernel, kernel_in_place


@kernel
def product(left: Floats, right: Floats) -> Floats:
    result = np.zeros((len(left), right.shape[1]))
    for i in range(len(left)):
        for k in range(len(right)):
            entry = left[i, k]
            for j in range(right.shape[1]):
                result[i, j] += entry * right[k, j]
    return result


@kernel
def transposed(matrix: Floats) -> Floats:
    result = np.empty((matrix.shape[1], len(matrix)))
    for i in range(len(matrix)):
        for j in range(matrix.shape[1]):
            result[j, i] = matrix[i, j]
    return result


@kernel
def gram(matrix: Floats) -> Floats:
    return product(transposed(matrix), matrix)


@kernel
def mixed(a: float, left: Floats, b: float, right: Floats) -> Floats:
    """`a * left + b * right`."""
    result = np.empty(left.shape)
    for i in range(len(left)):
        for j in range(left.shape[1]):
            result[i, j] = a * left[i, j] + b * right[i, j]
    return result


@kernel
def diagonal(entries: Floats) -> Floats:
    result = np.zeros((len(entries), len(entries)))
    for i in range(len(entries)):
        result[i, i] = entries[i]
    return result


@kernel
def rescaled(matrix: Floats, scales: Floats, power: float) -> Floats:
    """Each row and each column times its scale to this power."""
    factors = diagonal(scales)
    for i in range(len(scales)):
        factors[i, i] **= power
    return product(factors, product(matrix, factors))


@kernel_in_place
def assign(target: Floats, source: Floats) -> None:
    for i in range(len(source)):
        for j in range(source.shape[1]):
            target[i, j] = source[i, j]


@kernel
def inverse_root(matrix: Floats) -> Floats:
    """The inverse of the Cholesky factor, whose `gram` is the inverse of the matrix."""
    factor, root = np.zeros(matrix.shape), np.zeros(matrix.shape)
    for i in range(len(matrix)):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= factor[i, k] * factor[j, k]
            if j == i:
                root[i, i] = 1 / np.sqrt(rest)
            factor[i, j] = rest * root[j, j]
        for k in range(i):
            entry = factor[i, k] * root[i, i]
            for j in range(k + 1):
                root[i, j] -= entry * root[k, j]
    return root


@kernel_in_place
def log_determinant(root: Floats) -> float:
    """Of the `gram` of a triangular matrix."""
    result = 0.0
    for i in range(len(root)):
        result += 2 * np.log(root[i, i])
    return result
