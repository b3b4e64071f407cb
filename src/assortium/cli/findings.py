"""An analysis on the terminal, and in the files that a command was asked for."""

import shlex
import sys
from collections.abc import Iterable
from dataclasses import replace

from assortium.analysis.findings import Analysis
from assortium.analysis.tables import Table, tables_of
from assortium.api.outputs import Outputs, repeatable
from assortium.cli import show

MOST_SHOWN = 40  # rows of a table
_ASKED_FOR = ("alternatives", "forced", "segments", "segment_shares")
_EXPLAINING = ("why", "switches", "rules")
_OF_FOLDS = ("validation", "fold_products", "fold_levels")


def show_findings(analysis: Analysis, explain: bool = False) -> None:
    """The tables that follow a command's own lines."""
    wanted = {*_ASKED_FOR, *_OF_FOLDS, *(_EXPLAINING if explain else ())}
    if analysis.command != "evaluate":
        wanted.add("current")
    for key, table in tables_of(analysis).items():
        if key in wanted:
            _show(_without(table, "assortment"))  # what to add and drop says it more briefly
    for note in analysis.notes:
        show.say(note)


def _without(table: Table, key: str) -> Table:
    kept = [place for place, column in enumerate(table.columns) if column[::2] != (key, "names")]
    rows = [[row[place] for place in kept] for row in table.rows]
    return replace(table, columns=[table.columns[place] for place in kept], rows=rows)


def _show(table: Table) -> None:
    show.say("")
    show.say(f"{table.title}. {table.note_for(MOST_SHOWN)}".strip())
    left = [place for place, each in enumerate(table.columns) if each.form in ("text", "names")]
    show.table([column.heading for column in table.columns], table.texts(MOST_SHOWN), left)


def write_findings(analysis: Analysis, outputs: Outputs, warned: Iterable[str]) -> None:
    """Call it once the answer is shown, so that a failure to write loses nothing."""
    notes = [*dict.fromkeys(f"Warning: {warning}" for warning in warned), *analysis.notes]
    command = shlex.join(["assortium", *sys.argv[1:]])
    outputs.write(repeatable(replace(analysis, notes=notes), "sh", command))
