"""Linear algebra for matrices that may be dense or sparse."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from assortium.arrays import Bools, Floats

Matrix = Any  # a dense array or a sparse one
BLOCK_CELLS = 100_000  # multiplied at a time, to stay in the processor's cache
SPARSE_COST = 50  # of a multiplication in a sparse product, against one in a dense product
FLAT = 1e-10  # an eigenvalue of the information, as a correlation matrix


def dense(matrix: Matrix) -> Floats:
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def gram(matrix: Matrix, weights: Floats) -> Floats:
    """`matrix.T @ diag(weights) @ matrix` for weights of 0 or more, with no dense copy."""
    rows, columns = matrix.shape
    if sparse.issparse(matrix):
        filled = np.diff((matrix := matrix.tocsr()).indptr).astype(np.float64)
        if SPARSE_COST * (filled @ filled) < rows * columns**2:
            return (matrix.T @ (sparse.diags_array(weights) @ matrix)).toarray()
    total, step = np.zeros((columns, columns)), max(1000, BLOCK_CELLS // columns)
    for start in range(0, rows, step):
        part = slice(start, start + step)
        block = dense(matrix[part]) * np.sqrt(weights[part, None])
        total += block.T @ block
    return total


def invert(information: Floats) -> tuple[Floats, Bools]:
    """The inverse where the likelihood is curved, and the parameters along which it is not."""
    least = max(1e-20 * np.abs(information).max(), 1e-60)  # a class may have lost all curvature
    size = np.sqrt(np.maximum(np.abs(np.diag(information)), least))
    correlation = information / size / size[:, None]
    factor, failed = lapack.dpotrf(correlation)
    if not failed:  # many times faster than eigenvalues, none of which is below 1 / trace
        upper = lapack.dpotri(factor, overwrite_c=True)[0]
        if np.trace(upper) < 1 / FLAT:
            return (upper + np.triu(upper, 1).T) / size / size[:, None], np.zeros(len(size), bool)
    values, vectors = np.linalg.eigh(correlation)
    curved = values > FLAT
    root = vectors[:, curved] / np.sqrt(values[curved]) / size[:, None]
    return root @ root.T, (vectors[:, ~curved] ** 2).sum(axis=1) > 1e-6
