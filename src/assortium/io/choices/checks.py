"""Signs that a file of choices does not mean what it is taken for.

A check gives a warning, raises to refuse the file, or gives None. Each names the way out.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from assortium.arrays import Floats, Ints
from assortium.errors import listed
from assortium.formats.text import respelling
from assortium.io.choices import columns, shelves
from assortium.io.choices.answers import KEY_ADVICE, codes_are_marks
from assortium.io.choices.building import ROUNDING, choices_of
from assortium.io.choices.listing import Listing
from assortium.io.choices.tasks import empty_rows, holds_points
from assortium.models.attributes import CONSTANT, PRODUCT
from assortium.problem.choices import Choices, Levels, is_price

BASKET = 20  # units; one customer seldom takes more
MOST_LEVELS = 12  # of an attribute in a survey
MOST_COMPARED = 20_000  # transactions; so many are named by a machine
SURE_SALES = 25  # where this many are expected, none at all is no accident
_STORE = re.compile(r"store|shop|outlet|branch|site|location|region|market|city", re.IGNORECASE)


@dataclass(frozen=True)
class Reading:
    """Checks of the answers come first in the list, and leave `choices` unbuilt."""

    listing: Listing

    @cached_property
    def choices(self) -> Choices:
        return choices_of(self.listing)

    @cached_property
    def scores(self) -> Floats:
        return np.nan_to_num(self.listing.scores)

    @cached_property
    def totals(self) -> Floats:
        """Of the transactions that have any."""
        totals = self.listing.totals(self.scores)
        return totals[totals > 0]

    @cached_property
    def has_points(self) -> bool:
        return holds_points(self.listing) and bool((self.scores > 1).any())

    @property
    def heading(self) -> str:
        """Of the answers, as `--column` takes it."""
        heading = self.listing.heading
        return heading if re.fullmatch(r"[\w.-]+", heading) else repr(heading)

    @property
    def spare(self) -> list[int]:
        """The columns that nothing reads."""
        return [at for at in range(len(self.listing.table.header)) if at not in self.listing.used]

    def times_each(self, score: float) -> Floats:
        """How often each answered transaction holds this score."""
        listing = self.listing
        return listing.totals(self.scores == score)[listing.totals(self.scores != 0) > 0]


def negative_amount(reading: Reading) -> None:
    listing = reading.listing
    if listing.role == "chosen":
        is_best_worst = np.isin(reading.scores, (-1, 0, 1)).all()
        odd = (reading.scores < 0) & ~is_best_worst
    else:
        odd = (reading.scores < 0) & (listing.role != "count" or not listing.options.shelf)
    if odd.any():
        amount = f"{reading.scores[np.argmax(odd)]:g}"
        what = "points" if listing.role == "chosen" else listing.role
        cause = f"the {what} {amount} is negative; if it means no answer, give --missing {amount}"
        raise listing.table.error(cause, int(np.argmax(odd)), listing.column)


def positions_as_points(reading: Reading) -> None:
    """One small number for each task, always on its first row or on all of them."""
    listing, scores = reading.listing, reading.scores
    if not reading.has_points or listing.slot is not None or listing.sizes.max() < 2:
        return
    one_each = not scores[listing.places > 1].any() or not listing.varies(scores).any()
    within = scores <= listing.sizes[listing.transaction] + 1
    if one_each and not (scores % 1).any() and 2 * within[scores > 0].sum() > (scores > 0).sum():
        raise listing.table.error(
            "these look like the place of the chosen row in its task; if so, give --column "
            f"position={reading.heading}",
            column=listing.column,
        )


def codes_as_points(reading: Reading) -> None:
    """Only 1 and 2: either one of each in a task, or one of either and no 0."""
    if not reading.has_points or not np.isin(reading.scores, (0, 1, 2)).all():
        return
    ones, twos = ((reading.times_each(score) == 1).mean() for score in (1, 2))
    if not (reading.listing.scores == 0).any() and not np.isnan(reading.listing.scores).any():
        if max(ones, twos) < 0.5 or reading.listing.sizes.min() < 2:
            return
        codes = "1=yes,2=no" if ones >= twos else "2=yes,1=no"
    elif min(ones, twos) > 0.9:
        codes = "1=best,2=worst or --codes 2=best,1=worst"
    else:
        return
    cause = f"1 and 2 look like codes, not points; say what they mean, as in --codes {codes}"
    raise reading.listing.table.error(cause, column=reading.listing.column)


def ranks_as_points(reading: Reading) -> None:
    """Each task holds 1, 2 and so on, once each."""
    listing, scores = reading.listing, reading.scores
    if not reading.has_points or len(reading.totals) < 2:
        return
    ranked = listing.totals(scores > 0)
    as_ranks = (listing.totals(scores) == ranked * (ranked + 1) / 2) & (
        listing.totals(scores**2) == ranked * (ranked + 1) * (2 * ranked + 1) / 6
    )
    if as_ranks.all() and (ranked[ranked > 0] > 1).mean() > 0.9:
        cause = f"these look like ranks; if 1 is the best, give --column rank={reading.heading}"
        raise listing.table.error(cause, column=listing.column)


def second_choice(reading: Reading) -> None:
    listing = reading.listing
    if listing.role != "chosen" or listing.times is not None or holds_points(listing):
        return
    units = f", and if several products were bought, --column count={reading.heading}"
    coded = "; if -1 means not chosen, give --codes 1=yes,-1=no, and if no answer, --missing -1"
    for score, cause in (1, f"a second choice{KEY_ADVICE}{units}"), (-1, f"a second worst{coded}"):
        rows = np.flatnonzero(reading.scores == score)
        if (again := columns.first_repeat(listing.transaction[rows])) is not None:
            raise listing.fault(f"has {cause}", int(rows[again]))


def product_again(reading: Reading) -> str | None:
    """Several shelves taken for one. With other attributes, a survey may show a brand twice."""
    listing = reading.listing
    if listing.product is None or listing.options.shelf:
        return None
    rows, is_sales = np.flatnonzero(listing.offers), listing.role in ("count", "share")
    bare = not listing.attributes.keys() - {PRODUCT}
    parts = [listing.transaction[rows], listing.product.codes[rows]]
    if not (bare or is_sales) or columns.first_repeat(*parts) is None:
        return None
    levels = (listing.values(name, rows) for name in listing.attributes.keys() - {PRODUCT})
    parts += [each.codes for each in levels if isinstance(each, Levels)]
    if (again := columns.first_repeat(*parts)) is None:
        return None
    name = listing.product.names[listing.product.codes[rows[again]]]
    advice = (is_sales and _keys_that_part(reading, rows, parts)) or KEY_ADVICE
    advice += "; for the lines of a till, give --shelf all" * is_sales
    error = listing.fault(
        f"offers {name!r} twice{advice}", int(rows[again]), listing.roles.get(PRODUCT)
    )
    if bare or not listing.key:
        raise error
    return str(error).removeprefix(f"{listing.table.source}, ")


def _keys_that_part(reading: Reading, rows: Ints, parts: list[Ints]) -> str | None:
    """Advice that names the columns under which each product is listed once, if some are."""
    table, found = reading.listing.table.only(rows), list(reading.listing.key)
    spare = [(table.labels(column, required=False), column) for column in reading.spare]
    distinct = int(columns.key_codes(parts).max())
    for (codes, _), column in sorted(spare, key=lambda each: len(each[0].names)):
        # Unlike a second price or a revenue, a period holds several products.
        shared = len(table.labels(column, required=False).names) < len(rows)
        if shared and (more := int(columns.key_codes([*parts, codes]).max())) > distinct:
            parts, distinct = [*parts, codes], more
            found.append(column)
    if distinct < len(rows) - 1:
        return None
    headings = [table.header[column] for column in found]
    store = next(filter(_STORE.search, headings), None) if len(found) > 1 else None
    options = (
        f"--column {'store' if each == store else 'transaction'}={each}" for each in headings
    )
    return f"; if these name a shelf, give {' '.join(options)}"


def shares_beyond_all(reading: Reading) -> str | None:
    listing = reading.listing
    if listing.role != "share" or not (reading.totals > 1 + ROUNDING).any():
        return None
    totals = listing.totals(reading.scores)[listing.transaction]
    if reading.scores.max() <= 1 or totals.max() > 100 * (1 + ROUNDING):
        cause = f"has shares that add up to {totals.max():g}{KEY_ADVICE}"
        raise listing.fault(cause, int(np.argmax(totals)))
    return "taking the shares for percentages; if they are not, write them as fractions of 1"


def shares_as_amounts(reading: Reading) -> str | None:
    listing, totals = reading.listing, reading.totals
    if listing.role not in ("count", "chosen") or listing.nothing is not None or not len(totals):
        return None
    whole = 100 if "share" in reading.heading.lower() and totals.max() > 1 + ROUNDING else 1
    if totals.max() > whole * (1 + ROUNDING) or totals.min() > whole * (1 - ROUNDING):
        return None
    return (
        f"no transaction adds up to more than {whole}, so these look like market shares, and "
        f"those who bought nothing are lost; if so, give --column share={reading.heading}"
    )


def sales_as_points(reading: Reading) -> str | None:
    totals = reading.totals
    if not reading.has_points or np.ptp(totals) <= 0.05 * totals.max():
        return None
    if np.median(totals) > BASKET and reading.listing.respondent is None:
        return (
            "each transaction counts as one choice, split in proportion; if these are the sales to "
            f"many customers, give --column count={reading.heading}"
        )
    if reading.scores[reading.listing.offers].all():
        return (
            "no score is 0 and their totals differ, as with ratings, but each transaction counts "
            "as one choice split in proportion; if they are ratings, mark only the highest, with 1"
        )
    return None


def respondents_merged(reading: Reading) -> str | None:
    """Points hide the second choice that would show tasks of several people taken for one."""
    listing = reading.listing
    if not reading.has_points or listing.respondent is not None or listing.slot is not None:
        return None
    for column in filter(listing.table.is_label, reading.spare):
        codes = listing.table.labels(column, required=False).codes
        if listing.varies(codes).any() and columns.first_repeat(listing.transaction, codes):
            heading = listing.table.header[column]
            return (
                f"a transaction holds rows of more than one {heading!r}; if each numbers their own "
                f"tasks, give --column respondent={heading}"
            )
    return None


def baskets_as_counts(reading: Reading) -> str | None:
    listing = reading.listing
    empty = len(listing.sizes) - len(reading.totals)
    if listing.role != "count" or listing.nothing is not None or not 0 < empty < len(listing.sizes):
        return None
    if np.median(reading.totals) > BASKET or listing.options.shelf:
        return None
    return (
        f"{empty:,} of {len(listing.sizes):,} transactions sold nothing, and as counts they say "
        f"nothing; if each is one customer's visit, give --column chosen={reading.heading}"
    )


def only_sales_listed(reading: Reading) -> str | None:
    """Where ones are common, zeros would be too."""
    listing, scores = reading.listing, reading.scores[reading.listing.offers]
    if listing.product is None or listing.options.shelf or listing.role not in ("count", "chosen"):
        return None
    whole = len(listing) >= len(listing.sizes) * len(listing.product.names)
    if whole or not len(scores) or not scores.all() or (scores <= 2).mean() < 0.1:
        return None
    return (
        "no transaction lists a product that did not sell, so each is taken to have offered only "
        "what it sold; if every product was on offer, give --shelf all"
    )


def sold_out(reading: Reading) -> str | None:
    """A product that sells well, and in some period not at all."""
    listing, scores = reading.listing, reading.scores
    if listing.role != "count" or listing.product is None:
        return None
    (codes, names), offers = listing.product, listing.offers
    sales = listing.totals(scores)[listing.transaction] * offers
    share = np.bincount(codes, scores) / np.maximum(np.bincount(codes, sales), 1e-300)
    if not (odd := (scores == 0) & (share[codes] * sales > SURE_SALES)).any():
        return None
    row = int(np.argmax(odd))
    return (
        f"{names[codes[row]]!r} sells nothing at {listing.table.place(row)}, where about "
        f"{share[codes[row]] * sales[row]:,.0f} would be usual ({odd.sum():,} such rows); if it "
        "was not stocked, delete those rows, or give them 0 in a column 'available'"
    )


def sold_for_nothing(reading: Reading) -> str | None:
    listing = reading.listing
    if listing.role not in ("count", "share") or listing.product is None:
        return None
    if (source := shelves.prices(listing)) is None:
        return None
    (codes, names), price = listing.product, listing.amounts(source, np.arange(len(listing)))
    priced = np.bincount(codes, price > 0)[codes] > np.bincount(codes)[codes] / 2
    if (price < 0).any() or not (odd := listing.offers & priced & (price == 0)).any():
        return None
    row = int(np.argmax(odd))
    return (
        f"{names[codes[row]]!r} sells at a price of 0 at {listing.table.place(row)}, which counts "
        "as given away; if its price was not recorded, fill it in"
    )


def product_called_none(reading: Reading) -> str | None:
    listing = reading.listing
    if listing.product is None or listing.nothing is not None:
        return None
    odd = next(filter(columns.sounds_like_nothing, listing.product.names), None)
    return odd and f"taking {odd!r} for a product; if it is none, give --no-purchase {odd!r}"


def product_without_attributes(reading: Reading) -> str | None:
    """A concept that has a name, but 0 for all of several attributes wherever it is shown."""
    listing = reading.listing
    if listing.product is None or listing.nothing is not None or listing.role != "chosen":
        return None
    if (
        len(listing.attributes.keys() - {PRODUCT, CONSTANT}) < 2
        or not (empty := empty_rows(listing)).any()
    ):
        return None
    codes, names = listing.product
    odd = np.unique(codes[empty])
    if len(odd) > 1 or ((codes == odd[0]) & listing.offers & ~empty).any():
        return None
    name = names[odd[0]]
    if columns.sounds_like_nothing(name):  # the check above has said so
        return None
    return (
        f"taking {name!r} for a product, though all its attributes are 0; if it is none, give "
        f"--no-purchase {name!r}"
    )


def attribute_called_none(reading: Reading) -> str | None:
    if reading.listing.nothing is not None:
        return None
    odd = next(filter(columns.sounds_like_nothing, reading.listing.attributes), None)
    return odd and (
        f"taking {odd!r} for an attribute of products; if it marks no purchase, give "
        f"--column none={odd} and put {CONSTANT!r} in its place in --attributes"
    )


def codes_unused(reading: Reading) -> str | None:
    table, product = reading.listing.table, reading.listing.product
    meanings = set(table.spelling.codes.values())
    if not meanings or codes_are_marks(table) or (product and meanings & {*product.names}):
        return None
    return (
        "--codes names no product in the data; it explains products and answers, so for the "
        "levels of an attribute give --categorical"
    )


def dual_response_on_one_row(reading: Reading) -> str | None:
    """The rows that a column marks as no purchase have levels, as only products do."""
    listing = reading.listing
    if "none" not in listing.roles or listing.nothing is None or listing.role != "chosen":
        return None
    rows = np.flatnonzero(listing.nothing)
    if listing.totals(listing.nothing).all() or len(rows) < 2:
        return None
    names = listing.attributes.keys() - {PRODUCT, CONSTANT}
    amounts = [
        np.nan_to_num(listing.amounts(listing.attributes[name], rows), posinf=1) for name in names
    ]
    if len(amounts) < 2 or not all(each.any() for each in amounts):
        return None
    return (
        f"taking {listing.table.place(rows[0])} and its like for no purchase, though they describe "
        "a product; if the mark answers 'would you buy it?', repeat it on every row of the task"
    )


def nothing_chosen(reading: Reading) -> None:
    choices = reading.choices
    if not (choices.amounts[choices.outcomes.offer >= 0] > 0).any():
        raise reading.listing.table.error("no product is ever chosen, so there is nothing to fit")


def constant_varies(reading: Reading) -> None:
    constant = reading.choices.attributes.get(CONSTANT, np.ones(1))
    if isinstance(constant, Levels) or (constant != 1).any():
        cause = f"{CONSTANT!r} stands for a column of ones; rename the one that is not"
        raise reading.listing.table.error(cause)


def levels_as_amounts(reading: Reading) -> str | None:
    """A survey's attribute that runs 1, 2, 3. A price does so too where all the others do."""
    if reading.listing.role in ("count", "share"):
        return None
    numbers = {
        n: own for n, own in reading.choices.attributes.items() if not isinstance(own, Levels)
    }
    coded = [
        name
        for name, own in numbers.items()
        if own.min() == 1 and 3 <= own.max() <= MOST_LEVELS
        if np.array_equal(np.unique(own), np.arange(1, own.max() + 1))
    ]
    if all(map(is_price, coded)):
        return None
    names = ",".join([*reading.listing.options.categorical_names, *coded])
    return (
        f"taking the 1, 2, 3 of {listed(coded)} for amounts; if they only number the levels, "
        f"give --categorical {names}"
    )


