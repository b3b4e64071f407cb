"""Drawing logit rankings from the top, in time that follows their length.

The next option of a ranking is drawn from those that are left, in proportion to its attraction.
Options are sorted by falling utility, and a draw is among those from the best one left onward. One
that is already taken is drawn again. It weighs no more than that best one, so however unequal the
attractions are, few draws are lost.
"""

from typing import NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.compiled import kernel_in_place, kernel_step
from assortium.problem.rankings import Rankings

NO_PURCHASE = -2  # as an option; -1 is a product that cannot be offered
WIDEST_STEP = 80.0  # between sorted utilities; no draw of an exponential spans as much
FIRST_DRAWS = 17  # for each customer, before it is known how many they take


class SortedOptions(NamedTuple):
    """A row for each class, with its products and no purchase by falling utility."""

    option: Ints
    log_tail: Floats  # of the attraction of this option and all later ones

    @classmethod
    def of(cls, utilities: Floats, position: Ints) -> "SortedOptions":
        utilities = np.pad(utilities, ((0, 0), (0, 1)))
        order = np.argsort(-utilities, axis=1, kind="stable")
        ranked = np.take_along_axis(utilities, order, axis=1)
        steps = np.maximum(np.diff(ranked, axis=1, prepend=ranked[:, :1]), -WIDEST_STEP)
        log_tail = np.logaddexp.accumulate(steps.cumsum(axis=1)[:, ::-1], axis=1)[:, ::-1]
        return cls(np.append(position, NO_PURCHASE).astype(np.int32)[order], log_tail.copy())

    def rankings(self, rng: np.random.Generator, classes: Ints, cutoffs: Ints) -> Rankings:
        """A customer of each of `classes`, who considers at most their one of `cutoffs`."""
        lengths, items = np.zeros(len(classes), np.int64), []
        done, draws = 0, np.zeros(0)
        wanted = int(np.minimum(cutoffs + 1, FIRST_DRAWS).sum())
        while done < len(classes):  # a customer who ran out of draws goes through the same again
            draws = np.append(draws, rng.standard_exponential(wanted))
            room = np.zeros(self.option.shape[1], bool), np.empty(len(draws), np.int32)
            done, used, count = _rank(self, classes, cutoffs, done, draws, *room, lengths)
            items.append(room[1][:count])
            draws = draws[used:]
            wanted = max(len(draws), wanted * (len(classes) - done) // len(classes), 256)
        return Rankings.from_lengths(lengths, np.concatenate(items))


@kernel_step
def _last_at_least(falling: Floats, first: int, level: float) -> int:
    """By bisection without branches. `falling[first]` is at least `level`."""
    width = len(falling) - first
    while width > 1:
        half = width >> 1
        first += half * (falling[np.uint64(first + half)] >= level)
        width -= half
    return first


@kernel_in_place
def _rank(
    options: SortedOptions,
    classes: Ints,
    cutoffs: Ints,
    customer: int,
    draws: Floats,
    is_taken: Bools,
    items: Ints,
    lengths: Ints,
) -> tuple[int, int, int]:
    """Fill `items` and `lengths` from `customer` on, for as long as the exponential `draws` last.

    Returns the first customer who is not complete, and the draws and items of those before.
    """
    used = count = 0
    while customer < len(classes):
        option, log_tail = options.option[classes[customer]], options.log_tail[classes[customer]]
        best_left, draw, end = 0, used, count
        while end - count < cutoffs[customer]:
            if draw == len(draws):
                return customer, used, count
            place = _last_at_least(log_tail, best_left, log_tail[best_left] - draws[draw])
            draw += 1
            if option[place] == NO_PURCHASE:
                break
            if not is_taken[place]:
                is_taken[place], items[end], end = True, place, end + 1
                while is_taken[best_left]:
                    best_left += 1
        for entry in range(count, end):
            place = items[entry]
            is_taken[place], items[count] = False, option[place]
            lengths[customer] += option[place] >= 0
            count += option[place] >= 0
        customer, used = customer + 1, draw
    return customer, used, count


def load_kernels() -> None:
    one = np.zeros(1, np.int64)
    SortedOptions.of(np.zeros((1, 1)), one).rankings(np.random.default_rng(0), one, one + 1)
