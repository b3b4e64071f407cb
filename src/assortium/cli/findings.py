"""An analysis on the terminal."""

from dataclasses import replace

from assortium.cli import show
from assortium.report.findings import DataTable, Value, tables_of
from assortium.results.analysis import Analysis

MOST_SHOWN = 40  # rows of a table
LONGEST_NAME = 24
_ASKED_FOR = ("alternatives", "forced", "segments", "segment_shares")
_EXPLAINING = ("why", "switches", "rules")
_OF_FOLDS = ("validation", "fold_products", "fold_levels")


def show_findings(analysis: Analysis, explain: bool = False) -> None:
    """The tables that follow a command's own lines."""
    wanted = {*_ASKED_FOR, *_OF_FOLDS, *(_EXPLAINING if explain else ())}
    if analysis.command != "evaluate":
        wanted.add("current")
    tables = [_brief(table) for key, table in tables_of(analysis).items() if key in wanted]
    if max(map(len, analysis.levels), default=0) > LONGEST_NAME:
        tables = _with_numbers(tables, list(analysis.levels))
    for table in tables:
        _show(table)
    for note in analysis.notes:
        show.say(note)


def _brief(table: DataTable) -> DataTable:
    """Without whole assortments, as what to add and drop says it in fewer words."""
    if table.key != "alternatives":
        return table
    kept = [place for place, column in enumerate(table.columns) if column.key != "assortment"]
    rows = [[row[place] for place in kept] for row in table.rows]
    return replace(table, columns=[table.columns[place] for place in kept], rows=rows)


def _with_numbers(tables: list[DataTable], names: list[str]) -> list[DataTable]:
    """A design's long names give way to numbers, which are explained first."""
    numbers, known = dict[str, str](), set(names)

    def short(name: str) -> str:
        return numbers.setdefault(name, f"#{len(numbers) + 1}") if name in known else name

    def cell(value: Value) -> Value:
        if isinstance(value, list):
            return list(map(short, value))
        return short(value) if isinstance(value, str) else value

    def shortened(table: DataTable) -> DataTable:
        shown = [list(map(cell, row)) for row in table.rows[:MOST_SHOWN]]
        return replace(table, rows=[*shown, *table.rows[MOST_SHOWN:]])

    tables = list(map(shortened, tables))
    lines = [f"{number} is {name}" for name, number in numbers.items()]
    for line in ["", *lines] if lines else []:
        show.say(line)
    return tables


def _show(table: DataTable) -> None:
    show.say("")
    show.say(f"{table.title}. {table.note_for(MOST_SHOWN)}".strip())
    left = [place for place, each in enumerate(table.columns) if each.form in ("text", "names")]
    show.table([column.heading for column in table.columns], table.texts(MOST_SHOWN), left)
