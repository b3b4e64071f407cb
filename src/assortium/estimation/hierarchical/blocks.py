"""Arithmetic on a block of respondents: an array with one of them in each SIMD lane of its rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from assortium.arrays import Floats
from assortium.compiled import kernel, kernel_in_place, kernel_step
from assortium.compiled.simd import WIDTH, fill, load, maximum, store, total, where

Singles = NDArray[np.float32]
Vector = Any  # a number for each respondent of a block

ROOT_TWO, LOG_TWO = 1.4142135623730951, 0.6931471805599453


@kernel_step
def every(value: float) -> Vector:
    return fill(np.float32(value))


@kernel_step
def exp(x: Vector) -> Vector:
    """For x <= 0, to about five digits: the series at x / 32, squared five times."""
    y = maximum(x, -30.0) * (1 / 32)
    y = 1.0 + y * (1.0 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120)))))
    for _ in range(5):
        y = y * y
    return y


@kernel_step
def log(x: Vector) -> Vector:
    """For 1 <= x < 65,536: x is halved down to [1, 2), where the series of artanh is short."""
    halvings = every(0.5)
    for power in (8, 4, 2, 1):
        large = x >= 1 << power
        x = where(large, x * (1 / (1 << power)), x)
        halvings = where(large, halvings + power, halvings)
    y = (x - ROOT_TWO) / (x + ROOT_TWO)
    square = y * y
    return halvings * LOG_TWO + y * (2.0 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7))))


@kernel
def new_block(rows: int) -> Singles:
    return np.zeros((rows, WIDTH), np.float32)


@kernel_in_place
def copy(target: Singles, source: Singles) -> None:
    for at in range(0, source.size, WIDTH):
        store(target, at, load(source, at))


@kernel_in_place
def copy_where(mask: Vector, target: Singles, source: Singles) -> None:
    for at in range(0, source.size, WIDTH):
        store(target, at, where(mask, load(source, at), load(target, at)))


@kernel_in_place
def dot(left: Singles, right: Singles) -> Vector:
    result = every(0.0)
    for at in range(0, left.size, WIDTH):
        result += load(left, at) * load(right, at)
    return result


@kernel_step
def _row_times(matrix: Floats, row: int, block: Singles) -> Vector:
    result = every(0.0)
    for column in range(len(block)):
        result += load(block, column * WIDTH) * matrix[row, column]
    return result


@kernel_in_place
def set_product(target: Singles, matrix: Floats, block: Singles) -> None:
    for row in range(len(matrix)):
        store(target, row * WIDTH, _row_times(matrix, row, block))


@kernel_in_place
def add_product(target: Singles, times: Vector, matrix: Floats, block: Singles) -> None:
    for row in range(len(matrix)):
        added = times * _row_times(matrix, row, block)
        store(target, row * WIDTH, load(target, row * WIDTH) + added)


@kernel
def weighted_outer(weights: Singles, left: Singles, right: Singles) -> Floats:
    """Over all respondents of all blocks, the sum of weight * left * right'."""
    rows, columns = left.shape[1], right.shape[1]
    sums, result = new_block(rows * columns), np.empty((rows, columns))
    for block in range(len(weights)):
        for i in range(rows):
            weighted = load(weights, block * WIDTH) * load(left, (block * rows + i) * WIDTH)
            for j in range(columns):
                at, other = (i * columns + j) * WIDTH, load(right, (block * columns + j) * WIDTH)
                store(sums, at, load(sums, at) + weighted * other)
    for i in range(rows):
        for j in range(columns):
            result[i, j] = total(load(sums, (i * columns + j) * WIDTH))
    return result
