"""From the records of an experiment to a table."""

from dataclasses import replace
from pathlib import Path

from assortium.experiments.origins import ORIGINS
from assortium.experiments.records import FittedModel, Folds, Record, Solution
from assortium.experiments.report.published import Published
from assortium.experiments.runs import RowRequest, TableRequest
from assortium.experiments.steps.auditing import check_agreement
from assortium.experiments.tables import KINDS, needs, toubia_source
from assortium.experiments.tables.kind import label
from assortium.io.writing import write_atomically
from assortium.problem.transactions import UTILITY_LIMIT
from assortium.report.table import Cell, Column, Row, Table
from assortium.report.templates import evaluate

HEADINGS = {
    "products": "N", "ground_truth": "M", "classes": "Classes", "transactions": "Transactions",
    "respondents": "Respondents", "features": "Features", "samples": "K", "cutoff": "L",
    "budget": "Budget", "exact": "Exact", "constraints": "Constraints",
    "validation_samples": "Validation", "folds": "Folds", "seed": "Seed", "backend": "Back end",
    "threads": "Threads", "time_limit": "Limit (s)",
}  # fmt: skip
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
    request: TableRequest, published: list[str], template: str, data: str, csv: str, tex: str
) -> None:
    table = build_table(request, Published(published))
    table.write_csv(csv)
    write_atomically(tex, str(evaluate(template, {"table": table})))
    table.save(data)


def build_table(request: TableRequest, published: Published) -> Table:
    kind, records = KINDS[request.kind], [stored.load() for stored in needs(request)]
    check_agreement(each for each in records if isinstance(each, Solution))
    rows = [row for planned in request.rows for row in _rows(planned, request, published)]
    measures = list(dict(kind.entries(request.rows[0].runs, request)))
    shown = [column for column in measures if column.key not in kind.published_as]
    return Table(
        request.name,
        request.experiment,
        f"{request.title}: {kind.subject}",
        request.kind,
        "files" if request.origin == "conjoint" else request.origin,
        _caption(request, rows, records),
        [*_setting_columns(rows), *measures, *_published_columns(shown, rows)],
        rows,
        numbered=kind.series is None,
    )


def _rows(planned: RowRequest, request: TableRequest, published: Published) -> list[Row]:
    kind, theirs = KINDS[request.kind], published.values(request.origin, planned.setting)
    lines: list[dict[str, Cell]] = [{}]
    for column, cell in kind.entries(planned.runs, request):
        lines += [{}] * (column.key in lines[-1])
        lines[-1][column.key] = cell
    names = {key: kind.published_as.get(key, key) for key in lines[0]}
    beside = {key: theirs[name] for key, name in names.items() if name in theirs}
    series = kind.series(planned.runs) if kind.series else []
    return [Row(planned.setting, cells, beside, series) for cells in lines]


def _varies(rows: list[Row], key: str) -> bool:
    return len({row.setting[key] for row in rows}) > 1


def _setting_columns(rows: list[Row]) -> list[Column]:
    keys = [key for key in HEADINGS if key in rows[0].setting and key != "exact"]
    return [
        Column(key, HEADINGS[key], kind="setting")
        for key in keys
        if key in ALWAYS_SHOWN or _varies(rows, key)
    ]


def _published_columns(measures: list[Column], rows: list[Row]) -> list[Column]:
    matched = [column for column in measures if any(column.key in row.published for row in rows)]
    return [
        replace(column, kind="published", group=f"Paper: {column.group}")
        if column.group
        else replace(column, kind="published", heading="Paper")
        for column in matched
    ]


def _caption(request: TableRequest, rows: list[Row], records: list[Record]) -> str:
    files = " and ".join(Path(path).name for path in request.files)
    if request.origin == "toubia":
        files = toubia_source(request).load().form
    solves = [each for each in records if isinstance(each, Solution)]
    folds = [each for record in records if isinstance(record, Folds) for each in record.solutions]
    sentences = [ORIGINS[request.origin].caption.format(files=files)]
    if request.origin != "synthetic" and len({each.products for each in solves + folds}) == 1:
        counts = {each.customers for each in solves}
        customers = f" and {counts.pop():,} customers" if len(counts) == 1 else ""
        sentences.append(
            f"There are {(solves + folds)[0].products:,} candidate products{customers}."
        )
    sentences.append(KINDS[request.kind].explanation)
    notes = KINDS[request.kind].notes(request)
    sentences += [f"{note[0].upper()}{note[1:].rstrip('.')}." for note in notes if note]
    cells = [cell for row in rows for cell in row.cells.values()]
    if any(cell.error is not None and cell.runs > 1 for cell in cells):
        counts = {len(row.runs) for row in request.rows}
        replications = " or ".join(map(str, sorted(counts)))
        sentences.append(f"Means of {replications} replications, ± one standard error.")
    sentences += _solver_notes(solves + folds, rows)
    sentences += _fit_notes([each for each in records if isinstance(each, FittedModel)])
    if any(not cell.complete for cell in cells):
        sentences.append(
            "† gives the runs that finished, out of all. Only those are averaged, except that a "
            "figure marked ≥ counts the others for as far as they got."
        )
    if any(not cell.runs for cell in cells):
        sentences.append("An empty cell was not run.")
    if any(row.published for row in rows):
        sentences.append(
            "Columns headed Paper are the authors' figures, from their own draws and machine."
        )
    return " ".join(sentences)


def _solver_notes(solves: list[Solution], rows: list[Row]) -> list[str]:
    if not solves:
        return []
    used = dict.fromkeys(
        label(each.method) + (f" on {each.backend}" if each.backend else "") for each in solves
    )
    threads = " or ".join(map(str, sorted({each.threads for each in solves})))
    limit = (
        "" if _varies(rows, "time_limit") else f", time limit {rows[0].setting['time_limit']:g} s"
    )
    notes = [f"Solved by {', '.join(used)}; threads {threads}{limit}."]
    if rows[0].setting["constraints"] and not _varies(rows, "constraints"):
        notes.append(f"The rules in {Path(rows[0].setting['constraints']).name} apply.")
    if infeasible := next((each for each in solves if each.status == "infeasible"), None):
        notes.append(f"Some rows are infeasible: {infeasible.message}.")
    return notes


def _fit_notes(fits: list[FittedModel]) -> list[str]:
    notes = []
    for counts, words, utility in (
        ([fit.never_chosen for fit in fits], "never", f"{-UTILITY_LIMIT:g}"),
        ([fit.always_chosen for fit in fits], "always", f"about {UTILITY_LIMIT:g}"),
    ):
        if any(counts):
            notes.append(
                f"In {sum(map(bool, counts))} of {len(fits)} fits, some products (at most "
                f"{max(counts)}) were {words} chosen over no purchase, and were given utilities "
                f"of {utility}."
            )
    if failed := sum(not fit.converged for fit in fits):
        notes.append(f"{failed} of the fits did not converge.")
    return notes
