"""Tables with a row for each customer and a column for each product: which column is which."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from assortium.arrays import Floats
from assortium.errors import listed
from assortium.formats.cells import FLAGS
from assortium.formats.headers import clear_ending, endings
from assortium.formats.table import InputTable, read_table
from assortium.formats.text import Spelling, column_key
from assortium.io.customers import (
    TraitColumns,
    count_column,
    refuse_notes,
    segment_column,
    trait_columns,
)
from assortium.problem.products import Products

_WEIGHT_LIKE = re.compile(r"wg?ts?|wght|w|count|n|freq|frequency|.*weights?")
_FREE_TEXT = re.compile(r" - Text$|\(please specify\)$")
Question = tuple[str, str]  # a survey's code for it, and its wording; both empty in a plain table


class Items(NamedTuple):
    table: InputTable
    products: Products
    columns: list[int]  # one for each product
    about: TraitColumns
    none: int | None

    def refuse_notes(self, answers: Floats) -> None:
        if not self.about.weighs and 0 not in (*self.columns, self.none):  # a note has no weight
            refuse_notes(self.table, (~np.isnan(answers)).sum(axis=1) > 0)

    def with_skipped_rows(self) -> "Items":
        """Where nothing but answers fills a row, a customer who gave none leaves an empty row."""
        table, answers = self.table, set(self.columns)
        others = (column for column in range(len(table.header)) if column not in answers)
        if not len(table.empty_rows) or any(table.filled(column).any() for column in others):
            return self
        rows = f"{len(table.empty_rows):,} empty rows"
        if all(table.filled(column).all() for column in answers):
            table.warn(f"passing over {rows}; if they are customers, add an id column")
            return self
        table.warn(f"counting {rows} as customers who buy nothing; if they are not, delete them")
        return self._replace(table=table.with_empty_rows())


def read_items(
    source: Any,
    kind: str,
    products: Products | None,
    spelling: Spelling,
    keep_empty_rows: bool = False,
) -> Items:
    """Without `products`, each column of answers is a product of revenue 1."""
    names = () if products is None else products.names
    table = read_table(
        source, kind, names, spelling, in_questions=True, keep_empty_rows=keep_empty_rows
    )
    _refuse_rankings(table, set(map(column_key, names)))
    labels, allowed = table.identifiers(), _asked_for(table, kind)
    if products is None:
        labels += [at for at in (segment_column(table), count_column(table)) if at is not None]
        table, columns = _answer_columns(table, [at for at in allowed if at not in labels])
        products = Products.counted(table.header[column] for column in columns)
        table.require_all(products.names)  # refuses a heading that is there twice
        advice = "if they are products, give --products, or else --column ROLE=HEADING"
    else:
        table = _without_questions(table, set(map(column_key, names)), allowed)
        columns = table.require_all(names)
        advice = "list any that are products with the others, or give --column ROLE=HEADING"
    table.refuse_stray_cells()
    about, none = trait_columns(table, columns), table.role("none", set(columns))
    table.note_unused([*columns, *about, none, *labels], advice)
    return Items(table, products, columns, about, none)


def _refuse_rankings(table: InputTable, products: set[str]) -> None:
    for row in table.sheet.head[: table.heading.end]:
        keys = set(map(column_key, row)) - products
        if {"rank1", "rank2"} <= keys or {"product", "rank"} <= keys or keys == {"rank1"}:
            if not products or not products <= set(map(column_key, row)):
                raise table.error("its cells name the products, so give it as --rankings")
        elif "product" in keys and not products:
            raise table.error(
                "it has a 'product' column, but should have a row for each customer and a "
                "column for each product; a list of products goes in --products"
            )


def _code(table: InputTable, column: int) -> str:
    """The question's code: Q1 for the column Q1_3."""
    return re.sub(r"[_. -]\d+$", "", table.heading.above[column]) if table.heading.is_survey else ""


def _asked_for(table: InputTable, kind: str) -> list[int]:
    """The columns of the questions that `--column` names, or else all."""
    every, chosen = range(len(table.header)), set[int]()
    roles = ("question", "rank") if kind == "ranks" else ("question",)
    for role in roles:
        for asked in table.spelling.headings(role):
            start = re.compile(re.escape(asked) + r"(?!(?<=\d)\d)", re.IGNORECASE)
            found = [at for at in every if column_key(_code(table, at)) == column_key(asked)] or [
                at for at in every if start.match(table.header[at]) or start.match(_code(table, at))
            ]
            if not found:
                raise table.error(f"--column {role}={asked}: no heading starts with that")
            table.spelling.record(role, [asked])
            chosen.update(found)
    return sorted(chosen) or list(every)


def _readings(table: InputTable, column: int) -> Iterator[tuple[Question, str]]:
    """Each way to take a column as an item of a question."""
    code, heading = _code(table, column), table.header[column]
    yield (code, ""), heading
    if table.heading.is_survey:
        yield ("", ""), table.heading.above[column]  # exports can be set to put names for codes
    for wording, name in endings(heading):
        if not wording.endswith("Display Order"):  # Qualtrics records how it shuffled the items
            yield (code, wording), name


def _without_questions(table: InputTable, keys: set[str], allowed: list[int]) -> InputTable:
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
        return _renamed(table, _only_question(table, whole), keys)
    items = {}
    for column in allowed:
        names = [table.header[column], *(clear_ending(table.header[column]) or ())[1:]]
        if known := [name for name in names if column_key(name) in keys]:
            items[column] = known[0]
    return _renamed(table, items, keys)


