"""Signs that a table is not what it was taken for. Each check gives its warning, or nothing."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from shlex import quote

import numpy as np

from assortium.arrays import Floats
from assortium.errors import listed
from assortium.formats.cells import flag
from assortium.formats.numbers import is_number, spell
from assortium.formats.surveys import question_code
from assortium.formats.table import InputTable
from assortium.formats.text import column_key
from assortium.io.answers import BEST, NEGATIVE, WORST, best_worst_advice
from assortium.io.items import WEIGHT_LIKE, Items

RANK_LIKE = 0.8  # the share of rows that must look like ranks for a warning
WIDEST_RANGE = 15.0  # of an attribute's logit utilities, on average: odds of millions to one
_NO_ANSWER_CODES = (8, 9, 77, 88, 97, 98, 99, 777, 888, 997, 998, 999, 9998, 9999)
_CATCH_ALL = re.compile(r"others?\b( ?[(:].*)?|do(n.?t| not) know|not sure|anchor", re.IGNORECASE)


@dataclass(frozen=True)
class Answers:
    """A table as it was read: a row for each customer, and NaN where there is no answer."""

    kind: str  # ranks, utilities or partworths
    table: InputTable
    columns: list[int]
    names: tuple[str, ...]
    values: Floats
    headings: list[str]  # of all the table's columns, with their questions
    is_guessed: bool = False  # nobody said which columns are the products
    is_unscaled_logit: bool = False
    attributes: tuple[Floats, ...] = ()  # for each, respondents by levels

    @classmethod
    def of(cls, kind: str, items: Items, values: Floats) -> "Answers":
        names = items.products.names
        return cls(
            kind, items.table, items.columns, names, values, items.headings, items.is_guessed
        )

    @cached_property
    def given(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    @cached_property
    def points(self) -> list[float]:
        """The distinct answers, if they are whole numbers as on a scale."""
        is_whole = all((part == np.round(part)).all() for part in (self.given[:100], self.given))
        return np.unique(self.given).tolist() if is_whole else []


def best_and_worst(answers: Answers) -> str | None:
    """Every row that has answers has one 1 and one 2, under a question about the best and worst."""
    if len(answers.names) < 3:
        return None
    wording = answers.headings[answers.columns[0]]
    best, worst = BEST.search(wording), WORST.search(wording)
    if not (best and worst and {1, 2} <= set(answers.points) <= {0, 1, 2}):
        return None
    if any(((answers.values == code).sum(axis=1) > 1).any() for code in (1, 2)):
        return None
    codes = "1=best,2=worst" if best.start() < worst.start() else "1=worst,2=best"
    return (
        "this looks like a best-worst (MaxDiff) question, whose worst item would count as a "
        f"favourite; {best_worst_advice(answers.table, codes)}, if those are its codes"
    )


def is_one_or_two(answers: Answers) -> bool:
    points = {point for point in answers.points if abs(point) not in _NO_ANSWER_CODES}
    if answers.table.spelling.codes or points - {1} != {2}:
        return False
    return any(((answers.values == code).sum(axis=1) > 1).any() for code in (1, 2))


def yes_and_no_codes(answers: Answers) -> str | None:
    if not is_one_or_two(answers):
        return None
    return (
        "every answer is 1 or 2, and both count as a yes, or else only the 2; if 1 is yes and 2 is "
        f"no, give {'--utilities with ' * (answers.kind == 'ranks')}--codes 1=yes,2=no"
    )


def codes_for_no_answer(answers: Answers) -> str | None:
    """Numbers such as 9 or -99, which stand apart from a scale."""
    given = np.array(answers.points) if answers.points else answers.given
    is_code = np.abs(given) >= min(_NO_ANSWER_CODES)
    is_code[is_code] = np.isin(np.abs(given[is_code]), _NO_ANSWER_CODES)
    if is_code.all() or not is_code.any():
        return None
    rest, codes = given[~is_code], np.unique(given[is_code]).tolist()
    is_scale, top = answers.points and rest.min() >= 0, np.abs(rest).max()
    top += 1 if top == 7 and 8 in codes else 0  # a scale of 1 to 9 or so
    odd = [
        spell(code)
        for code in codes
        if (abs(code) > 3 * top if abs(code) > 9 else is_scale and (code < 0 or code > top + 1))
    ]
    if not odd:
        return None
    return (
        f"the answers run from {rest.min():g} to {rest.max():g}, but for {', '.join(odd)}; if "
        f"that stands for no answer, give --missing {','.join(odd)}"
    )


def scale_from_the_top(answers: Answers) -> str | None:
    """In many surveys 1 is `Definitely would`, and here more is better."""
    table = answers.table
    if table.spelling.codes or len(points := answers.points) < 2:
        return None
    labels: dict[float, str] = {}
    for place, column in enumerate(answers.columns[:20]):
        stored = table.sheet.codebook.stored.get(column, {})
        labels |= {float(code): label for label, code in stored.items() if is_number(code)}
        if not (stored or table.is_numeric(column)):
            labels |= zip(answers.values[:, place].tolist(), table.texts(column), strict=True)
    low, high = labels.get(points[0], ""), labels.get(points[-1], "")
    if points[0] < 1 or not NEGATIVE.search(high) or NEGATIVE.search(low):
        return None
    turned = ",".join(f"{point:g}={points[0] + points[-1] - point:g}" for point in points)
    return f"{points[-1]:g} is {high!r}, but the highest counts as best; give --codes {turned}"


def columns_beside_a_question(answers: Answers) -> str | None:
    """Q5_1, Q5_2 and so on are the items of one question, so other columns are not."""
    if not answers.is_guessed:
        return None
    stems = [question_code(name) for name in answers.names]
    sizes = Counter(stem for stem, name in zip(stems, answers.names, strict=True) if stem != name)
    firsts = {
        stem for stem, name in zip(stems, answers.names, strict=True) if re.search(r"\D1$", name)
    }
    grids = [
        stem
        for stem, size in sizes.most_common()
        if size > 1 and (stem in firsts or stem[-1:].isdigit())
    ]
    if not grids or sizes[grids[0]] == len(stems):
        return None
    first = answers.names[stems.index(grids[0])]
    pattern = re.sub(r"(\d+|[a-z]|\w+\])$", "*", first)
    others = [name for stem, name in zip(stems, answers.names, strict=True) if stem != grids[0]]
    return (
        f"taking {listed(others)} as products, beside the items of {grids[0]}; if only those are "
        f"products, give --items {quote(pattern)}"
    )


def unlike_columns(answers: Answers) -> str | None:
    """With no list of products to go by, an age or a serial number would pass for one."""
    if not answers.is_guessed or codes_for_no_answer(answers) or columns_beside_a_question(answers):
        return None
    known = np.nan_to_num(answers.values)
    if answers.kind == "ranks":
        known = np.maximum(known, len(answers.names))
    whole, highest = (known == np.round(known)).all(axis=0), known.max(axis=0)
    odd = (np.diff(known, axis=0) == 1).all(axis=0) & (len(known) > 3)
    if 2 * whole.sum() > len(whole):  # a scale, which all the products should share
        usual = np.sort(highest)[(len(highest) - 1) // 2]
        odd |= ~whole | (highest > (1 if usual <= 1 else 2 * usual))
    odd |= [bool(WEIGHT_LIKE.fullmatch(column_key(name))) for name in answers.names]
    if not (names := [name for name, is_odd in zip(answers.names, odd, strict=True) if is_odd]):
        return None
    return (
        f"taking {listed(names)} as products, though they look unlike the others; if they are "
        f"not, give {_leaving_out(names)}, or --column weight=HEADING"
    )


def one_product(answers: Answers) -> str | None:
    """Beside columns of words, a lone column of numbers is more likely an age."""
    table = answers.table
    others = (at for at in range(len(table.header)) if at not in answers.columns)
    worded = (
        [
            at
            for at in others
            if not (table.is_label(at) or table.is_numeric(at)) and table.sample(at)
        ]
        if answers.is_guessed and len(answers.names) == 1
        else []
    )
    if not worded:
        return None
    return (
        f"taking {answers.names[0]!r} as the only product; name the answers' columns, as in "
        f"--items {quote(table.header[worded[-1]])}"
    )


def catch_all_items(answers: Answers) -> str | None:
    names = [name for name in answers.names if _CATCH_ALL.fullmatch(name)]
    if not (names and answers.is_guessed):
        return None
    if anchors := [name for name in names if name.lower() == "anchor"]:
        return (
            f"taking {anchors[0]!r} as a product; if it is the utility of no purchase, give "
            f"--column none={anchors[0]}"
        )
    return f"taking {listed(names)} as products; to leave them out, give {_leaving_out(names)}"


def _leaving_out(names: list[str]) -> str:
    return " ".join(f"--items {quote('!' + name)}" for name in names[:8])


def unfinished_responses(answers: Answers) -> str | None:
    table, skipped = answers.table, np.isnan(answers.values).all(axis=1)
    keys = list(map(column_key, table.heading.above or table.header))
    if "finished" not in keys or not skipped.any():
        return None
    codes, cells = table.labels(keys.index("finished"), required=False)
    count = (skipped & np.array([flag(cell) is False for cell in cells])[codes]).sum()
    if not count:
        return None
    return (
        f"{count:,} of {len(table):,} responses are unfinished and have no answer here, and count "
        "as buying nothing; delete the rows of those who never saw the question"
    )


def skipped_rankings(answers: Answers) -> str | None:
    if not (skipped := int(np.isnan(answers.values).all(axis=1).sum())):
        return None
    return (
        f"{skipped:,} of {len(answers.table):,} customers rank no product, and count as buying "
        "nothing; delete the rows of any who never saw the question"
    )


def ranks_past_the_last(answers: Answers) -> str | None:
    highest, columns = answers.given.max(initial=0), len(answers.table.header)
    if highest <= columns:
        return None
    return (
        f"there are ranks up to {highest:g}, but only {columns} columns; if that means 'would not "
        f"buy', give --missing {highest:g}, or if these are scores, give them as --utilities"
    )


def is_tick_like(answers: Answers) -> bool:
    """Whether the answers are ticks, but for codes that a check will point out."""
    points = {point for point in answers.points if point > -min(_NO_ANSWER_CODES)}
    return is_one_or_two(answers) or not len(answers.given) or (bool(points) and points <= {0, 1})


def skipped_answers(answers: Answers) -> str | None:
    missing = np.isnan(answers.values)
    if not missing.any() or answers.table.spelling.missing or set(answers.points) == {1}:
        return None  # among ticks with no 0, empty is how it says no
    return (
        f"{missing.sum():,} of {missing.size:,} answers are missing, and count as 'would not "
        "buy'; delete the rows of any customers who never saw the question"
    )


def ranks_as_utilities(answers: Answers) -> str | None:
    """Whole numbers from 1, which most customers do not repeat."""
    values, given, most = answers.values, answers.given, len(answers.table.header)
    if not len(given) or given.min() != 1 or not 1 < given.max() <= most or (2 * given % 1).any():
        return None
    ordered = np.sort(values, axis=1)
    distinct = ~(ordered[:, 1:] == ordered[:, :-1]).any(axis=1)
    # Ranks with ties are still ranks if they have the sum of 1, 2, 3, ...
    counts = (~np.isnan(values)).sum(axis=1)
    summed = np.nansum(values, axis=1) == counts * (counts + 1) / 2
    if (distinct | summed).mean() < RANK_LIKE or is_one_or_two(answers):
        return None
    return (
        "these look like ranks, but as utilities the highest is best; if 1 is best, give the "
        "table as --ranks"
    )


def shares_as_utilities(answers: Answers) -> str | None:
    if not answers.is_unscaled_logit or not (answers.values > 0).all():
        return None
    sums = answers.values.sum(axis=1)
    if not any(np.allclose(sums, total, rtol=0.005) for total in (1, 100)):
        return None
    return (
        f"each row sums to {sums[0]:.0f}, so these are shares or rescaled scores, and logit choice "
        "needs utilities; export the raw scores, or give their logarithms"
    )


def rescaled_utilities(answers: Answers) -> str | None:
    """Zero-centred differences give an attribute a range of 100, on average."""
    if not answers.is_unscaled_logit:
        return None
    parts = answers.attributes or (np.nan_to_num(answers.values),)
    ranges = [np.ptp(part, axis=1) for part in parts if part.shape[1] > 1]
    usual = float(np.median(np.mean(ranges, axis=0))) if ranges else 0.0
    if usual <= WIDEST_RANGE * (1 if answers.attributes else 3):
        return None
    return (
        f"the utilities have a range of about {usual:.0f}, so they look rescaled, and logit choice "
        "is then all but first choice; export the raw utilities, or give --scale, such as "
        f"--scale {3 / usual:.1g}, tuned until the shares match those that you know"
    )


_GRIDS = ("ranks", "utilities")
# Each check, and the kinds of table that it is for.
CHECKS: list[tuple[Callable[[Answers], str | None], tuple[str, ...]]] = [
    (best_and_worst, _GRIDS),
    (yes_and_no_codes, _GRIDS),
    (codes_for_no_answer, ("utilities",)),
    (scale_from_the_top, ("utilities",)),
    (columns_beside_a_question, _GRIDS),
    (unlike_columns, _GRIDS),
    (one_product, _GRIDS),
    (catch_all_items, _GRIDS),
    (unfinished_responses, ("utilities",)),
    (skipped_rankings, ("ranks",)),
    (ranks_past_the_last, ("ranks",)),
    (skipped_answers, ("utilities",)),
    (ranks_as_utilities, ("utilities",)),
    (shares_as_utilities, ("utilities",)),
    (rescaled_utilities, ("utilities", "partworths")),
]


def run_checks(answers: Answers) -> None:
    for check, kinds in CHECKS:
        if answers.kind in kinds and (warning := check(answers)):
            answers.table.warn(warning)
