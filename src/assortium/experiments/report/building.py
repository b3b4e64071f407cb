"""From the records of an experiment to a table."""

from dataclasses import replace
from pathlib import Path

from assortium.experiments.own_methods import is_own
from assortium.experiments.records import Solution
from assortium.experiments.report.captions import caption
from assortium.experiments.report.layout import arranged
from assortium.experiments.report.paper import EXHIBITS, exhibit_of, section_of
from assortium.experiments.report.published import GENERATOR, Published
from assortium.experiments.report.tabular import fitted, is_long
from assortium.experiments.report.wording import HEADINGS, heading, telling
from assortium.experiments.runs import RowRequest, TableRequest
from assortium.experiments.steps.auditing import check_agreement
from assortium.experiments.tables import KINDS, needs
from assortium.io.writing import write_atomically
from assortium.report.table import LIMITS, Cell, Column, Row, Table
from assortium.report.templates import evaluate

ALWAYS_SHOWN = (
    "products",
    "ground_truth",
    "classes",
    "samples",
    "cutoff",
    "budget",
    "validation_samples",
)


def write_table(
    request: TableRequest,
    published: list[str],
    template: str,
    data: str,
    csv: str,
    tex: str,
    tabular: str,
) -> None:
    table = build_table(request, Published(published))
    table.write_csv(csv)
    for path, text in zip((tex, tabular), as_latex(table, template), strict=True):
        write_atomically(path, text)
    table.save(data)


def as_latex(table: Table, template: str) -> tuple[str, str]:
    """The table as a float, and as a bare tabular."""
    shown = arranged(table)
    parts = fitted(shown)
    context = {"table": shown, "parts": parts, "is_long": is_long(parts)}
    bare = str(evaluate(str(Path(template).with_name("tabular.tex.j2")), context)).lstrip()
    return str(evaluate(template, context)), bare


def build_table(request: TableRequest, published: Published) -> Table:
    kind, records = KINDS[request.kind], [stored.load() for stored in needs(request)]
    check_agreement(each for each in records if isinstance(each, Solution))
    exhibit = exhibit_of(request)
    measures = list(dict(kind.entries(request.rows[0].runs, request)))
    # The paper's own table shows its figures for methods that this run leaves out, too.
    beside = {column.key: column for column in EXHIBITS[exhibit].measures} if exhibit else {}
    beside = beside or {each.key: each for each in measures if each.key not in kind.published_as}
    rows = [
        row for planned in request.rows for row in _rows(planned, request, published, list(beside))
    ]
    settings, subject = _setting_columns(rows), kind.subject
    if request.kind == "time" and any(map(is_own, request.methods)):  # which may prove nothing
        subject = "time, and distance from the optimum"
    return Table(
        request.name,
        request.experiment,
        f"{request.title}: {subject}",
        request.kind,
        "files" if request.origin == "conjoint" else request.origin,
        caption(request, rows, records, [column.key for column in settings]),
        [*settings, *measures, *_published_columns(list(beside.values()), rows)],
        rows,
        exhibit=exhibit,
        part=section_of(request),
    )


def _rows(
    planned: RowRequest, request: TableRequest, published: Published, beside: list[str]
) -> list[Row]:
    kind, theirs = KINDS[request.kind], published.values(request.origin, planned.setting)
    lines: list[dict[str, Cell]] = [{}]
    for column, cell in kind.entries(planned.runs, request):
        lines += [{}] * (column.key in lines[-1])
        lines[-1][column.key] = cell
    names = {key: kind.published_as.get(key, key) for key in (*lines[0], *beside)}
    matched = {key: theirs[name] for key, name in names.items() if name in theirs}
    series = kind.series(planned.runs) if kind.series else []
    return [Row(planned.setting, cells, matched, series) for cells in lines]


def _setting_columns(rows: list[Row]) -> list[Column]:
    first = rows[0].setting
    keys = [key for key in dict.fromkeys([*HEADINGS, *first]) if key in first and key != "exact"]

    def is_shown(key: str) -> bool:
        values = {row.setting[key] for row in rows}
        if key == "time_limit":  # the caption gives the limits, unless they are what is swept
            return key in telling(rows, sorted(first, key=key.__eq__))
        if None in values and key not in LIMITS:  # a parameter of some of the families
            return len(values) > 2
        if key in GENERATOR and key not in LIMITS:
            return values != {GENERATOR[key]}
        return key in ALWAYS_SHOWN or len(values) > 1

    return [Column(key, heading(key), kind="setting") for key in keys if is_shown(key)]


def _published_columns(measures: list[Column], rows: list[Row]) -> list[Column]:
    matched = [column for column in measures if any(column.key in row.published for row in rows)]
    return [
        replace(column, kind="published", group=f"Paper: {column.group}")
        if column.group
        else replace(column, kind="published", heading="Paper")
        for column in matched
    ]
