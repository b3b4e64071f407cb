"""Filling in the report's templates."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2

from assortium.errors import InputError
from assortium.report import latex

SHARED_TEMPLATES = [Path(__file__).with_name(name) for name in ("table.css", "table.html.j2")]
_LATEX_SYNTAX = {
    "block_start_string": "<%", "block_end_string": "%>",
    "variable_start_string": "<<", "variable_end_string": ">>",
    "comment_start_string": "<#", "comment_end_string": "#>",
}  # fmt: skip


def _as_markdown(value: object) -> str:
    is_safe = isinstance(value, latex.Raw)
    return str(value) if is_safe else re.sub(r"([\\`*_|<\[&])", r"\\\1", str(value))


def evaluate(template: str, context: Mapping[str, object]) -> Any:
    """The template's text and its top-level names. Values are escaped for its language.

    What it includes lies beside it, or beside this module, as the macros for tables do.
    """
    path = Path(template)
    options: dict[str, Any] = {"autoescape": ".html" in path.suffixes}
    if ".tex" in path.suffixes:
        options |= {**_LATEX_SYNTAX, "finalize": latex.escape}
    if ".md" in path.suffixes:
        options["finalize"] = _as_markdown
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([path.parent, Path(__file__).parent]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        **options,
    )
    environment.filters["raw"] = latex.Raw
    try:
        return environment.get_template(path.name).make_module(dict(context))
    except jinja2.TemplateError as error:
        line = f", line {error.lineno}" if isinstance(error, jinja2.TemplateSyntaxError) else ""
        raise InputError(f"{template}{line}: {error}") from None
