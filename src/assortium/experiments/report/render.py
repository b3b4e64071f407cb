"""The report, as HTML, LaTeX and Markdown."""

import math
import textwrap
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import yaml

from assortium.experiments.families import USUAL_FAMILY
from assortium.experiments.provenance import commit, versions
from assortium.experiments.records import Audit
from assortium.experiments.report import summary
from assortium.experiments.report.document import Document
from assortium.experiments.report.published import Published
from assortium.experiments.report.scorecard.claims import TOPICS
from assortium.experiments.report.scorecard.scoring import caveat, scorecard, tally
from assortium.experiments.report.timings import speed_ups
from assortium.experiments.report.wording import backends, counted, listed
from assortium.experiments.tables import KINDS
from assortium.experiments.tables.kind import label
from assortium.io.store import save_record
from assortium.io.writing import write_atomically
from assortium.report.table import Table
from assortium.report.templates import evaluate
from assortium.solvers.methods import METHODS

TEMPLATES = {"tex": "report.tex.j2", "markdown": "results.md.j2", "html": "report.html.j2"}


def _as_yaml(config: Mapping[str, Any]) -> str:
    """With each experiment run together, which takes a quarter of the lines."""
    dump: Callable[..., Any] = partial(
        yaml.safe_dump, sort_keys=False, allow_unicode=True, width=math.inf
    )
    wrapper = textwrap.TextWrapper(
        92, "  ", "      ", break_long_words=False, break_on_hyphens=False
    )
    run = {key: config[key] for key in config if key != "experiments"}
    lines = [
        wrapper.fill(dump({name: keys}, default_flow_style=True).strip()[1:-1])
        for name, keys in config["experiments"].items()
    ]
    return "\n".join([f"{dump(run, default_flow_style=None)}experiments:", *lines])


def _used(tables: list[Table]) -> dict[str, object]:
    """The section on methods describes only these."""
    rows = [row for table in tables for row in table.rows]
    keys = {key for row in rows for key in (*row.cells, *row.published)}
    timed = [
        key.removeprefix("time_") for row in rows for key in row.cells if key.startswith("time_")
    ]
    families = {row.setting.get("family", USUAL_FAMILY) for row in rows} - {USUAL_FAMILY}
    return {
        "methods": [name for name in METHODS if any(key.endswith(f"_{name}") for key in keys)],
        "own_methods": list(
            dict.fromkeys(label(name) for name in timed if name not in (*METHODS, "ratio"))
        ),
        "data": {table.data for table in tables} | ({"families"} if families else set()),
        "kinds": {table.layout for table in tables},
        "families": families,
        "backends": backends(cell.backend for row in rows for cell in row.cells.values()),
        "tuned": any(row.setting.get("backend_settings") == "fast" for row in rows),
    }


def write_report(
    tables: list[str],
    captions: list[str],
    audit: str,
    published: list[str],
    templates: list[str],
    config: Mapping[str, object],
    outputs: Mapping[str, str],
) -> None:
    """`outputs` has a path for each of `TEMPLATES`, and the records `verdicts` and `figures`."""
    loaded, theirs = list(map(Table.load, tables)), Published(published)
    is_rerun = any(table.exhibit and table.data != "files" for table in loaded)
    judged = scorecard(loaded, theirs) if is_rerun else []
    scores = [score for score in judged if not score.claim.is_ours]
    causes = dict.fromkeys(score.cause for score in scores if score.cause)
    count, document = tally(scores) if scores else "", Document(loaded, captions)
    context = {
        "name": config["name"],
        "audit": Audit.load(audit),
        "timed_alone": config["timed_alone"],
        "commit": commit(),
        "versions": versions(),
        "config": _as_yaml(config),
        "document": document,
        "used": _used(loaded),
        "what_was_run": summary.what_was_run(loaded),
        "findings": summary.of_the_paper(loaded, scores)
        if scores
        else summary.of_own_experiments(loaded),
        "scores": scores,
        "conjecture": next((score for score in judged if score.claim.is_ours), None),
        "tally": count,
        "causes": {cause: number for number, cause in enumerate(causes, start=1)},
        "copying": theirs.seconds_per_gigabyte_copied(),
        "caveats": {
            topic.title: caveat([each for each in scores if each.topic is topic])
            for topic in TOPICS
        },
        "speed_ups": speed_ups(
            [row for table in loaded if KINDS[table.layout].total_times for row in table.rows]
        ),
        "listed": listed,
        "counted": counted,
    }
    folder = Path(templates[0]).parent
    context["prose"] = evaluate(f"{folder}/prose.j2", context)
    save_record(
        outputs["verdicts"],
        {"summary": count, "counts": Counter(score.verdict for score in scores)},
    )
    figures = [
        {key: getattr(each, key) for key in ("name", "number", "title", "caption")}
        for each in document.pictures
    ]
    save_record(outputs["figures"], {"figures": figures})
    for name, template in TEMPLATES.items():
        write_atomically(outputs[name], str(evaluate(f"{folder}/{template}", context)).lstrip())
