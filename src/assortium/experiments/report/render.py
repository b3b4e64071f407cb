"""The report, as HTML, LaTeX and a summary in Markdown."""

import base64
from collections import Counter
from collections.abc import Mapping
from pathlib import Path

import yaml

from assortium.experiments.provenance import commit, versions
from assortium.experiments.records import Audit
from assortium.experiments.report.published import Published
from assortium.experiments.report.scorecard.scoring import scorecard
from assortium.io.store import load_record
from assortium.io.writing import write_atomically
from assortium.report.table import Table
from assortium.report.templates import evaluate


def write_report(
    tables: list[str],
    captions: str,
    audit: str,
    published: list[str],
    templates: list[str],
    config: Mapping[str, object],
    html: str,
    tex: str,
    markdown: str,
) -> None:
    loaded, figures = list(map(Table.load, tables)), load_record(captions)["figures"]
    for number, figure in enumerate(figures, start=1):
        drawing = Path(captions).with_name(f"{figure['name']}.svg").read_bytes()
        figure |= {"number": number, "svg": base64.b64encode(drawing).decode()}
    sections: dict[str, list[Table]] = {}
    for table in loaded:
        sections.setdefault(table.experiment, []).append(table)
    numbered, scores = [table.name for table in loaded if table.numbered], scorecard(loaded)
    causes = dict.fromkeys(score.cause for score in scores if score.cause)
    context = {
        "name": config["name"],
        "sections": sections,
        "numbers": {name: number for number, name in enumerate(numbered, start=1)},
        "figures": figures,
        "scores": scores,
        "tally": Counter(score.verdict for score in scores),
        "causes": {cause: number for number, cause in enumerate(causes, start=1)},
        "copying": Published(published).seconds_per_gigabyte_copied(),
        "audit": Audit.load(audit),
        "timed_alone": config["timed_alone"],
        "commit": commit(),
        "versions": versions(),
        "config": yaml.safe_dump(
            config, sort_keys=False, default_flow_style=None, allow_unicode=True, width=80
        ),
    }
    folder = Path(templates[0]).parent
    context["prose"] = evaluate(f"{folder}/prose.j2", context)
    for name, path in (("report.tex", tex), ("results.md", markdown), ("report.html", html)):
        write_atomically(path, str(evaluate(f"{folder}/{name}.j2", context)).lstrip())
