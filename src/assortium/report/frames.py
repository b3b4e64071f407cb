"""The tables of an analysis in Python: as DataFrames, and as a notebook shows them."""

from html import escape
from typing import TYPE_CHECKING, Any

from assortium.analysis.gathering import analysis_of
from assortium.report.findings import DataTable, tables_of

if TYPE_CHECKING:
    import pandas

MOST_SHOWN = 30  # rows of a table in a notebook
_TYPES = {"amount": "float64", "share": "float64", "number": "float64", "flag": "boolean"}


def tables(answer: Any) -> "dict[str, pandas.DataFrame]":
    """The tables of an answer, which are also the sheets of its workbook.

    Parameters
    ----------
    answer : Result, Certificate, Analysis, Evaluation, Comparison, or dict of int to Result
        What `solve`, `optimize`, `evaluate` or `sweep` returned.

    Returns
    -------
    dict of str to DataFrame
        Those that have rows, of `forecast`, `summary`, `evaluation`, `products`, `sweep`,
        `current`, `alternatives`, `why`, `switches`, `forced`, `segments`, `segment_shares`,
        `rules`, `validation`, `folds`, `fold_products`, `fold_levels`, `market_shares`, `levels`
        and `run`. A share is a fraction, and several products are a list.
        `attrs` has a title and a note.

    Raises
    ------
    InputError
        If `answer` is none of these.
    """
    return {key: _frame(table) for key, table in tables_of(analysis_of(answer)).items()}


def _frame(table: DataTable) -> "pandas.DataFrame":
    import pandas

    frame = pandas.DataFrame(table.rows, columns=[column.key for column in table.columns])
    frame = frame.astype(
        {each.key: _TYPES[each.form] for each in table.columns if each.form in _TYPES}
    )
    frame.attrs = {"title": table.title, "note": table.note}
    return frame


def to_html(answer: Any) -> str:
    """The tables of an answer as a notebook shows them, with the first 30 rows of each.

    Parameters
    ----------
    answer
        As for `tables`.

    Returns
    -------
    str
        A fragment of HTML, in which every name is escaped.
    """
    found = tables_of(analysis_of(answer))
    # Without these classes, a notebook would typeset what stands between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(_html, found.values()))}</div>'


def _html(table: DataTable) -> str:
    def row(tag: str, texts: list[str]) -> str:
        sides = ("left" if each.form in ("text", "names") else "right" for each in table.columns)
        cells = (
            f'<{tag} style="text-align:{side}">{escape(text)}</{tag}>'
            for side, text in zip(sides, texts, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>"

    head = row("th", [column.heading for column in table.columns])
    body = "".join(row("td", texts) for texts in table.texts(MOST_SHOWN))
    note = table.note_for(MOST_SHOWN)
    return (
        f"<p><strong>{escape(table.title)}</strong></p>"
        f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
        + f"<p><small>{escape(note)}</small></p>"
        * bool(note)
    )
