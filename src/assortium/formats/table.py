"""The one table reader: columns found by heading or by role, under a header found among titles."""

import re
from collections.abc import Container, Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from assortium.arrays import Bools, Ints
from assortium.errors import InputError, listed, suggestion
from assortium.formats.cells import Cells
from assortium.formats.grid import UNCOMPUTED, Grid, RowLimit, Sheet
from assortium.formats.headers import Header, find_header, guess_header
from assortium.formats.numbers import is_number
from assortium.formats.sheets import open_sheets
from assortium.formats.surveys import without_previews
from assortium.formats.text import GUESS, Spelling, column_key
from assortium.limits import MAX_CUSTOMERS

_TOTAL = re.compile(r"(grand |sub)?totals?:?|summe?:?|gesamt:?", re.IGNORECASE)
_ID = re.compile(r"(.*[\W_])?(?i:id)|(?i:id)[\W_].*|.*[a-z]I[Dd]")
# What names a customer, in so many words.
RESPONDENT = re.compile(
    r"(customer|respondent|resp|response|participant|person|subject|user|case)"
    r"(id|no\.?|nr\.?|num|number|#)|respondent|id|uuid|sysrespnum|internalinterviewnumbers?"
)
_LABEL = re.compile(
    r"(customer|respondent|resp|response|participant|person|subject|user|case|record|row|obs)"
    r"(id|no\.?|nr\.?|num|number|name|#)?|name|index|no\.|nr\.?|#|unnamed.*"
)
_RECORD = re.compile(
    # What survey tools add to every export.
    r"responsetype|duration\(?inseconds\)?|location(lat|long)itude|collectorid|lastpage|timestamp"
    r"|external(data)?reference|customdata\d*|(start|end|recorded|submit)date"
    r"|q(recaptcha|relevantid|totalduration|ballotbox).*"
    # What estimation puts beside each respondent's utilities.
    r"|rlh|rootlikelihood|fitstatistic(\(?rlh\)?)?|fit\(rlh\)|pct\.?cert\.?|percentcertainty"
)
# Records too, but a product could be called so.
_PLAIN_RECORD = re.compile(r"status|progress|finished|draw(no\.?|number)?|iteration")


