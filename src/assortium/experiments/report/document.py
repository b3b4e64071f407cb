"""The order of the report's sections, and the numbers of its tables and figures."""

import base64
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import NamedTuple

from assortium.experiments.report.findings import findings
from assortium.experiments.report.layout import arranged
from assortium.experiments.report.outline import OVERVIEW, SPEED_UPS
from assortium.experiments.report.paper import EXHIBITS, SECTIONS
from assortium.io.store import load_record
from assortium.report.table import Table


@dataclass(frozen=True)
class Picture:
    name: str
    title: str
    caption: str
    number: str
    folder: Path

    def encoded(self, ending: str) -> str:
        return base64.b64encode((self.folder / f"{self.name}.{ending}").read_bytes()).decode()


class Entry(NamedTuple):
    """A table, with what it shows in words and in a figure."""

    table: Table
    number: str
    subject: str
    text: str
    picture: Picture | None
    is_in_appendix: bool

    @property
    def predicate(self) -> str:
        """What follows the table's number, in the sentence that brings it in."""
        article = "" if self.subject.startswith(("the ", "how ", "where ")) else "the "
        figure = f" and Figure {self.picture.number}" if self.picture else ""
        place, verb = ", in the appendix," * self.is_in_appendix, "give" if figure else "gives"
        return f"{figure}{place} {verb} {article}{self.subject}."


class Section(NamedTuple):
    key: str  # the name of its first experiment, or of the paper's
    source: str  # where the paper has it, if it does
    entries: list[Entry]

    @property
    def title(self) -> str:
        return self.entries[0].table.section


class Document:
    """The paper's tables and figure have its numbers. Beside them, ours are S1, S2 and so on."""

    def __init__(self, tables: list[Table], captions: list[str]) -> None:
        self._described = {Path(path).stem: path for path in captions}
        self.has_papers = any(table.exhibit for table in tables)
        self._next = {"Table": self._numbers(), "Figure": self._numbers()}
        self.overview = self._picture(OVERVIEW)
        theirs, ours = defaultdict[str, list[Table]](list), defaultdict[str, list[Table]](list)
        for table in tables:
            if table.part and self.has_papers:
                theirs[table.part].append(table)
            else:
                ours[table.experiment].append(table)
        self.papers = [
            self._section(key, source, theirs[key])
            for key, source in SECTIONS.items()
            if key in theirs
        ]
        self.others = [self._section(key, "", chosen) for key, chosen in ours.items()]
        self.speed_ups = self._picture(SPEED_UPS)

    @property
    def supporting(self) -> list[Entry]:
        """Our additions to the paper's experiments, whose tables would crowd its own."""
        return [
            entry for section in self.papers for entry in section.entries if entry.is_in_appendix
        ]

    @property
    def pictures(self) -> list[Picture]:
        entries = (entry for section in (*self.papers, *self.others) for entry in section.entries)
        return list(
            filter(None, [self.overview, *(each.picture for each in entries), self.speed_ups])
        )

    def _numbers(self) -> Iterator[str]:
        return (f"{'S' * self.has_papers}{number}" for number in count(1))

    def _number(self, what: str, exhibit: str) -> str:
        return exhibit.split()[1] if exhibit.startswith(what) else next(self._next[what])

    def _picture(self, name: str, table: Table | None = None, source: str = "") -> Picture | None:
        """`source` is the number of the table that it is drawn from."""
        record = load_record(self._described[name]) if name in self._described else {}
        if not record.get("title"):
            return None
        exhibit = table.exhibit if table else ""
        number, folder = self._number("Figure", exhibit), Path(self._described[name]).parent
        if table and exhibit.startswith("Figure"):
            return Picture(name, table.title, record["caption"], number, folder)
        caption = f"From Table {source}. {record['caption']}" if source else record["caption"]
        return Picture(name, record["title"], caption.strip(), number, folder)

    def _section(self, key: str, source: str, tables: list[Table]) -> Section:
        order, entries = [*EXHIBITS, ""], []
        for table in sorted(tables, key=lambda table: order.index(table.exhibit)):
            number, text = self._number("Table", table.exhibit), " ".join(findings(table))
            shown, subject = arranged(table), table.title.rpartition(": ")[2]
            picture = self._picture(table.name, shown, number)
            is_aside = table.is_supporting and any(each.exhibit for each in tables)
            entries.append(Entry(shown, number, subject, text, picture, is_aside))
        return Section(key, source, entries)
