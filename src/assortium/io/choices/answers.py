"""From cells to scores: ticks and points, positions, names, and amounts sold."""

import re

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.formats.cells import NO_ANSWER, flag
from assortium.formats.numbers import is_number
from assortium.formats.table import InputTable
from assortium.formats.text import column_key
from assortium.io.choices.columns import PLACE, holds_flags, merged
from assortium.io.choices.listing import Listing
from assortium.problem.choices import Levels

MISSING = "<NA>"  # stands for a cell that `--missing` lists
KEY_ADVICE = (
    "; if each respondent numbers their own tasks, give --column respondent=HEADING, and if "
    "several columns name a transaction, --column transaction=HEADING for each"
)
BEST, WORST = (re.compile(rf"\b({words})\b", re.I) for words in ("best|most", "worst|least"))
_NEITHER = {"neither", "shown", "seen", "notchosen"}


def mark(cell: str) -> int | None:
    """1 for a word for yes or best, -1 for worst, and 0 for no."""
    if (sign := bool(BEST.search(cell)) - bool(WORST.search(cell))) or column_key(cell) in _NEITHER:
        return sign
    return None if (said := flag(cell)) is None else int(said)


def codes_are_marks(table: InputTable) -> bool:
    """Whether `--codes` says what answers mean, and not what products are called."""
    meanings = table.spelling.codes.values()
    return bool(meanings) and all(mark(meaning) is not None for meaning in meanings)


def decoded(table: InputTable, column: int, cell: str, codes: bool = True) -> str:
    if not table.spelling.missing.isdisjoint(table.code_keys(column, cell)):
        return MISSING
    return (codes and table.meaning(column, cell)) or cell


def names(table: InputTable, column: int, required: bool = False) -> Levels:
    """A column of products' names, for which `--codes` may stand."""
    cells = Levels(*table.labels(column, required=required))
    if not (table.spelling.codes or table.spelling.missing):
        return cells
    codes = not codes_are_marks(table)
    if required:  # a product is never a missing answer
        known = [(codes and table.meaning(column, cell)) or cell for cell in cells.names]
    else:
        known = [cell and decoded(table, column, cell, codes) for cell in cells.names]
    return merged([Levels(cells.codes, known)])


def marks(table: InputTable, column: int, codes: bool = True) -> Floats:
    """Numbers, or words for 1, 0 and -1. NaN where there is no answer."""
    codes = codes and codes_are_marks(table)

    def number(column: int, cell: str) -> str:
        cell = decoded(table, column, cell, codes)
        if cell.lower() in NO_ANSWER or is_number(cell):
            return cell
        if (found := mark(cell)) is None:
            row = table.texts(column).index(cell)
            raise table.error(
                f"expected 0 or 1, not {cell!r}; --codes can say what it means", row, column
            )
        return str(found)

    plain = table.is_typed(column) and not (codes or table.spelling.missing)
    return (table if plain else table.recoded([column], number)).numbers(column, blank=np.nan)


def sales(table: InputTable, column: int, blank: float) -> Floats:
    """Counts or shares. NaN stands for no record."""
    values = table.without_missing([column]).numbers(column, blank=np.nan)
    return np.where(table.filled(column), values, blank)


def by_name(listing: Listing, column: int) -> Floats | None:
    """The scores, if every row holds the name of the product that its transaction chose."""
    table = listing.table
    if listing.product is None or holds_flags(table, column):
        return None
    codes, cells = names(table, column)
    known = {listing.options.no_purchase_name: -1, "": -1, MISSING: -2}
    known |= {name: code for code, name in enumerate(listing.product.names)}
    if not all(cell in known for cell in cells) or listing.varies(codes).any():
        return None
    named = np.array([known[cell] for cell in cells])[codes]
    chosen = named == listing.product.codes
    if (absent := (named >= 0) & ~listing.anywhere(chosen)).any():
        raise listing.fault("does not offer this product", absent, column)
    return np.where(named == -2, np.nan, chosen)


def by_position(listing: Listing, column: int) -> Floats:
    """The scores, from a place that stands on one row of its transaction or on all of them."""
    codes, cells = names(listing.table, column)
    leaving = np.array([cell == listing.options.no_purchase_name for cell in cells])[codes]
    place = np.zeros(len(listing))
    if not leaving.all():
        place[~leaving] = sales(listing.table.only(~leaving), column, blank=0.0)
    place[place == 0] = np.nan
    given, beyond = listing.highest(place), listing.sizes[listing.transaction] + 1
    if (odd := place < given).any():
        raise listing.fault(f"has two positions{KEY_ADVICE}", odd, column)
    if (odd := (place < 1) | (place > beyond) | (place % 1 > 0)).any():
        row = int(np.argmax(odd))
        cause = (
            f"has {beyond[row] - 1} rows, so {place[row]:g} is no position; if it means no "
            f"purchase, give --no-purchase {place[row]:g}, and if no answer, "
            f"--missing {place[row]:g}"
        )
        raise listing.fault(cause, row, column)
    return np.where(np.isnan(given) & ~listing.anywhere(leaving), np.nan, given == _places(listing))


def _places(listing: Listing) -> Ints:
    """From a column such as `concept` that numbers each transaction's rows, or else their order."""
    table, size = listing.table, listing.sizes[listing.transaction]
    for column, heading in enumerate(table.header):
        if PLACE.fullmatch(column_key(heading)):
            own = listing.amounts([column], np.arange(len(listing)))
            if ((own >= 1) & (own <= size)).all() and (
                listing.totals(own**2) == listing.totals(listing.places.astype(np.float64) ** 2)
            ).all():
                return own.astype(np.int64)
    return listing.places


def best_and_worst(listing: Listing, best: Floats, worst: Floats, column: int) -> Floats:
    """One set of scores. Either half may be unanswered, or both."""
    if (both := (best > 0) & (worst > 0)).any():
        raise listing.fault("has one option for both best and worst", both, column)
    return (best > 0) - (worst > 0).astype(np.float64)