class InputTable(Cells):
    """Cells, and the ways to find their columns."""

    @cached_property
    def _columns(self) -> dict[str, list[int]]:
        columns: dict[str, list[int]] = {}
        for column, name in enumerate(self.header):
            columns.setdefault(column_key(name), []).append(column)
        return columns

    @cached_property
    def _columns_above(self) -> dict[str, list[int]]:
        keys = list(map(column_key, self.heading.above))
        return {key: [column] for column, key in enumerate(keys) if key and keys.count(key) == 1}

    def find(
        self, name: str, skip: Container[int | None] = (), exact_first: bool = False
    ) -> int | None:
        """The column called `name`, but for case and spacing."""
        key = column_key(name)
        known = self._columns.get(key) or self._columns_above.get(key, [])
        alike = [column for column in known if column not in skip]
        matches = [
            column for column in alike if exact_first and self.header[column] == name
        ] or alike
        if len(matches) > 1:
            raise self.error(f"columns {matches[0] + 1} and {matches[1] + 1} are both {name!r}")
        return matches[0] if matches else None

    def given(self, role: str, skip: Container[int | None] = ()) -> list[int]:
        """The columns that `--column` names for `role`."""
        found = {name: self.find(name, skip, True) for name in self.spelling.headings(role)}
        columns = {name: column for name, column in found.items() if column is not None}
        self.spelling.record(role, columns, self.header)
        return list(columns.values())

    def role(self, role: str, skip: Container[int | None] = ()) -> int | None:
        """The column named for `role`, or else the one called so."""
        columns = self.given(role, skip)
        if len(columns) > 1:
            names = listed(self.header[column] for column in columns)
            raise self.error(f"--column names more than one {role!r} column: {names}")
        return columns[0] if columns else self.find(role, skip)

    def optional(self, role: str, skip: Iterable[int | None] = ()) -> int | None:
        """As `role`, but a near miss is refused: to pass it over would change the answer."""
        taken = set(skip)
        column = self.role(role, taken)
        if column is None and not self.spelling.headings(role):
            free = [key for key, columns in self._columns.items() if columns[0] not in taken]
            for key in get_close_matches(column_key(role), free, cutoff=0.8):
                if key != "height":
                    near = self._columns[key][0]
                    cause = (
                        f"if this is the {role!r} column, give --column "
                        f"{role}={self.header[near]}; if not, rename it"
                    )
                    raise self.error(cause, column=near)
        return column

    def require(self, role: str) -> int:
        column = self.role(role)
        if column is None:
            name = next(iter(self.spelling.headings(role)), role)
            raise self.no_column(name, f"; name it with --column {role}=HEADING")
        return column

    def require_key(self, role: str) -> list[int]:
        """The columns of a role that may take several."""
        return self.given(role) or [self.require(role)]

    def require_all(self, names: Sequence[str]) -> list[int]:
        """A column of its own for each name. Names may differ in case alone."""
        owners: dict[int, str] = {}
        for name in names:
            if (column := self.find(name, exact_first=True)) is None:
                raise self.no_column(name)
            if owners.setdefault(column, name) != name:
                raise self.error(f"this could be {owners[column]!r} or {name!r}", column=column)
        return list(owners)

    def no_column(self, name: str, advice: str = "") -> InputError:
        if self.heading.found:
            return self.error(f"there is no column {name!r}{suggestion(name, self.header)}{advice}")
        first = ", ".join(self.header[:8])[:200]
        return self.error(f"found no header with the column {name!r}; it reads {first!r}{advice}")

    def distinct_columns(self) -> list[int]:
        """Those whose heading is neither empty nor shared."""
        return [columns[0] for key, columns in self._columns.items() if key and len(columns) == 1]

    def identifiers(self) -> list[int]:
        """The columns named as the customer's, in a layout that has no need of them."""
        return [*self.given("customer"), *self.given("respondent")]

    def is_label(self, column: int) -> bool:
        """Whether a column is, by its heading, an id or a survey tool's own record."""
        name = self.header[column]
        key = column_key(name)
        by_name = _ID.fullmatch(name) or any(
            each.fullmatch(key) for each in (_LABEL, RESPONDENT, _RECORD, _PLAIN_RECORD)
        )
        is_seed = key == "seed" and "lastpage" in self._columns  # LimeSurvey's
        return not name or bool(by_name) or is_seed or column < self.sheet.index_width

    def is_record(self, column: int) -> bool:
        """Whether it is beyond doubt a respondent's id or a tool's own record."""
        key = column_key(self.header[column])
        if not _PLAIN_RECORD.fullmatch(key):
            return bool(_RECORD.fullmatch(key) or RESPONDENT.fullmatch(key))
        ids = [at[0] for name, at in self._columns.items() if RESPONDENT.fullmatch(name)]
        has_draws = any(map(self.has_repeats, [*self.identifiers(), *ids]))
        return self.heading.is_survey or has_draws or any(map(_RECORD.fullmatch, self._columns))

    def note_unused(self, used: Iterable[int | None], advice: str = "") -> None:
        """Warn of numeric columns that are passed over, as they may be weights or products."""
        taken = set(used)
        unused = [
            name
            for column, name in enumerate(self.header)
            if column not in taken and not self.is_label(column) and self.is_numeric(column)
        ]
        if unused:
            advice = advice or "if one of them has a role, name it with --column ROLE=HEADING"
            self.warn(f"not using the numeric columns {listed(unused)}; {advice}")

    def refuse_stray_cells(self) -> None:
        if (stray := self.widths > len(self.header)).any():
            row = int(np.argmax(stray))
            cells, delimiter = self.row(row), self.sheet.delimiter or ","
            cause = f"{cells[-1]!r} has no heading; is there an unquoted {delimiter!r}?"
            raise self.error(cause, row, len(cells) - 1)

    def refuse_total_row(self) -> None:
        last = self.row(len(self) - 1)
        if len(self) < 3 or not any(_TOTAL.fullmatch(cell) for cell in last):
            return
        for column, cell in enumerate(last):
            if cell == UNCOMPUTED:
                raise self.error("this row totals the rows above; delete it", len(self) - 1)
            try:
                values = self.numbers(column, blank=0.0)
            except InputError:
                continue
            if values[-1] and np.isclose(values[:-1].sum(), values[-1], rtol=1e-3, atol=0):
                raise self.error("this row totals the rows above; delete it", len(self) - 1)


