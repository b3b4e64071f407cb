"""The jobs that write tables, figures and the report."""

import base64
from collections import Counter
from pathlib import Path
from typing import Any

import jinja2
import yaml

from assortium.errors import InputError
from assortium.experiments.provenance import commit, versions
from assortium.io.store import load_record, save_record
from assortium.io.writing import write_atomically
from assortium.reporting import latex
from assortium.reporting.building import build_table
from assortium.reporting.published import Published
from assortium.reporting.scorecard import scorecard
from assortium.reporting.table import Table

Spec = dict[str, Any]


_LATEX_SYNTAX = {
    "block_start_string": "<%", "block_end_string": "%>",
    "variable_start_string": "<<", "variable_end_string": ">>",
    "comment_start_string": "<#", "comment_end_string": "#>",
}  # fmt: skip


def _evaluate(template: str, context: Spec) -> Any:
    """The template's text and its top-level names. Values are escaped for its language."""
    path = Path(template)
    options: dict[str, Any] = {"autoescape": ".html" in path.suffixes}
    if ".tex" in path.suffixes:
        options |= {**_LATEX_SYNTAX, "finalize": latex.escape}
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(path.parent),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        **options,
    )
    environment.filters["raw"] = latex.Raw
    try:
        return environment.get_template(path.name).make_module(context)
    except jinja2.TemplateError as error:
        line = f", line {error.lineno}" if isinstance(error, jinja2.TemplateSyntaxError) else ""
        raise InputError(f"{template}{line}: {error}") from None


def write_table(spec: Spec, output: str) -> None:
    table = build_table(spec, Published(spec["published"]))
    table.write_csv(Path(output).with_suffix(".csv"))
    write_atomically(spec["tex"], str(_evaluate(spec["template"], {"table": table})))
    table.save(output)


def _tables(spec: Spec) -> dict[str, Table]:
    return {table.name: table for table in map(Table.load, spec["tables"])}


def write_figures(spec: Spec, output: str) -> None:
    from assortium.reporting.canvas import save_figure
    from assortium.reporting.figures import KINDS

    tables, described = _tables(spec), []
    for name, kind, sources in spec["figures"]:
        figure = KINDS[kind].draw([tables[source] for source in sources])
        for ending in ("svg", "pdf"):
            save_figure(figure, Path(output).with_name(f"{name}.{ending}"))
        simulated = any(tables[source].data == "bags" for source in sources)
        caption = KINDS[kind].caption + " The conjoint rows are on simulated bags." * simulated
        after = None if kind == "speed_ups" else sources[-1]
        described.append(
            {"name": name, "title": KINDS[kind].title, "caption": caption, "after": after}
        )
    save_record(output, {"figures": described})


def write_report(spec: Spec, output: str) -> None:
    tables, figures = list(_tables(spec).values()), load_record(spec["figures"])["figures"]
    for number, figure in enumerate(figures, start=1):
        drawing = Path(spec["figures"]).with_name(f"{figure['name']}.svg").read_bytes()
        figure |= {"number": number, "svg": base64.b64encode(drawing).decode()}
    sections: dict[str, list[Table]] = {}
    for table in tables:
        sections.setdefault(table.experiment, []).append(table)
    numbered = [table.name for table in tables if table.layout != "shares"]
    scores = scorecard(tables)
    context = {
        "name": spec["config"]["name"],
        "sections": sections,
        "numbers": {name: number for number, name in enumerate(numbered, start=1)},
        "figures": figures,
        "scores": scores,
        "tally": Counter(score.verdict for score in scores),
        "audit": load_record(spec["audit"]),
        "timed_alone": spec["config"]["timed_alone"],
        "commit": commit(),
        "versions": versions(),
        "config": yaml.safe_dump(
            spec["config"], sort_keys=False, default_flow_style=None, allow_unicode=True, width=80
        ),
    }
    context["prose"] = _evaluate(f"{spec['templates']}/prose.j2", context)
    write_atomically(spec["tex"], str(_evaluate(f"{spec['templates']}/report.tex.j2", context)))
    write_atomically(
        output, str(_evaluate(f"{spec['templates']}/report.html.j2", context)).lstrip()
    )


def write_pdf(spec: Spec, output: str) -> None:
    latex.compile_pdf(Path(spec["tex"]), Path(output))