def names_respelled(reading: Reading) -> str | None:
    choices, listing = reading.choices, reading.listing
    named = {PRODUCT: choices.product, **choices.attributes}
    if len(listing.sizes) <= MOST_COMPARED:
        firsts = listing.table.only(listing.first_rows)
        for column in [
            *listing.key,
            *(at for role, at in listing.roles.items() if role == "store"),
        ]:
            named[listing.table.header[column]] = Levels(*firsts.labels(column, required=False))
    for what, values in named.items():
        if isinstance(values, Levels) and (pair := respelling(values.names)):
            return (
                f"taking {pair[0]!r} and {pair[1]!r} for two kinds of {what}; "
                "if they are one, spell them alike"
            )
    return None


def numbers_unused(reading: Reading) -> None:
    table = reading.listing.table
    kept = (at for at in reading.spare if columns.is_bookkeeping(table.header[at]))
    advice = "give those that matter in --attributes, or as --column ROLE=HEADING"
    table.note_unused([*reading.listing.used, *kept], advice)


CHECKS: tuple[Callable[[Reading], str | None], ...] = (
    negative_amount,
    positions_as_points,
    codes_as_points,
    ranks_as_points,
    second_choice,
    product_again,
    shares_beyond_all,
    shares_as_amounts,
    respondents_merged,
    sales_as_points,
    baskets_as_counts,
    only_sales_listed,
    sold_out,
    sold_for_nothing,
    product_called_none,
    product_without_attributes,
    attribute_called_none,
    codes_unused,
    dual_response_on_one_row,
    nothing_chosen,
    constant_varies,
    levels_as_amounts,
    names_respelled,
    numbers_unused,
)