def _only_question(table: InputTable, questions: dict[Question, dict[int, str]]) -> dict[int, str]:
    distinct = {tuple(items): code or wording for (code, wording), items in questions.items()}
    if len(distinct) > 1:
        raise table.error(
            f"several questions could be the one meant: {listed(distinct.values())}; "
            "choose with --column question=CODE, or the start of its wording"
        )
    return next(iter(questions.values()))


def _renamed(table: InputTable, items: dict[int, str], keys: set[str]) -> InputTable:
    """Other columns that carry a product's name give way."""
    names = [
        items.get(at, f"{_code(table, at)}: {name}" if column_key(name) in keys else name)
        for at, name in enumerate(table.header)
    ]
    return replace(table, heading=table.heading._replace(names=names))


def _answer_columns(table: InputTable, allowed: list[int]) -> tuple[InputTable, list[int]]:
    by_question = table.heading.is_survey or table.spelling.headings("question")
    if by_question and (items := _survey_items(table, allowed)):
        return _renamed(table, items, set(map(column_key, items.values()))), list(items)
    roles = {table.role("weight"), table.role("none")}
    free = [at for at in allowed if at not in roles and not _is_id(table, at)]
    numeric = set(filter(table.is_numeric, free))
    worded = {at for at in free if at not in numeric and is_ticked_in_words(table, at)}
    answers = worded if len(worded) > len(numeric) else numeric
    if not answers:
        raise table.error("found no column of numbers or ticks to take as a product")
    if answers is numeric and worded:
        names = listed(table.header[column] for column in sorted(worded))
        table.warn(f"not using the columns {names}; if they are products, write them as 0 and 1")
    if not all(table.filled(column).all() for column in answers):
        answers |= {column for column in free if not table.sample(column)}  # chosen by nobody
    _refuse_numbers_as_header(table, sorted(answers))
    return _without_wording(table, sorted(answers)), sorted(answers)


def _without_wording(table: InputTable, columns: list[int]) -> InputTable:
    """A sentence that starts every heading is a question, and no part of the names."""
    splits = [clear_ending(table.header[column]) or ("", "") for column in columns]
    wording = splits[0][0]
    if any(each != wording for each, _ in splits) or len(wording.split()) < 3:
        return table
    return _renamed(table, {at: name for at, (_, name) in zip(columns, splits, strict=True)}, set())


def _survey_items(table: InputTable, allowed: list[int]) -> dict[int, str]:
    """The items of the one question that has several, by column."""
    questions: dict[Question, dict[int, str]] = {}
    worded: dict[int, Question] = {}  # columns of free text
    for column in allowed:
        heading, above = table.header[column], table.heading.above
        is_bare = above and above.count(above[column]) > 1  # its question is in the row above
        wording, name = (None if is_bare else clear_ending(heading)) or ("", heading)
        name = name.removeprefix("Selected Choice - ")  # Qualtrics
        question = _code(table, column), wording
        if not any(question) or name.startswith("Display Order") or _FREE_TEXT.search(name):
            continue
        is_answer = table.is_numeric(column) or is_ticked_in_words(table, column, name)
        if is_answer or not table.sample(column):
            questions.setdefault(question, {})[column] = name
        else:
            worded[column] = question
    several = {
        question: items
        for question, items in questions.items()
        if len(items) > 1 and any(map(table.sample, items))
    }
    if several and len(table.spelling.headings("question")) < 2:
        _only_question(table, several)
    if lost := [table.header[column] for column, question in worded.items() if question in several]:
        table.warn(f"not using {listed(lost)}; if they are products, write them as numbers")
    return {column: name for items in several.values() for column, name in items.items()}


def _is_id(table: InputTable, column: int) -> bool:
    """A product may have a name like `Face ID`, so say where the cells do not look like ids."""
    if not table.is_label(column):
        return False
    heading = table.header[column]
    if table.is_numeric(column) and len(table.labels(column, required=False).names) < len(table):
        table.warn(f"not using the column {heading!r}; if it is a product, give --products")
    return True


def is_ticked_in_words(table: InputTable, column: int, name: str | None = None) -> bool:
    own, cells = column_key(name or table.header[column]), table.sample(column)
    return bool(cells) and all(cell.lower() in FLAGS or column_key(cell) == own for cell in cells)


def _refuse_numbers_as_header(table: InputTable, columns: list[int]) -> None:
    """Whole numbers can be products' names, but these look like a customer's answers."""
    names = [table.header[column] for column in columns]
    if all(re.fullmatch(r"[-+]?[\d.,]+", name) for name in table.header):
        if len(set(names)) < len(names) or not all(map(str.isdigit, names)):
            raise table.error("found no header; the first row must name the products")
        table.warn(f"taking {listed(names)} as the products' names; if not, add a header row")


def note_odd_columns(items: Items, values: Floats) -> None:
    """With no list of products to go by, an age or a serial number would pass for one."""
    known = np.nan_to_num(values)
    whole, highest = (known == np.round(known)).all(axis=0), known.max(axis=0)
    odd = (np.diff(known, axis=0) == 1).all(axis=0) & (len(known) > 3)
    if 2 * whole.sum() > len(whole):  # a scale, which all the products should share
        usual = np.sort(highest)[(len(highest) - 1) // 2]
        odd |= ~whole | (highest > (1 if usual <= 1 else 2 * usual))
    names = items.products.names
    odd |= [bool(_WEIGHT_LIKE.fullmatch(column_key(name))) for name in names]
    if odd.any():
        items.table.warn(
            f"taking {listed(items.products.named(odd))} as products, though they look unlike the "
            "others; if they are not, give --products, or --column customer=HEADING or "
            "weight=HEADING"
        )
