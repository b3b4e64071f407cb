"""What a table's caption says about its data, its runs and its marks."""

from pathlib import Path

from assortium.experiments.families import FAMILIES
from assortium.experiments.origins import ORIGINS
from assortium.experiments.records import FittedModel, Folds, Record, Solution
from assortium.experiments.report.paper import exhibit_of, section_of
from assortium.experiments.report.wording import backends, counted, listed, span, where
from assortium.experiments.runs import TableRequest
from assortium.experiments.tables import KINDS, toubia_source
from assortium.experiments.tables.kind import label
from assortium.problem.transactions import UTILITY_LIMIT
from assortium.report.table import Row


def caption(request: TableRequest, rows: list[Row], records: list[Record], shown: list[str]) -> str:
    """`shown` names the settings that have columns."""
    kind = KINDS[request.kind]
    solves = [each for each in records if isinstance(each, Solution)]
    folds = [each for record in records if isinstance(record, Folds) for each in record.solutions]
    sentences = [
        *_data(request, solves, folds),
        *_parameters(rows, shown),
        kind.explanation,
        *(f"{note[0].upper()}{note[1:].rstrip('.')}." for note in kind.notes(request) if note),
        *_replications(request, rows),
        *_solvers(solves + folds, rows, shown),
        *_fits([each for each in records if isinstance(each, FittedModel)]),
        *_marks(rows, bool(exhibit_of(request)) or not section_of(request)),
    ]
    return " ".join(filter(None, sentences))


def _data(request: TableRequest, solves: list[Solution], folds: list[Solution]) -> list[str]:
    files = " and ".join(Path(path).name for path in request.files)
    if request.origin == "toubia":
        files = toubia_source(request).load().form
    sentences = [ORIGINS[request.origin].caption.format(files=files)]
    products, customers = (
        {each.products for each in solves + folds},
        {each.customers for each in solves},
    )
    if "products" not in request.rows[0].setting and len(products) == 1:
        asked = f" and {customers.pop():,} customers" if len(customers) == 1 else ""
        sentences.append(f"There are {products.pop():,} candidate products{asked}.")
    return sentences


def _parameters(rows: list[Row], shown: list[str]) -> list[str]:
    """Those of each family that have no column."""
    settings, parts = {row.setting.get("family"): row.setting for row in rows}, []
    for name, family in FAMILIES.items():
        if name in settings and (keys := [key for key in family.parameters if key not in shown]):
            parts.append(f"{name} has {listed(where(settings[name], [key]) for key in keys)}")
    return [f"The family {'; '.join(parts)}."] if parts else []


def _replications(request: TableRequest, rows: list[Row]) -> list[str]:
    cells = [cell for row in rows for cell in row.cells.values() if cell.values]
    counts = {len(row.runs) for row in request.rows}
    if not cells:
        return []
    if max(counts) == 1:
        return ["One replication."]
    errors = ", ± one standard error" * any(cell.error is not None for cell in cells)
    return [f"Means of {span(counts, str)} replications{errors}."]


def _solvers(solves: list[Solution], rows: list[Row], shown: list[str]) -> list[str]:
    first, cells = rows[0].setting, [cell for row in rows for cell in row.cells.values()]
    if "time_limit" not in first or not (solves or any(cell.backend for cell in cells)):
        return []
    notes = []
    methods = dict.fromkeys(each.method for each in solves)
    if unnamed := [
        name for name in methods if not any(key.endswith(f"_{name}") for key in rows[0].cells)
    ]:
        notes.append(f"Solved by {listed(map(label, unnamed))}.")
    if used := backends(
        [*(each.backend or "" for each in solves), *(cell.backend for cell in cells)]
    ):
        tuning = " or ".join(sorted({row.setting["backend_settings"] for row in rows}))
        notes.append(f"Back end: {listed(used)}, with {tuning} settings.")
    threads = {each.threads for each in solves} or {first["threads"]}
    limits = span({row.setting["time_limit"] for row in rows}, "{:,g}".format)
    cores = (
        counted(max(threads), "thread") if len(threads) == 1 else f"{span(threads, str)} threads"
    )
    notes.append(f"A solve has {cores} and {limits} s.")
    if first["constraints"] and "constraints" not in shown:
        notes.append(f"The rules in {Path(first['constraints']).name} apply.")
    if infeasible := next((each for each in solves if each.status == "infeasible"), None):
        notes.append(f"Some rows are infeasible: {infeasible.message}.")
    return notes


def _fits(fits: list[FittedModel]) -> list[str]:
    notes = []
    for counts, words, utility in (
        ([fit.never_chosen for fit in fits], "never", f"−{UTILITY_LIMIT:g}"),
        ([fit.always_chosen for fit in fits], "always", f"about {UTILITY_LIMIT:g}"),
    ):
        if any(counts):
            notes.append(
                f"Products {words} chosen have the utility {utility} (up to {max(counts)}, in "
                f"{sum(map(bool, counts))} of {counted(len(fits), 'fit')})."
            )
    if failed := sum(not fit.converged for fit in fits):
        notes.append(f"{failed} of the fits did not converge.")
    return notes


def _marks(rows: list[Row], has_papers: bool) -> list[str]:
    cells = [cell for row in rows for cell in row.cells.values()]
    ran = {key for row in rows for key, cell in row.cells.items() if cell.runs or cell.text}
    meanings = {
        "≥ counts a run that its time limit stopped for as far as it got.": any(
            cell.at_least for cell in cells
        ),
        "† gives the runs that finished, of those begun; without ≥, only they are averaged.": any(
            not cell.complete and cell.runs > 1 and cell.value is not None for cell in cells
        ),
        "Replications after a stopped one are skipped, and left out.": any(
            cell.begun < cell.runs for cell in cells
        ),
        "A dash is a figure that the runs left unknown.": any(
            cell.runs and cell.value is None and cell.text is None for cell in cells
        ),
        "Skipped: the method had already hit its limit on an earlier run of the series.": any(
            cell.text == "skipped" for cell in cells
        ),
        "An empty cell was not run.": any(
            not (row.cells[key].runs or row.cells[key].text)
            for row in rows
            for key in ran & set(row.cells)
        ),
        "Italics are the paper's figures.": has_papers and any(row.published for row in rows),
    }
    return [meaning for meaning, applies in meanings.items() if applies]
