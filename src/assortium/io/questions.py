"""Which columns of a survey belong to which question, and the items' names in their headings."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from assortium.errors import listed, suggestion
from assortium.formats.codes import comma_separated
from assortium.formats.headers import clear_ending, endings
from assortium.formats.surveys import question_code
from assortium.formats.table import InputTable
from assortium.formats.text import column_key

Question = tuple[str, str]  # a survey's code for it, and its wording; both empty in a plain table

# What survey tools keep beside a question's answers: what was typed, the order shown, and times.
_ASIDE = re.compile(
    r" - Text$|\(please specify\)$|Display Order|\d_(DO(_\d+)?|TEXT)$"
    r"|(First Click|Last Click|Page Submit|Click Count)$"
)


def code_of(table: InputTable, column: int) -> str:
    """The question's code: Q1 for the column Q1_3."""
    return question_code(table.heading.above[column]) if table.heading.is_survey else ""


def is_aside(table: InputTable, column: int) -> bool:
    return any(_ASIDE.search(row[column]) for row in (table.header, table.heading.above) if row)


def numbered_alike(table: InputTable, columns: Sequence[int]) -> list[list[int]]:
    """Groups such as m1, m2, m3, the largest first. Q1 and Q2 number questions, and are none."""
    codes, groups = table.heading.above or table.header, defaultdict(list)
    for column in columns:
        if (match := re.fullmatch(r"(.*\D)\d+", codes[column])) and match[1] not in "QqV":
            groups[match[1]].append(column)
    return sorted((each for each in groups.values() if len(each) > 1), key=len, reverse=True)


def split_heading(table: InputTable, column: int) -> tuple[Question, str]:
    """A column's question, and the name of its item."""
    heading, above = table.header[column], table.heading.above
    is_bare = above and above.count(above[column]) > 1  # its question is in the row above
    wording, name = (None if is_bare else clear_ending(heading)) or ("", heading)
    return (code_of(table, column), wording), name.removeprefix("Selected Choice - ")  # Qualtrics


def matching(table: InputTable, patterns: Sequence[str]) -> list[int]:
    """The columns that `--items` names, in its order. A pattern that starts with ! leaves out."""
    found: dict[int, None] = {}
    headings = {
        *table.header,
        *(split_heading(table, at)[1] for at in range(len(table.header)) if patterns),
    }
    patterns = [
        part
        for each in patterns
        for part in ([each] if each.removeprefix("!") in headings else comma_separated([each]))
    ]
    wanted = [pattern for pattern in patterns if not pattern.startswith("!")]
    for pattern in wanted:
        found |= dict.fromkeys(_matches(table, pattern))
    unwanted = {at for each in patterns if each not in wanted for at in _matches(table, each[1:])}
    return [at for at in (found if wanted else range(len(table.header))) if at not in unwanted]


def _matches(table: InputTable, pattern: str) -> list[int]:
    """By heading or code, or else by the item's name or the question's code."""
    wild = {"*": ".*", "?": ".", **dict.fromkeys(" _.-", "[ _.-]")}  # R writes Q5_1 as Q5.1
    regex = "".join(wild.get(letter) or re.escape(letter) for letter in pattern)
    fits, every = re.compile(regex, re.IGNORECASE | re.DOTALL).fullmatch, range(len(table.header))
    codes = table.heading.above or table.header
    found = (
        [at for at in every if fits(table.header[at]) or fits(codes[at])]
        or [at for at in every if fits(split_heading(table, at)[1])]
        or [at for at in every if fits(question_code(codes[at]))]
    )
    if not found:
        hint = suggestion(pattern, codes) or f"; the headings are {listed(codes)}"
        raise table.error(f"--items {pattern}: no heading matches{hint}")
    return [at for at in found if not is_aside(table, at)] or found


def asked_for(table: InputTable, kind: str) -> list[int]:
    """The columns of the questions that `--column` names, or else all."""
    every, chosen = range(len(table.header)), set[int]()
    roles = ("question", "rank") if kind == "ranks" else ("question",)
    for role in roles:
        for asked in table.spelling.headings(role):
            start = re.compile(re.escape(asked) + r"(?!(?<=\d)\d)", re.IGNORECASE)
            found = [at for at in every if column_key(code_of(table, at)) == column_key(asked)] or [
                at
                for at in every
                if start.match(table.header[at]) or start.match(code_of(table, at))
            ]
            if not found:
                raise table.error(f"--column {role}={asked}: no heading starts with that")
            table.spelling.record(role, [asked])
            chosen.update(found)
    return sorted(chosen) or list(every)


def _readings(table: InputTable, column: int) -> Iterator[tuple[Question, str]]:
    """Each way to take a column as an item of a question."""
    code, heading = code_of(table, column), table.header[column]
    yield (code, ""), heading
    if table.heading.is_survey:
        yield ("", ""), table.heading.above[column]  # exports can be set to put names for codes
    for wording, name in endings(heading):
        if not wording.endswith("Display Order"):  # Qualtrics records how it shuffled the items
            yield (code, wording), name


def without_questions(table: InputTable, keys: set[str], allowed: list[int]) -> InputTable:
    """The table with the products' columns headed by their names alone."""
    plain = not table.heading.is_survey and len(allowed) == len(table.header)
    if plain and keys <= set(map(column_key, table.header)):
        return table
    questions: dict[Question, dict[int, str]] = {}
    for column in allowed:
        for question, name in _readings(table, column):
            if (key := column_key(name)) in keys or key == "none":
                questions.setdefault(question, {}).setdefault(column, name)
    # Any wording that comes before every product is a question, whatever the punctuation.
    whole = {
        question: items
        for question, items in questions.items()
        if len(keys) > 1 and keys <= set(map(column_key, items.values()))
    }
    if whole:
        return renamed(table, only_question(table, whole), keys)
    items = {}
    for column in allowed:
        names = [table.header[column], *(clear_ending(table.header[column]) or ())[1:]]
        if known := [name for name in names if column_key(name) in keys]:
            items[column] = known[0]
    return renamed(table, items, keys)


def only_question(table: InputTable, questions: dict[Question, dict[int, str]]) -> dict[int, str]:
    distinct = {tuple(items): code or wording for (code, wording), items in questions.items()}
    if len(distinct) > 1:
        raise table.error(
            f"several questions could be the one meant: {listed(distinct.values())}; "
            "choose with --column question=CODE, or the start of its wording, or with --items"
        )
    return next(iter(questions.values()))


def renamed(table: InputTable, items: dict[int, str], keys: set[str]) -> InputTable:
    """Other columns that carry a product's name give way."""
    names = [
        items.get(at, f"{code_of(table, at)}: {name}" if column_key(name) in keys else name)
        for at, name in enumerate(table.header)
    ]
    return replace(table, heading=table.heading._replace(names=names))


def without_wording(table: InputTable, columns: list[int]) -> InputTable:
    """A sentence that starts every heading is a question, and no part of the names."""
    splits = [clear_ending(table.header[column]) or ("", "") for column in columns]
    wording = splits[0][0]
    if any(each != wording for each, _ in splits) or len(wording.split()) < 3:
        return table
    return renamed(table, {at: name for at, (_, name) in zip(columns, splits, strict=True)}, set())
