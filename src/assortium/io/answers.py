"""From the cells of a grid of answers to numbers: ticks, ratings in words, and codes."""

import re
from collections import Counter
from collections.abc import Iterable
from shlex import quote

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError
from assortium.formats.cells import FLAGS, NO_ANSWER, flag
from assortium.formats.datasets import NON_RESPONSE
from assortium.formats.numbers import is_number
from assortium.formats.table import InputTable
from assortium.formats.text import column_key
from assortium.io.questions import numbered_alike

MOST_POINTS = 13  # of a rating scale: 0 to 10, and two ways not to answer
BEST = re.compile(r"\b(best|most)\b", re.IGNORECASE)
WORST = re.compile(r"\b(worst|least)\b", re.IGNORECASE)
NEGATIVE = re.compile(
    r"\b(no|not|never|unlikely|dis[a-z]+|poor|bad|hate)\b|n['’]t\b", re.IGNORECASE
)
_NOT = re.compile(r"\bnot? ", re.IGNORECASE)


def best_worst_advice(table: InputTable, codes: str) -> str:
    path = quote(table.source.partition(", sheet ")[0])
    given = f" --codes {quote(codes)}" if codes else ""
    return f"fit it first: assortium fit --transactions {path}{given}"


def is_ticked_in_words(table: InputTable, column: int, name: str | None = None) -> bool:
    own, cells = column_key(name or table.header[column]), table.sample(column)
    answers = [cell for cell in cells if not NON_RESPONSE.fullmatch(cell)]
    return bool(answers) and all(
        cell.lower() in FLAGS or column_key(cell.removeprefix("NO TO: ")) == own for cell in answers
    )


def worded_grid(table: InputTable, columns: list[int]) -> list[int]:
    """The columns of words that draw on one small set of answers, or are numbered alike."""
    words = {column: set(table.sample(column)) for column in columns}
    uses = Counter(word for each in words.values() if len(each) <= MOST_POINTS for word in each)
    few = [column for column, each in words.items() if 0 < len(each) <= MOST_POINTS]
    numbered = {column for group in numbered_alike(table, few) for column in group}
    found = [
        column
        for column, each in words.items()
        if 2 * sum(uses[word] > 1 for word in each) >= len(each) > 0 or column in numbered
    ]
    return found if len(found) > 1 else []


def decoded(table: InputTable, columns: list[int]) -> InputTable:
    """With `--missing` and `--codes` applied to the columns."""
    table = table.without_missing(columns)
    if not (meanings := table.spelling.codes.values()):
        return table
    if any(map(BEST.fullmatch, meanings)) and any(map(WORST.fullmatch, meanings)):
        codes = ",".join(map("=".join, table.spelling.codes.items()))
        raise table.error(f"best and worst are choices; {best_worst_advice(table, codes)}")
    for meaning in meanings:
        if flag(meaning) is None and not is_number(meaning):
            raise table.error(f"--codes: here a code means yes, no or a number, not {meaning!r}")

    def number(column: int, cell: str) -> str:
        meaning = table.meaning(column, cell)
        if meaning is None and (cell.lower() in NO_ANSWER or NON_RESPONSE.fullmatch(cell)):
            return ""
        if meaning is None and cell != "0" and cell.lower() not in FLAGS:
            cause = (
                f"{cell!r} is not among the codes; add it to them, or if it is no answer, "
                f"give --missing {quote(cell)}"
            )
            raise table.error(cause, table.texts(column).index(cell), column)
        ticked = flag(meaning := meaning or cell)
        return meaning if ticked is None else str(int(ticked))

    return table.recoded(columns, number)


def answer_values(table: InputTable, columns: list[int]) -> Floats:
    """The columns as numbers, with NaN where there is no answer."""
    try:
        values = table.matrix(columns, blank=np.nan)
    except InputError:
        table = table.recoded(columns, lambda _, cell: "" if NON_RESPONSE.fullmatch(cell) else cell)
        if not any(is_ticked_in_words(table, column) for column in columns):
            return _from_words(table, columns)
        if table.repeats_header and len(columns) == len(table.header):
            cause = "a row that ticks every box reads as a second header; add an id column"
            raise table.error(cause) from None
        return np.column_stack([_ticks(table, column) for column in columns])
    return values


def as_ticks(values: Floats) -> Floats:
    """SurveyMonkey's numeric export ticks a box with its own number: 1, 2, 3 from left to right."""
    known = ~np.isnan(values)
    own = (values == np.arange(1, values.shape[1] + 1))[known].all()
    return np.where(known, 1.0, np.nan) if own and len(values) > 2 and not known.all() else values


def _ticks(table: InputTable, column: int) -> Floats:
    """A box is ticked by a word for yes, or by its own name."""
    labels, own = table.labels(column, required=False), column_key(table.header[column])
    ticks = []
    for code, cell in enumerate(labels.names):
        ticked = True if column_key(cell) == own else not cell.startswith("NO TO: ") and flag(cell)
        if ticked is None and cell.lower() not in NO_ANSWER:
            cause = (
                f"the table holds ticks, but {cell!r} is neither yes nor no; say which it is, as "
                f"in --codes {quote(cell + '=no')}"
            )
            raise table.error(cause, labels.first_row(code), column)
        ticks.append(np.nan if ticked is None else ticked)
    return np.array(ticks, dtype=np.float64)[labels.codes]


def _from_words(table: InputTable, columns: list[int]) -> Floats:
    """Ratings whose numbers are known: `5 - Very likely`, or a label in an SPSS or Stata file."""
    worded = [column for column in columns if table.sample(column) and not table.is_numeric(column)]
    plain = {word: _NOT.sub("", word).casefold() for word in _answers_in(table, worded)}
    if len(plain) == 2 and len(set(plain.values())) == 1:  # such as Would buy and Would not buy
        ticks = {word: "0" if _NOT.search(word) else "1" for word in plain}
        table = table.recoded(columns, lambda _, cell: ticks.get(cell, cell))
    table = table.recoded(columns, table.stored_code)
    left = [word for word in _answers_in(table, worded) if not is_number(word)]
    if left and all(BEST.search(word) or WORST.search(word) for word in left) and len(left) == 2:
        raise table.error(f"it is a best-worst survey; {best_worst_advice(table, '')}")
    if 0 < len(left) <= MOST_POINTS:
        example = ",".join(f"{word}={'no' if NEGATIVE.search(word) else 'yes'}" for word in left)
        raise table.error(
            "the answers are words; say which mean yes and which no, or give each a number, as in "
            f"--codes {quote(example)}"
        )
    return table.matrix(columns, blank=np.nan)


def _answers_in(table: InputTable, columns: Iterable[int]) -> list[str]:
    cells = (cell for column in columns for cell in table.labels(column, required=False).names)
    return [cell for cell in dict.fromkeys(cells) if cell.lower() not in NO_ANSWER]
