"""What a page is made of. The template knows these, and nothing of assortments."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple

from assortium.report.table import Cell, Column, Row, Table, text_width

TALLEST = 520  # pixels, as a chart cannot break across printed pages
LONGEST_BESIDE = 9  # ems; a longer label goes above its bar
Tone = Literal["main", "other", "behind"]  # the recommendation, anything else, and what gives scale


@dataclass(frozen=True)
class Text:
    """A paragraph. Its `lead` is set in bold."""

    kind: ClassVar[str] = "text"
    words: str
    lead: str = ""
    tone: Literal["plain", "warning", "aside", "code"] = "plain"


@dataclass(frozen=True)
class Names:
    kind: ClassVar[str] = "names"
    title: str
    names: Sequence[str]


class Bar(NamedTuple):
    label: str
    value: float
    text: str
    behind: float | None = None  # a paler bar
    interval: tuple[float, float] | None = None
    tone: Tone = "main"


@dataclass(frozen=True)
class Bars:
    """A bar chart from zero. Its lengths are percentages, so the text keeps its size anywhere."""

    kind: ClassVar[str] = "bars"
    title: str
    bars: Sequence[Bar]
    caption: str = ""
    legend: Sequence[tuple[Tone, str]] = ()
    full: float = 0.0  # the axis reaches at least this far

    @property
    def label_room(self) -> float:
        """In ems, at the left. None is left if the labels go above the bars."""
        longest = max(ems(bar.label) for bar in self.bars)
        return longest + 0.8 if longest <= LONGEST_BESIDE else 0

    @property
    def text_room(self) -> float:
        return max(ems(bar.text) for bar in self.shown) + 0.6

    @property
    def step(self) -> int:
        """From one bar to the next, in pixels."""
        return 26 if self.label_room else 42

    @cached_property
    def shown(self) -> Sequence[Bar]:
        return self.bars[: TALLEST // self.step]

    def place(self, value: float) -> float:
        """How far across the chart `value` lies, in percent."""
        ends = [0.0, self.full, *(end for bar in self.shown for end in _ends(bar))]
        return round(100 * (value - min(ends)) / (max(ends) - min(ends) or 1), 2)

    def end(self, bar: Bar) -> float:
        return self.place(max(_ends(bar)))


def _ends(bar: Bar) -> list[float]:
    return [0.0, bar.value, bar.behind or 0.0, *(bar.interval or ())]


@dataclass(frozen=True)
class Plot:
    """A figure as SVG, drawn once for wide screens and once for narrow ones."""

    kind: ClassVar[str] = "plot"
    title: str
    wide: str
    narrow: str
    caption: str = ""


@dataclass(frozen=True)
class Grid:
    """A table. Cells whose text is in `faint` are set in grey."""

    kind: ClassVar[str] = "table"
    table: Table
    faint: frozenset[str] = frozenset()


Block = Text | Names | Bars | Plot | Grid
Entry = str | tuple[str, str]  # a cell's text, or that and its small print


def grid(
    title: str,
    headings: Sequence[str],
    lines: Iterable[Sequence[Entry]],
    caption: str = "",
    worded: Iterable[int] = (),
    faint: Iterable[str] = (),
) -> Grid:
    """The first column names the row, those at `worded` hold words, and the rest figures."""
    kinds = {0: "name"} | {place % len(headings): "text" for place in worded}
    columns = [
        Column(str(place), heading, kind=kinds.get(place, "measure"))
        for place, heading in enumerate(headings)
    ]
    rows = [
        Row({}, {column.key: _cell(entry) for column, entry in zip(columns, line, strict=True)})
        for line in lines
    ]
    return Grid(Table("", "", title, "", "", caption, columns, rows), frozenset(faint))


def _cell(entry: Entry) -> Cell:
    return Cell(text=entry) if isinstance(entry, str) else Cell(text=entry[0], note=entry[1])


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    blocks: Sequence[Block]


class KeyFigure(NamedTuple):
    text: str
    label: str


@dataclass(frozen=True)
class Top:
    """What a reader sees first."""

    headline: str
    blocks: Sequence[Block] = ()
    figures: Sequence[KeyFigure] = ()


def ems(text: str) -> float:
    """About how wide it is in a broad font. The reader's own font is not known."""
    return sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if letter in "mwMW%@…" or text_width(letter) > 1:
        return 1.0
    if letter in " .,:;()'-iljtfr":
        return 0.39
    return 0.76 if letter.isupper() else 0.64


def elided(text: str, room: float) -> str:
    """Cut to `room` ems in the middle, since long names often differ only at their ends."""
    if ems(text) <= room:
        return text
    kept = min(len(text), int(3 * room))
    while ems(cut := f"{text[: kept - kept // 3].rstrip()}…{text[-(kept // 3) :].lstrip()}") > room:
        kept -= 1
    return cut
