"""What survey tools put in an export beside the answers."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from assortium.formats.cells import Cells
from assortium.formats.headers import QUALTRICS_FIELDS, Header
from assortium.formats.text import column_key

Export = TypeVar("Export", bound=Cells)

_TRIALS = {"surveypreview", "surveytest", "spam", "surveypreviewspam", "offlinesurveypreview"}
# For each of Qualtrics' columns, the cells that mark a row as no real response.
_TRIAL_CODES = {
    "status": _TRIALS | {"importedspam", "1", "2", "8", "9", "12", "17"},
    "distributionchannel": {"preview", "test"},
}
_ITEM_NUMBER = re.compile(r"[_. -]\d+$|(?<=\d)(?:r\d+|[_.]?[a-z])$|(?<=\d)\[\w+\]$")


def without_previews(table: Export) -> Export:
    """Qualtrics exports the author's own previews and tests, and spam, among the responses."""
    keys = [column_key(name) for name in table.heading.above or table.header]
    is_qualtrics = len(QUALTRICS_FIELDS.intersection(keys)) > 1 or (
        "responsetype" in map(column_key, table.header)
    )
    trial = np.zeros(len(table), dtype=bool)
    for column, key in enumerate(keys):
        if key in _TRIAL_CODES:
            marks = _TRIAL_CODES[key] if is_qualtrics else _TRIALS - {"spam"}
            codes, names = table.labels(column, required=False)
            trial |= np.array([column_key(name) in marks for name in names])[codes]
    if trial.all():
        table.warn("every row is a preview, a test or spam; export the real responses")
    elif trial.any():
        table.warn(
            f"passing over {trial.sum():,} of {len(table):,} rows, which are previews, tests or "
            "spam; to count them, delete the columns Status and DistributionChannel"
        )
        return table.only(~trial)
    return table


def question_code(heading: str) -> str:
    """Q1 for the column Q1_3, Q1r3 or Q1c."""
    return _ITEM_NUMBER.sub("", heading)


def with_variable_labels(table: Export) -> Export:
    """An SPSS or Stata file, headed as a survey's export is: `Q1_3` above `Which? - tea`."""
    questions = defaultdict(list)
    for column, label in enumerate(table.sheet.codebook.labels):
        if label and (code := question_code(table.header[column])) != table.header[column]:
            questions[code].append(column)
    if not questions:
        return table
    names = list(table.header)
    for columns in questions.values():
        labels = [table.sheet.codebook.labels[at].removeprefix(f"{names[at]}: ") for at in columns]
        if len(set(labels)) == len(labels):
            for column, heading in zip(columns, _as_items(labels), strict=True):
                names[column] = heading
    return replace(table, heading=Header(names, table.header, table.heading.end))


def _as_items(labels: Sequence[str]) -> Sequence[str]:
    """Each as `question - item`, whether the question comes before the item or after it."""
    start = re.match(r"(.*(?:[?:.]| -)) ", _shared_start(labels))
    end = re.search(r" - (.*)", _shared_start([label[::-1] for label in labels])[::-1])
    if len(labels) < 2 or not (found := start or end):
        return labels
    wording, width = found[1].removesuffix(" -").replace(" - ", ", "), len(found[0])
    return [f"{wording} - {label[width:] if start else label[:-width]}" for label in labels]


def _shared_start(texts: Sequence[str]) -> str:
    pairs = enumerate(zip(min(texts), max(texts), strict=False))
    return min(texts)[: next((at for at, (a, b) in pairs if a != b), None)]
