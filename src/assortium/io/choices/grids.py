"""Best-worst answers with a column for each item: a row for each respondent, or for each task."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from os.path import commonprefix
from typing import NamedTuple

import numpy as np

from assortium.arrays import Bools, Floats, Ints
from assortium.errors import listed
from assortium.formats.cells import NO_ANSWER
from assortium.formats.codes import code_key
from assortium.formats.headers import clear_ending
from assortium.formats.surveys import with_variable_labels
from assortium.formats.table import InputTable
from assortium.formats.text import column_key
from assortium.io.choices import answers, columns
from assortium.io.choices.listing import Listing
from assortium.io.choices.options import ChoiceOptions
from assortium.io.choices.roles import Columns
from assortium.models.attributes import PRODUCT
from assortium.problem.choices import Levels

MOST_SHOWN = 8  # more items than this are seldom shown at once
LEAST_SHOWN = 3
WHOLE = "the table"  # in place of a question's code
_CODE = re.compile(r"(.+?)[_. ](?:((?i:DO))(?:[_. ](\w+))?|([^_. ]+))|(.+\d)r(\d+)")
_PASSED_OVER = {"0", "-99"}  # Qualtrics writes -99 for what was seen but not answered


class Question(NamedTuple):
    """Columns by the item's number or name in the heading."""

    items: dict[str, int]
    order: dict[str | None, int]  # the display order: as one list, or a place for each item


def list_grids(table: InputTable, options: ChoiceOptions, found: Columns) -> Listing | None:
    """None if no question is of this kind."""
    table = with_variable_labels(table)
    asked = _questions(table)
    if wanted := table.spelling.headings("question"):
        keys = {column_key(code): code for code in asked}
        table.spelling.record("question", [w for w in wanted if column_key(w) in keys], asked)
        asked = {keys[key]: asked[keys[key]] for key in map(column_key, wanted) if key in keys}
    asked = {code: each for code, each in asked.items() if len(each.items) >= LEAST_SHOWN}
    cells = {code: _cells(table, each) for code, each in asked.items()}
    scores = {code: own for code in cells if (own := _scores(*cells[code])) is not None}
    for each in () if scores or wanted else _bare_items(table, found):
        asked[WHOLE], cells[WHOLE] = each, _cells(table, each)
        if (own := _scores(*cells[WHOLE])) is not None:
            scores[WHOLE] = own
            break
    if not scores:
        _refuse_unexplained(table, asked, cells)
        return None
    if set(options.attribute_names) - {PRODUCT}:
        raise table.error("a best-worst grid holds no attributes; leave out --attributes")
    rows, tasks, products, marks = [], [], [], []
    for task, (code, own) in enumerate(scores.items()):
        names = _item_names(table, asked[code])
        row, item = np.nonzero(shown := _shown(table, asked[code], names, own))
        sound = ((own == 1).sum(axis=1) < 2) & ((own == -1).sum(axis=1) < 2)  # else no answer
        rows.append(row)
        tasks.append(row * len(scores) + task)
        products.append(Levels(item, names))
        marks.append(np.nan_to_num(own[row, item]) * sound[row])
        if task == 0 and not asked[code].order and shown[shown.any(axis=1)].all():
            _note_assumed_items(table, code, names, len(scores))
    items = set(columns.merged(products).names)
    if odd := [
        c
        for c in asked
        if c not in scores
        and items >= {*_item_names(table, asked[c])}
        and table.heading.above
        and _may_be_picks(cells[c].codes, cells[c].names)
    ]:
        table.warn(
            f"passing over {listed(odd)}, with the same items but other answers than one best and "
            "one worst; if that is a fault, mend those cells"
        )
    owner, every = np.concatenate(rows), np.arange(len(table))
    respondent = _respondents(table, found)
    listing = Listing(
        table,
        options,
        every,
        "chosen",
        None,
        np.zeros(len(table)),
        {role: column for role, column in found.roles.items() if role == "weight"},
        set(range(len(table.header))),  # other questions are no concern
        respondent=respondent,
    ).take(owner, np.concatenate(tasks))
    return replace(listing, scores=np.concatenate(marks), product=columns.merged(products))


def _questions(table: InputTable) -> dict[str, Question]:
    questions: dict[str, Question] = defaultdict(lambda: Question({}, {}))
    for column, heading in enumerate(table.header):
        code = table.heading.above[column] if table.heading.above else heading
        if split := clear_ending(code):
            questions[split[0]].items[split[1]] = column
        elif match := _CODE.fullmatch(code):
            if match[2]:
                questions[match[1]].order[match[3]] = column
            else:
                questions[match[1] or match[5]].items[match[4] or match[6]] = column
    return questions


def _bare_items(table: InputTable, found: Columns) -> Iterator[Question]:
    """Columns headed by the items alone: first with, then without those that only say yes or no."""
    cells = {
        column: set(map(_score, _cells(table, Question({heading: column}, {})).names))
        for column, heading in enumerate(table.header)
        if column not in [*found.key, *found.roles.values()] and not table.is_label(column)
        if not columns.is_bookkeeping(heading)
    }
    marked = [at for at, own in cells.items() if None not in own or not table.filled(at).all()]
    for kept in (
        marked,
        [
            at
            for at in marked
            if None not in cells[at] and (len(cells[at]) > 2 or not table.filled(at).all())
        ],
    ):
        if len({table.header[column] for column in kept}) == len(kept) >= LEAST_SHOWN:
            yield Question({table.header[column]: column for column in kept}, {})


