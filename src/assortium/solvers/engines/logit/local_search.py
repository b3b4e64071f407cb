"""Finding good assortments by adding, dropping and swapping products."""

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.compiled import as_int, kernel
from assortium.solvers.engines.logit.basket import fill_basket, marked, single_gains
from assortium.solvers.engines.logit.model import Model
from assortium.solvers.search.rows import IN, NONE, OUT, add_column, violation

LEAST_WORK, PASSES = 20_000_000, 200  # one search may take this much, or this many passes


@kernel
def _best_addition(model: Model, offered: Ints, gains: Floats) -> tuple[int, float, float]:
    """The product, or NONE, that best repairs the rules or, failing that, earns most.

    Also gives the violation and the value with it.
    """
    members, others = marked(offered, as_int(IN)), marked(offered, as_int(OUT))
    activity, none = np.zeros(len(model.rows.lower)), as_int(NONE)
    for i in members:
        add_column(model.rows, activity, as_int(i))
    basket, sales, linear = fill_basket(model, members)
    single_gains(model, basket, others, gains)
    best, least, best_gain = none, violation(model.rows, activity, none, none), 0.0
    for place, i in enumerate(others):
        if gains[place] > best_gain or least > 0:
            excess = violation(model.rows, activity, as_int(i), none)
            if excess < least or (excess == least and gains[place] > best_gain):
                best, least, best_gain = as_int(i), excess, gains[place]
    return best, least, sales + linear + best_gain


@kernel
def improve(model: Model, offered: Ints, stop: Ints) -> tuple[float, int]:
    """Add while that helps, and let each product in turn give up its place, until nothing changes.

    `offered` holds IN and OUT. Gives its value, -inf if it breaks a rule, and the work.
    """
    count, gains = len(offered), np.empty(len(offered))
    least, value, work = np.inf, -np.inf, 0
    turn, idle = count, 0  # turn `count` drops nothing
    while idle <= count and work < max(LEAST_WORK, PASSES * len(model.utility)) and not stop[0]:
        improved = False
        if turn == count or offered[turn] == IN:
            if turn < count:
                offered[turn] = OUT
            added, excess, new = _best_addition(model, offered, gains)
            work += len(model.utility) + 10 * count
            improved = excess < least or (excess == least and new > value + 1e-12 * abs(value))
            if improved:
                least, value = excess, new
                if added != NONE:
                    offered[added] = IN
            elif turn < count:
                offered[turn] = IN
        idle = 0 if improved else idle + 1
        if not (improved and turn == count):
            turn = (turn + 1) % (count + 1)
    return value if least == 0 else -np.inf, work
