"""Finding a table's header, which in a survey export takes several rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from assortium.errors import InputError
from assortium.formats.grid import Sheet
from assortium.formats.numbers import is_number
from assortium.formats.text import column_key

_BREAK = re.compile(r"[\s_.:;?/|\[(–—-]+")
_CLEAR_BREAKS = [re.compile(each) for each in (r"\s?\[(?=[^\[]*\]$)", r"\s[-–—]\s+", r":\s+")]
_QUALTRICS = '{"ImportId"', "{'ImportId'"
QUALTRICS_FIELDS = frozenset((
    "startdate", "enddate", "status", "ipaddress", "progress", "finished", "recordeddate",
    "responseid", "distributionchannel", "userlanguage",
))  # fmt: skip
LONGEST_ENDING = 300  # characters of a question that are searched for a name


class Header(NamedTuple):
    names: list[str]
    above: list[str]  # a survey's other heading for each column: the question, or its code
    end: int  # how many of the sheet's filled rows it takes, titles included
    found: bool = True  # False for a mere guess, which has none of the headings asked for

    @property
    def is_survey(self) -> bool:
        return bool(self.above)


def endings(heading: str) -> Iterator[tuple[str, str]]:
    """Each way to split a heading into a question and a name at its end, longest name first."""
    for gap in _BREAK.finditer(heading, max(1, len(heading) - LONGEST_ENDING)):
        if name := heading[gap.end() :]:
            yield heading[: gap.start()], name
            if name[-1] in "])?.:":
                yield heading[: gap.start()], name[:-1]


def clear_ending(heading: str) -> tuple[str, str] | None:
    """The question and name of a heading such as `Rank these - tea` or `Rank these [tea]`."""
    gap = next(filter(None, (each.search(heading, 1) for each in _CLEAR_BREAKS)), None)
    if not gap or gap.end() == len(heading):
        return None
    name = heading[gap.end() :]
    return heading[: gap.start()], name.removesuffix("]") if "[" in gap.group() else name


def find_header(
    sheets: list[Sheet], kind: str, wanted: Sequence[str], in_questions: bool
) -> tuple[Sheet, Header]:
    """The reading of the source, and the row of it, that names most of the `wanted` columns.

    With `in_questions`, a name at the end of a heading counts too.
    """
    keys = set(map(column_key, wanted))

    def named(row: list[str]) -> int:
        return len(keys.intersection(map(column_key, row)))

    def asked(row: list[str]) -> int:
        names = (name for cell in row if not is_number(cell) for _, name in endings(cell))
        return named([*row, *names])

    readings = [(sheet, *_best_row(sheet, named, len(keys))) for sheet in sheets]
    if in_questions and all(score < len(keys) or row for _, row, score in readings):
        readings = [(sheet, *_best_row(sheet, asked, len(keys))) for sheet in sheets]
    if not any(score for _, _, score in readings):
        sheet, header = guess_header(sheets, kind)
        return sheet, header._replace(found=False)
    # With one known column, only the delimiter that splits the header can be right.
    ranks = [
        (score, _is_called(sheet, kind), 0 if sheet.title else _width(sheet.head[row]))
        for sheet, row, score in readings
    ]
    sheet, row, _ = readings[_only_best(ranks, sheets)]
    return sheet, _whole_header(sheet.head, row)


def guess_header(sheets: list[Sheet], kind: str) -> tuple[Sheet, Header]:
    """The header of a table whose columns are not known beforehand."""
    ranks = [(_is_called(sheet, kind), *_regularity(sheet)) for sheet in sheets]
    sheet = sheets[_only_best(ranks, sheets)]
    widths = list(map(_width, sheet.head))
    first = next((row for row, width in enumerate(widths) if width > 1), 0)
    widest = widths.index(max(widths))
    # The rows before the widest are titles, unless they or it look like data.
    row = widest if all(map(_is_wordy, sheet.head[first + 1 : widest + 1])) else first
    return sheet, _whole_header(sheet.head, row)


def _best_row(sheet: Sheet, score: Callable[[list[str]], int], most: int) -> tuple[int, int]:
    best, best_score, widest = 0, 0, 0
    for row, cells in enumerate(sheet.head):
        # Products may be called 1, 2, 3, and so may a customer's ranks.
        could_be_data = _filled(cells) <= widest and not _is_second_row(sheet.head[row - 1], cells)
        found = score([cell for cell in cells if not (could_be_data and is_number(cell))])
        if (found, _width(cells) > 1) > (best_score, _width(sheet.head[best]) > 1):
            best, best_score = row, found
        if best_score == most and _width(sheet.head[best]) > 1:
            break
        widest = max(widest, _filled(cells))
    return best, best_score


def _regularity(sheet: Sheet) -> tuple[int, bool]:
    """How well a delimiter splits the rows, or whether a worksheet looks like a table at all."""
    if sheet.title:
        return sum(_width(row) > 1 for row in sheet.head) > 1, True
    counts = Counter(len(row) for row in sheet.head if len(row) > 1)
    # Decimal commas can split every row alike too, so on a tie the comma loses.
    return max(counts.values(), default=0), bool(counts) != (sheet.delimiter == ",")


def _is_called(sheet: Sheet, kind: str) -> bool:
    return column_key(sheet.title or "") == kind


def _only_best(ranks: Sequence[tuple[int, ...]], sheets: list[Sheet]) -> int:
    best = [place for place, rank in enumerate(ranks) if rank == max(ranks)]
    first, second = sheets[best[0]], sheets[best[-1]]
    if first.title and len(best) > 1:
        path = first.source.rpartition(", sheet ")[0]
        raise InputError(
            f"{path}: sheets {first.title!r} and {second.title!r} both fit; "
            "choose with --sheet NAME"
        )
    return best[0]


def _whole_header(head: list[list[str]], row: int) -> Header:
    """The header of which `row` is a part."""
    marks = (at for at in range(row + 1, min(row + 3, len(head))) if _is_import_ids(head[at]))
    if (mark := next(marks, None)) is not None and mark >= 2:  # Qualtrics: codes, questions, ids
        return _stacked(head[mark - 2], head[mark - 1], mark + 1)
    for upper in (row - 1, row):
        if 0 <= upper < len(head) - 1 and _is_second_row(head[upper], head[upper + 1]):
            return _stacked(head[upper], head[upper + 1], upper + 2)
    return Header(head[row][: _width(head[row])], [], row + 1)


def _is_import_ids(row: list[str]) -> bool:
    return any(cell.startswith(_QUALTRICS) for cell in row)


def _is_second_row(upper: list[str], lower: list[str]) -> bool:
    """Whether `lower` holds the questions for the codes above it, or the items of its questions."""
    is_ranking = any(column_key(cell) == "rank1" for cell in upper)  # its rows are words too
    if is_ranking or _filled(upper) < 2 or _filled(lower) < 2:
        return False
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    item = next((at for at, (up, low) in enumerate(pairs) if low and not up), None)
    if item and upper[0] and not lower[0]:  # SurveyMonkey, where items may be numbered
        return _is_wordy(lower) or (
            " " in pairs[item - 1][0] and len({*lower} - {""}) == _filled(lower)
        )
    if not (all(up and low for up, low in pairs if up or low) and _is_wordy(lower)):
        return False
    # Qualtrics writes StartDate above Start Date, and once wrote V1 above ResponseID.
    if any(
        column_key(low) in QUALTRICS_FIELDS
        and (
            re.fullmatch(r"V\d+", up) or (" " in low and low.replace(" ", "").lower() == up.lower())
        )
        for up, low in pairs
    ):
        return True
    numbered = (clear_ending(low) for up, low in pairs if re.search(r"[_. -]\d+$", up))
    grids = Counter(split[0] for split in numbered if split)
    asks = any(re.fullmatch(r"Q\d+", up) and low.endswith("?") for up, low in pairs)
    return asks or max([0, *grids.values()]) > 1


def _stacked(upper: list[str], lower: list[str], end: int) -> Header:
    names, above, question = [], [], ""
    for up, low in zip_longest(upper[: _width(upper)], lower[: _width(lower)], fillvalue=""):
        question = up or question  # a question is written once, above its first item
        names.append(low or up)
        above.append(question if low else "")
    return Header(names, above, end)


def _is_wordy(row: list[str]) -> bool:
    return not any(map(is_number, row))


def _filled(row: list[str]) -> int:
    return len(row) - row.count("")


def _width(row: list[str]) -> int:
    return next((len(row) - back for back, cell in enumerate(reversed(row)) if cell), 0)