def _cells(table: InputTable, question: Question) -> Levels:
    """With a row of codes for each respondent."""
    parts = []
    for column in question.items.values():
        codes, cells = table.labels(column, required=False)
        parts.append(
            Levels(codes, [cell and answers.decoded(table, column, cell) for cell in cells])
        )
    codes, names = columns.merged(parts)
    return Levels(codes.reshape(len(parts), -1).T, names)


def _score(cell: str) -> float | None:
    """NaN for an empty cell, 0 for one that was shown and passed over, and None for no mark."""
    if cell == answers.MISSING or code_key(cell) in _PASSED_OVER:
        return 0.0
    if cell.lower() in NO_ANSWER:
        return np.nan
    return -1.0 if code_key(cell) == "-1" else answers.mark(cell)


def _scores(codes: Ints, cells: list[str]) -> Floats | None:
    """If most of those who answered gave one best and one worst."""
    if None in (known := list(map(_score, cells))):
        return None
    scores = np.array(known, dtype=np.float64)[codes]
    return scores if _are_single(scores == 1, scores == -1) else None


def _are_single(best: Bools, worst: Bools) -> bool:
    bests, worsts = best.sum(axis=1), worst.sum(axis=1)
    return bool(2 * ((bests == 1) & (worsts == 1)).sum() > (bests + worsts > 0).sum())


def _may_be_picks(codes: Ints, cells: list[str]) -> bool:
    """Unlike ratings of the items, picks leave some of them unmarked, or mark two."""
    marked = np.array([_score(cell) in (None, 1, -1) for cell in cells])[codes].sum(axis=1)
    return bool(marked.any() and np.median(marked[marked > 0]) <= 2)


def _refuse_unexplained(
    table: InputTable, asked: dict[str, Question], cells: dict[str, Levels]
) -> None:
    """Two codes, each once a task, are best and worst. Nothing in the file says which is which."""
    for code, (codes, names) in cells.items():
        picks = [name for name in names if _score(name) in (None, 1, -1)]
        if len(picks) == 2 and _are_single(*(codes == names.index(name) for name in picks)):
            low, high = sorted(picks)
            column = next(iter(asked[code].items.values()))
            best, worst = (
                each.search(table.header[column]) for each in (answers.BEST, answers.WORST)
            )
            if not (best and worst and best.start() < worst.start()):
                low, high = high, low
            raise table.error(
                f"{code} is a best-worst question; say which code is which, as in --codes "
                f"{low}=best,{high}=worst, after checking in the questionnaire"
            )


def _item_names(table: InputTable, question: Question) -> list[str]:
    """What the headings hold after the question, or else the items' numbers."""
    headings = [table.header[column] for column in question.items.values()]
    start = commonprefix([re.sub("[–—]", "-", each).replace("’", "'") for each in headings])  # noqa: RUF071
    wording = re.match(r".*(?:\s-\s+|:\s+|\[)", start, re.DOTALL)
    if not table.heading.above:
        return list(question.items)
    if not wording:
        endings = [(clear_ending(heading) or ("", heading))[1] for heading in headings]
        return endings if len(set(endings)) == len(endings) else list(question.items)
    end = "]" if wording[0].endswith("[") else ""
    return [heading[wording.end() :].removesuffix(end).strip() for heading in headings]


def _shown(table: InputTable, question: Question, names: list[str], scores: Floats) -> Bools:
    """By the display order, or by the cells that are filled, or else every item."""
    picked = np.abs(scores) == 1
    if None in question.order:
        column = question.order[None]
        known = {name: place for each in (names, question.items) for place, name in enumerate(each)}
        codes, lists = table.labels(column, required=False)
        shown = np.zeros((len(lists), len(names)), dtype=bool)
        for code, cell in enumerate(lists):
            items = [part.strip() for part in cell.split("|") if cell.lower() not in NO_ANSWER]
            if odd := [item for item in items if item not in known]:
                cause = f"{odd[0]!r} is none of the question's items"
                raise table.error(cause, int(np.argmax(codes == code)), column)
            shown[code, [known[item] for item in items]] = True
        shown = shown[codes]
    elif question.order.keys() >= question.items.keys():
        shown = np.column_stack([table.filled(question.order[item]) for item in question.items])
    elif (scores == 0).any():
        return ~np.isnan(scores)
    else:
        return np.repeat(picked.any(axis=1, keepdims=True), len(names), axis=1)
    if (unseen := picked & ~shown).any():
        row, item = np.argwhere(unseen)[0].tolist()
        cause = "this item is picked, but the display order does not list it"
        raise table.error(cause, row, list(question.items.values())[item])
    return shown


def _note_assumed_items(table: InputTable, code: str, names: list[str], tasks: int) -> None:
    """Of a question that does not say what was shown."""
    if len(names) > MOST_SHOWN:
        table.warn(
            f"taking all {len(names)} items of {code} as shown to everybody; if each saw only "
            "some, export the display order too, or write 0 for those shown and leave the "
            "others empty"
        )
    elif tasks > 1 and names == [str(place + 1) for place in range(len(names))]:
        table.warn(
            f"taking item 1 of {code} for item 1 of every other task; if the tasks showed "
            "different items, export the responses with the row of questions that names them"
        )


def _respondents(table: InputTable, found: Columns) -> Levels:
    """Each row is one, named by its id if it has one."""
    if (named := found.respondent(table)) is not None:
        return named
    for name in ("ResponseId", "respondent id", "id"):
        if (column := table.find(name)) is not None and table.filled(column).all():
            return Levels(*table.labels(column))
    return Levels(np.arange(len(table)), [str(row + 1) for row in range(len(table))])
