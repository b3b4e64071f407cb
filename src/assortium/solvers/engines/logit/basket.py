"""The exact value of an assortment, from utilities of any size."""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import as_int, kernel, kernel_in_place, kernel_step
from assortium.compiled.simd import WIDTH, Vector, fill, load, maximum, store, total, where
from assortium.solvers.engines.logit.model import Model
from assortium.solvers.engines.logit.vectors import absolute, exp
from assortium.solvers.search.rows import Rows


class Basket(NamedTuple):
    """What each class makes of an assortment."""

    top: Floats  # the highest utility, no purchase included
    scale: Floats  # one over the sum of exp(utility - top), no purchase included
    payment: Floats  # the expected revenue


class Partial(NamedTuple):
    """The products that are in, and those that may still join them."""

    fix: Ints  # over the model's products
    free: Ints
    rows: Rows  # over the free products
    basket: Basket
    sales: float
    linear: float


@kernel
def empty_basket(model: Model) -> Basket:
    classes = len(model.weight)
    return Basket(np.zeros(classes), np.ones(classes), np.zeros(classes))


@kernel_in_place
def add_product(model: Model, basket: Basket, product: int, result: Basket) -> float:
    """Set `result`, which may be `basket`, to the basket with one more product. Gives its sales."""
    classes, sales = len(model.weight), fill(0.0)
    for k in range(0, classes, WIDTH):
        utility, top = load(model.utility, product * classes + k), load(basket.top, k)
        scale, payment = load(basket.scale, k), load(basket.payment, k)
        ratio = exp(0 - absolute(utility - top))
        old, new = where(utility > top, ratio, 1.0), where(utility > top, 1.0, ratio) * scale
        shrink = 1 / (old + new)
        payment = (payment * old + model.revenue[product] * new) * shrink
        store(result.top, k, maximum(utility, top))
        store(result.scale, k, scale * shrink)
        store(result.payment, k, payment)
        sales += load(model.weight, k) * payment
    return total(sales)


@kernel
def fill_basket(model: Model, products: Ints) -> tuple[Basket, float, float]:
    """The basket of `products`, their sales, and the sum of their linear terms."""
    basket, sales, linear = empty_basket(model), 0.0, 0.0
    for product in products:
        sales = add_product(model, basket, as_int(product), basket)
        linear += model.linear[product]
    return basket, sales, linear


@kernel_step
def attraction(utility: Vector, basket: Basket, k: int) -> Vector:
    """The odds that a product is preferred to the whole basket, no purchase included."""
    return exp(utility - load(basket.top, k)) * load(basket.scale, k)


@kernel_in_place
def single_gains(model: Model, basket: Basket, products: Ints, gains: Floats) -> None:
    """What each of `products` would add to the basket on its own."""
    classes = len(model.weight)
    for place, product in enumerate(products):
        gain = fill(0.0)
        for k in range(0, classes, WIDTH):
            odds = attraction(load(model.utility, product * classes + k), basket, k)
            margin = model.revenue[product] - load(basket.payment, k)
            gain += load(model.weight, k) * margin * odds / (1 + odds)
        gains[place] = total(gain) + model.linear[product]


@kernel
def marked(marks: Ints, mark: int) -> Ints:
    """The places where `marks` equals `mark`."""
    places, count = np.empty(len(marks) + 1, np.int32), 0
    for place in range(len(marks)):
        places[count] = place
        count += marks[place] == mark
    return places[:count]
