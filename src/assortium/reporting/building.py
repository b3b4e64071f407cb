"""From the records of an experiment to a table."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from assortium.choice.transactions import UTILITY_LIMIT
from assortium.experiments.records import check_agreement
from assortium.io.store import load_record
from assortium.reporting.layouts import LAYOUTS, Run, label
from assortium.reporting.published import Published
from assortium.reporting.table import Column, Row, Table

HEADINGS = {
    "products": "N", "ground_truth": "M", "transactions": "Transactions",
    "respondents": "Respondents", "features": "Features", "samples": "K", "cutoff": "L",
    "budget": "Budget", "exact": "Exact", "constraints": "Constraints",
    "validation_samples": "Validation", "folds": "Folds", "seed": "Seed", "backend": "Back end",
    "threads": "Threads", "time_limit": "Limit (s)",
}  # fmt: skip
ALWAYS_SHOWN = ("products", "ground_truth", "samples", "cutoff", "budget", "validation_samples")
_ORIGINS = {
    "synthetic": "Synthetic data: logit customers with rank cutoffs, made as in the paper.",
    "bags": "Simulated bags, not the Toubia data: simulated respondents, choosing among bags "
    "with the prices and features of that study.",
    "toubia": "The Timbuk2 respondents of Toubia et al. (2003), as prepared by Belloni et al. "
    "(2008) and Bertsimas and Misic (2019).",
    "model": "Customers simulated from the config's model, for the products in {files}.",
    "files": "Data from {files}.",
}


def build_table(spec: dict[str, Any], published: Published) -> Table:
    layout, load = LAYOUTS[spec["layout"]], cache(load_record)
    rows, every_run, measures = [], [], []
    for planned in spec["rows"]:
        runs = [{role: load(path) for role, path in run.items()} for run in planned["runs"]]
        entries = list(layout.entries(runs, spec["methods"]))
        measures = [column for column, _ in entries]
        cells = {column.key: cell for column, cell in entries}
        theirs = published.values(spec["data"], planned["setting"])
        row = Row(planned["setting"], cells, {key: theirs[key] for key in cells if key in theirs})
        if spec["layout"] == "shares":
            row.series = np.mean([run["measure"]["shares"] for run in runs], axis=0).tolist()
        rows.append(row)
        every_run += runs
    check_agreement(record for run in every_run for record in run.values())
    columns = [*_setting_columns(rows), *measures, *_published_columns(measures, rows)]
    title, caption = f"{spec['title']}: {layout.subject}", _caption(spec, rows, every_run)
    return Table(
        spec["name"],
        spec["experiment"],
        title,
        spec["layout"],
        spec["data"],
        caption,
        columns,
        rows,
    )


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


def _caption(spec: dict[str, Any], rows: list[Row], runs: list[Run]) -> str:
    files = " and ".join(Path(path).name for path in spec["files"])
    sentences = [_ORIGINS[spec["data"]].format(files=files), LAYOUTS[spec["layout"]].explanation]
    solves = [
        each
        for run in runs
        for record in run.values()
        for each in record.get("folds", [record])
        if "method" in each
    ]
    if spec["data"] != "synthetic" and len({each["products"] for each in solves}) == 1:
        sentences.insert(
            1, f"There are {solves[0]['products']:,} candidate products{_customers(spec, solves)}."
        )
    if (count := len(spec["rows"][0]["runs"])) > 1 and spec["layout"] != "product_line":
        sentences.append(f"Means of {count} replications, ± one standard error.")
    elif spec["layout"] == "cross_validation":
        sentences.append("Means over the folds, ± one standard error.")
    sentences += [*_solver_notes(solves, rows), *_fit_notes(runs)]
    if any(not cell.complete for row in rows for cell in row.cells.values()):
        sentences.append(
            "† gives the runs that finished, out of all. Only those are "
            "averaged, except that a figure "
            "marked ≥ counts the others for as far as they got."
        )
    if any(row.published for row in rows):
        sentences.append(
            "Columns headed Paper are the authors' figures, from their own draws and machine."
        )
    return " ".join(sentences)


def _customers(spec: dict[str, Any], solves: list[dict[str, Any]]) -> str:
    counts = {each["customers"] for each in solves}
    return (
        f" and {counts.pop():,} customers"
        if len(counts) == 1 and spec["layout"] != "cross_validation"
        else ""
    )


def _solver_notes(solves: list[dict[str, Any]], rows: list[Row]) -> list[str]:
    if not solves:
        return []
    used = dict.fromkeys(
        label(each["method"]) + (f" on {each['backend']}" if each["backend"] else "")
        for each in solves
    )
    threads = " or ".join(map(str, sorted({each["threads"] for each in solves})))
    limit = (
        "" if _varies(rows, "time_limit") else f", time limit {rows[0].setting['time_limit']:g} s"
    )
    notes = [f"Solved by {', '.join(used)}; threads {threads}{limit}."]
    if rows[0].setting["constraints"] and not _varies(rows, "constraints"):
        notes.append(f"The rules in {Path(rows[0].setting['constraints']).name} apply.")
    if infeasible := next((each for each in solves if each["status"] == "infeasible"), None):
        notes.append(f"Some rows are infeasible: {infeasible['message']}.")
    return notes


def _fit_notes(runs: list[Run]) -> list[str]:
    fits = list({id(run["model"]): run["model"] for run in runs if "model" in run}.values())
    notes = []
    for key, words, limit in (
        ("never_chosen", "never", -UTILITY_LIMIT),
        ("always_chosen", "always", UTILITY_LIMIT),
    ):
        if counts := [fit[key] for fit in fits if fit[key]]:
            notes.append(
                f"In {len(counts)} of {len(fits)} fits, some products (at most "
                f"{max(counts)}) were {words} "
                "chosen over no purchase, and were given utilities of "
                f"{'about ' * (limit > 0)}{limit:g}."
            )
    if failed := sum(not fit["converged"] for fit in fits):
        notes.append(f"{failed} of the fits did not converge.")
    return notes
