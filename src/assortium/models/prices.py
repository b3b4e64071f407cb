"""Products at prices that their table or design does not list."""

import copy
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError
from assortium.formats.numbers import parse_number
from assortium.models.attributes import PRODUCT
from assortium.models.candidates import DesignLogit
from assortium.models.conjoint import Design, Level, neighbours
from assortium.models.model import ChoiceModel, RankCutoff
from assortium.problem.choices import is_price
from assortium.problem.products import VARIANT_MARK, Products, column_key


def with_prices(
    products: Products, model: ChoiceModel, names: Sequence[object]
) -> tuple[Products, ChoiceModel]:
    """With a further product for each name such as `tea@3.75` or `steel+large+17.5`.

    Any other name that is unknown stays so.
    """
    new = list(dict.fromkeys(str(name) for name in names if not _is_listed(products, name)))
    inner = model.model if isinstance(model, RankCutoff) else model
    if not (new and isinstance(inner, DesignLogit) and inner.names == products.names):
        for name in new:
            products = _with_row(products, model, name)
        return products, model
    design = inner.design
    combinations = [inner.levels_of(candidate) for candidate in range(len(products))]
    for name in new:
        design, levels = _with_level(design, inner.design, name)
        combinations += [levels] if levels else []
    added = dict.fromkeys(map(tuple, combinations))
    wider = inner.for_design(design.only(list(added)))
    if not isinstance(model, RankCutoff):
        return wider.candidates, wider
    model = copy.copy(model)
    model.model, model.names = wider, wider.names
    return wider.candidates, model


def _is_listed(products: Products, name: object) -> bool:
    try:
        products.position(name)
    except InputError:
        return False
    return True


def _revenue_at(price: float, prices: Floats, revenues: Floats) -> float:
    """On the line through the nearest two prices. With only one, the unit cost stays as it is."""
    prices, first = np.unique(prices, return_index=True)
    if len(prices) == 1:
        return float(revenues[0] + price - prices[0])
    return float(
        sum(revenues[first[at]] * weight for at, weight in neighbours(prices.tolist(), price))
    )


def _with_row(products: Products, model: ChoiceModel, name: str) -> Products:
    plain, _, text = name.rpartition(VARIANT_MARK)
    listed = products.variants.get(plain) or [at for at in [products.find(plain)] if at is not None]
    if (price := parse_number(text, ".")) is None or not listed:
        return products
    columns = list(filter(is_price, model.attributes))
    if len(columns := [each for each in columns if column_key(each) == "price"] or columns) != 1:
        raise InputError(
            f"{name!r} sets a price, but {model.source} has no one attribute that is the price; "
            "fit it with --attributes product,price"
        )
    rows, prices = np.array(listed), products.amounts(columns[0])
    nearest = rows[np.argmin(np.abs(prices[rows] - price))]
    wider = products._take(np.append(np.arange(len(products)), nearest), [*products.names, name])
    revenue = np.append(products.revenue, _revenue_at(price, prices[rows], products.revenue[rows]))
    old = wider.column(columns[0])
    others = {label: cells for label, cells in wider.columns.items() if cells is not old}
    plains = [*products.columns.get(PRODUCT, products.names), plain]
    changed = {columns[0]: np.append(prices, price), PRODUCT: plains, "revenue": revenue}
    return replace(wider, revenue=revenue, columns=others | changed)


def _with_level(design: Design, listed: Design, name: str) -> tuple[Design, list[int]]:
    """The level of each attribute that `name` has, if all but its price are `listed`."""
    parts, found = {part.strip() for part in name.split("+")}, {}
    for key, levels in listed.attributes.items():
        for place, level in enumerate(levels):
            if key not in found and level.written(key) in parts:
                found[key] = place
                parts.remove(level.written(key))
    lacking = [key for key in listed.attributes if key not in found]
    if not (len(lacking) == len(parts) == 1 and is_price(key := lacking[0])):
        return design, []
    if (price := _priced(key, listed.attributes[key], parts.pop())) is None:
        return design, []
    prices = list(dict.fromkeys([*design.attributes[key], price]))
    design = replace(design, attributes={**design.attributes, key: prices})
    return design, [found.get(each, prices.index(price)) for each in design.attributes]


def _priced(attribute: str, levels: Sequence[Level], text: str) -> Level | None:
    """The others are named by their price, or else all count one column so many times."""
    number = text.removeprefix(f"{attribute}=")
    by_times = len({level.columns for level in levels}) == 1 and levels[0].times != 1
    prices = [each.times if by_times else parse_number(each.name, ".") for each in levels]
    if (price := parse_number(number, ".")) is None or None in prices:
        return None
    revenue = _revenue_at(price, np.array(prices), np.array([each.revenue for each in levels]))
    columns, times = (levels[0].columns, price) if by_times else ((), 1.0)
    return Level(number, columns, times, revenue, shared=number != text)