def read_table(
    source: Any,
    kind: str,
    wanted: Sequence[str],
    spelling: Spelling = GUESS,
    *,
    in_questions: bool = False,
    most_rows: int = MAX_CUSTOMERS,
    keep_empty_rows: bool = False,
) -> InputTable:
    """Read a file or a DataFrame. The header is the row that names most of the `wanted` columns.

    A role among them is also looked for under the headings given for it, and with `in_questions`
    a name may end a longer heading. A workbook is searched sheet by sheet; a sheet called `kind`
    wins a tie. A survey's previews are left out.
    """
    sheets = open_sheets(source, kind, spelling)
    wanted = [*wanted, *(heading for role in wanted for heading in spelling.headings(role))]
    sheets = _named_sheets(sheets, kind, spelling)
    sheet, header = (
        find_header(sheets, kind, wanted, in_questions) if wanted else guess_header(sheets, kind)
    )
    if sheet.title and spelling.names_sheet(sheet.title):
        spelling.sheets_read.add(sheet.title)
    grid = sheet.load(RowLimit(sheet.source, most_rows, header.end))
    filled = np.flatnonzero(grid.widths)
    last, rows = filled[header.end - 1], filled[header.end :]
    repeated = _copies(grid, last, rows)
    empty = last + np.flatnonzero(grid.widths[last:] == 0)
    table = InputTable(sheet, header, grid, rows[~repeated], spelling, empty, bool(repeated.any()))
    table = table.with_empty_rows() if keep_empty_rows else table
    if not len(table):
        if not header.found:
            raise table.no_column(wanted[0])
        raise table.error("there are no rows under the header")
    table.refuse_total_row()
    return without_previews(table)


def _named_sheets(sheets: list[Sheet], kind: str, spelling: Spelling) -> list[Sheet]:
    """Those that `--sheet` names. One workbook may hold both the products and the customers.

    Products are read first, and take a named sheet only if it has their columns.
    """
    unread = spelling.unread_sheets()
    if not unread or not sheets[0].title:
        return sheets
    named = [sheet for sheet in sheets if column_key(sheet.title or "") in map(column_key, unread)]
    if kind == "products":
        revenue = set(map(column_key, ["revenue", *spelling.headings("revenue")]))
        fitting = [
            sheet for sheet in named if revenue.intersection(map(column_key, chain(*sheet.head)))
        ]
        return fitting or sheets
    if not named:
        path, titles = sheets[0].source.rpartition(", sheet ")[0], (each.title for each in sheets)
        raise InputError(f"{path}: there is no sheet {unread[0]!r}; it has {listed(titles)}")
    return named


def _copies(grid: Grid, header_row: int, rows: Ints) -> Bools:
    """Which rows repeat the header, as they do where files were joined."""
    header = grid.row(header_row)
    # A header of numbers alone could equally be a row of data.
    word = next((at for at, cell in enumerate(header) if cell and not is_number(cell)), None)
    if word is None:
        return np.zeros(len(rows), dtype=bool)
    copies = np.isin(grid.column(word, rows), np.flatnonzero(grid.texts == header[word]))
    copies[copies] = [grid.row(row) == header for row in rows[copies]]
    return copies


def read_headless(path: Any, spelling: Spelling = GUESS) -> InputTable:
    """Read a table of numbers that has no header."""
    sheets = open_sheets(path, "numbers", spelling)
    sheet = max(
        sheets, key=lambda each: (sum(map(is_number, each.head[0][:50])), len(each.head[0]))
    )
    grid = sheet.load(RowLimit(sheet.source, MAX_CUSTOMERS))
    rows = np.flatnonzero(grid.widths)
    return InputTable(sheet, Header([], [], 0), grid, rows, spelling, rows[:0])
