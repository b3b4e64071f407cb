"""Tables with a row for each customer and a column for each product: which column is which."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from shlex import quote
from typing import Any, NamedTuple

import numpy as np

from assortium.arrays import Floats
from assortium.errors import InputError, listed
from assortium.formats.codes import comma_separated
from assortium.formats.surveys import with_variable_labels
from assortium.formats.table import InputTable, read_table
from assortium.formats.text import Spelling, column_key
from assortium.io.answers import is_ticked_in_words, worded_grid
from assortium.io.customers import (
    TraitColumns,
    count_column,
    refuse_notes,
    segment_column,
    trait_columns,
)
from assortium.io.mentions import (
    NONE_OF_THESE,
    Mentions,
    are_mentions,
    is_multiple_choice,
    names_products,
    read_mentions,
)
from assortium.io.questions import (
    Question,
    asked_for,
    code_of,
    is_aside,
    matching,
    numbered_alike,
    only_question,
    renamed,
    split_heading,
    without_questions,
    without_wording,
)
from assortium.problem.products import Products

WEIGHT_LIKE = re.compile(r"wg?ts?|wght|w|count|n|freq|frequency|.*weights?")


class Items(NamedTuple):
    table: InputTable
    products: Products
    columns: list[int]  # one for each product, unless there are mentions
    about: TraitColumns
    none: int | None
    headings: list[str]  # as they were before the questions were cut off
    is_guessed: bool  # nobody said which columns are the products
    mentions: Mentions | None = None  # if the cells name the products

    def refuse_notes(self, answers: Floats) -> None:
        if not self.about.weighs and 0 not in (*self.columns, self.none):  # a note has no weight
            refuse_notes(self.table, (~np.isnan(answers)).sum(axis=1) > 0)


def read_items(
    source: Any,
    kind: str,
    products: Products | None,
    spelling: Spelling,
    patterns: Sequence[str] = (),
    keep_empty_rows: bool = False,
) -> Items:
    """Without `products`, each column of answers is a product of revenue 1.

    `patterns` are those of `--items`.
    """

    def selection(names: Sequence[str]) -> _Selection:
        table = read_table(
            source, kind, names, spelling, in_questions=True, keep_empty_rows=keep_empty_rows
        )
        return _Selection(with_variable_labels(table), kind, products, patterns)

    if products is None:
        return selection(()).of_answers()
    try:
        return selection(products.names).of_products(products)
    except InputError:
        if kind != "utilities":
            raise
        # If the cells name the products, a row of them may have passed for the header.
        other = selection(())
        if not (named := other.named_in_cells(products)):
            raise
    return other.of_mentions(named)


class _Selection:
    def __init__(
        self, table: InputTable, kind: str, products: Products | None, patterns: Sequence[str]
    ) -> None:
        _refuse_rankings(table, set(map(column_key, products.names if products else ())))
        self.table, self.kind, self.products, self.patterns = table, kind, products, patterns
        self.allowed = sorted(set(asked_for(table, kind)).intersection(matching(table, patterns)))
        self.is_listed = any(not pattern.startswith("!") for pattern in patterns)
        self.is_narrowed = self.is_listed or bool(table.spelling.headings("question"))
        self.ids = table.identifiers()

    @cached_property
    def free(self) -> list[int]:
        """The columns that could hold answers."""
        table = self.table
        roles = {*self.ids, segment_column(table), count_column(table), table.role("weight")}
        return [at for at in self.allowed if at not in roles and not is_aside(table, at)]

    def of_products(self, products: Products) -> Items:
        table = without_questions(self.table, set(map(column_key, products.names)), self.allowed)
        return self._items(table, products, table.require_all(products.names))

    def named_in_cells(self, products: Products) -> list[int]:
        """The columns whose cells name the products. If headings do, it is a faulty grid."""
        table, keys = self.table, set(map(column_key, products.names))
        headed = (column_key(split_heading(table, at)[1]) for at in self.free)
        if not keys.isdisjoint(headed):
            return []
        others = (at for at in self.free if not table.is_label(at))
        named = [at for at in others if names_products(table, at, products)]
        groups = (each for each in numbered_alike(table, named) if _are_one_list(table, each))
        lists = [at for at in named if is_multiple_choice(table, at, True)]
        return next(groups, None) or self._only(lists or named)

    def of_mentions(self, columns: list[int]) -> Items:
        table = _with_skipped_rows(self.table, columns)
        mentions = read_mentions(table, columns, self.products)
        items = self._items(table, mentions.products, columns, mentions=mentions)
        items.refuse_notes(np.where(mentions.lists.lengths > 0, 1.0, np.nan)[:, None])
        return items

    def of_answers(self) -> Items:
        table, found = self.table, self._survey_items(self.free)
        free = [at for at in self.free if at != table.role("none")]
        columns = list(found) or self._plain_items([at for at in free if not self._is_id(at)])
        if self.kind == "utilities" and (named := self._mentions(free, columns, bool(found))):
            return self.of_mentions(named)
        if not columns:
            raise table.error(
                "found no column of numbers or ticks to take as a product; name them with --items"
            )
        if found:
            table = renamed(table, found, set(map(column_key, found.values())))
        else:
            _refuse_numbers_as_header(table, columns)
            table = without_wording(table, columns)
        none = _none_column(table, columns, [])
        columns = [column for column in columns if column != none]
        products = Products.counted(table.header[column] for column in columns)
        table.require_all(products.names)  # refuses a heading that is there twice
        return self._items(table, products, columns, none)

    def _items(
        self,
        table: InputTable,
        products: Products,
        columns: list[int],
        none: int | None = None,
        mentions: Mentions | None = None,
    ) -> Items:
        table.refuse_stray_cells()
        about = trait_columns(table, columns)
        none = _none_column(table, self.allowed, columns) if none is None else none
        advice = "list any that are products with the others, or give --column ROLE=HEADING"
        if self.products is None:
            advice = "if they are products, give --items, or else --column ROLE=HEADING"
        unrelated = self._unrelated(columns, mentions is not None)
        table.note_unused([*columns, *about, none, *self.ids, *unrelated], advice)
        is_guessed = self.products is None and not self.patterns
        table = table if mentions else _with_skipped_rows(table, columns)
        return Items(table, products, columns, about, none, self.table.header, is_guessed, mentions)

    def _unrelated(self, columns: list[int], has_mentions: bool) -> list[int]:
        """The columns that could be neither products nor weights."""
        table, own = self.table, {code_of(self.table, column) for column in columns}
        asked = self.allowed if self.patterns else range(len(table.header))
        possible = set(() if has_mentions else asked)
        return [
            at
            for at, heading in enumerate(table.header)
            if is_aside(table, at)
            or not (at in possible or WEIGHT_LIKE.fullmatch(column_key(heading)))
            or (code_of(table, at) not in own and re.match(r"Q\d", code_of(table, at)))
        ]

    def _survey_items(self, free: list[int]) -> dict[int, str]:
        """The items of the one question that has several, by column."""
        table, asked = self.table, self.table.spelling.headings("question")
        if not (table.heading.is_survey or asked):
            return {}
        questions: dict[Question, dict[int, str]] = defaultdict(dict)
        for column in free:
            question, name = split_heading(table, column)
            if any(question):
                questions[question][column] = name
        several, lost = {}, []
        for question, items in questions.items():
            worded = [
                column
                for column, name in items.items()
                if table.sample(column)
                and not (table.is_numeric(column) or is_ticked_in_words(table, column, name))
            ]
            worded = [] if 2 * len(worded_grid(table, worded)) > len(items) else worded
            kept = {column: name for column, name in items.items() if column not in worded}
            if len(kept) > 1 and any(map(table.sample, kept)):
                several[question] = kept
                lost += [table.header[column] for column in worded]
        if self.is_listed and len(questions) > len(several):
            return {}  # single questions are among those asked for
        if several and len(asked) < 2 and not self.is_listed:
            only_question(table, several)
        if lost:
            table.warn(f"not using {listed(lost)}; if they are products, write them as numbers")
        return {column: name for items in several.values() for column, name in items.items()}

    def _plain_items(self, free: list[int]) -> list[int]:
        """The columns of numbers, or of ticks or ratings in words, whichever are most."""
        if self.is_listed:
            return free
        table = self.table
        answered = table.without_missing(free)
        numeric = set(filter(answered.is_numeric, free))
        ticked = {at for at in free if at not in numeric and is_ticked_in_words(answered, at)}
        single = [
            at for at in free if at not in numeric and not is_multiple_choice(table, at, False)
        ]
        worded = set(worded_grid(answered, single))
        answers = max(numeric, ticked, worded, key=len)
        if answers is numeric and (others := max(ticked, worded, key=len)):
            names = listed(table.header[column] for column in sorted(others))
            table.warn(f"not using the columns {names}; if they are the products, give --items")
        if not all(table.filled(column).all() for column in answers):
            answers |= {at for at in free if not answered.sample(at)}  # chosen by nobody
        return sorted(answers)

    def _mentions(self, free: list[int], columns: list[int], is_grid: bool) -> list[int]:
        """The columns whose cells name the products, if those are the answers."""
        table = self.table
        if self.is_narrowed and len(free) == 1:
            (column,) = free
            is_item = table.is_numeric(column) or is_ticked_in_words(table, column)
            is_list = is_multiple_choice(table, column, True) or are_mentions(table, free)
            return free if is_list or not is_item else []
        is_coded = table.spelling.codes and not (is_grid or self.is_narrowed)
        group = next(iter(numbered_alike(table, columns)), []) if is_coded else columns
        if group and _are_one_list(table, group):
            return group
        is_plain = not (table.heading.is_survey or (is_coded and are_mentions(table, columns)))
        has_grid = is_grid or (is_plain and len(columns) > 1)
        others = set(free).difference(columns if has_grid else ())
        unlabelled = (at for at in sorted(others) if not table.is_label(at))
        found = [at for at in unlabelled if is_multiple_choice(table, at, not has_grid)]
        if found and has_grid:
            name = (table.heading.above or table.header)[found[0]]
            table.warn(
                f"not using the multiple choice {name!r}; if that is the question, give "
                f"--items {quote(name)}"
            )
            return []
        return self._only(found)

    def _only(self, found: list[int]) -> list[int]:
        names = [(self.table.heading.above or self.table.header)[column] for column in found]
        if len(found) > 1:
            raise self.table.error(
                f"{listed(names)} could each be the question; name one, as in "
                f"--items {quote(names[0])}"
            )
        return found

    def _is_id(self, column: int) -> bool:
        """A product may have a name like `Face ID`, so say where the cells do not look like ids."""
        table, heading = self.table, self.table.header[column]
        if not table.is_label(column) or heading in comma_separated(self.patterns):
            return False
        if not table.is_record(column) and table.is_numeric(column) and table.has_repeats(column):
            table.warn(f"not using the column {heading!r}; if it is a product, give --items")
        return True


def _with_skipped_rows(table: InputTable, columns: list[int]) -> InputTable:
    """Where nothing but answers fills a row, a customer who gave none leaves an empty row."""
    answers = set(columns)
    others = (column for column in range(len(table.header)) if column not in answers)
    if not len(table.empty_rows) or any(table.filled(column).any() for column in others):
        return table
    rows = f"{len(table.empty_rows):,} empty rows"
    if all(table.filled(column).all() for column in answers):
        table.warn(f"passing over {rows}; if they are customers, add an id column")
        return table
    table.warn(f"counting {rows} as customers who buy nothing; if they are not, delete them")
    return table.with_empty_rows()


def _are_one_list(table: InputTable, columns: list[int]) -> bool:
    """Whether a row names a product in each cell, and not several in one."""
    lists = (is_multiple_choice(table, column, False) for column in columns)
    return are_mentions(table, columns) and not any(lists)


def _none_column(table: InputTable, among: list[int], products: list[int]) -> int | None:
    if (named := table.role("none", set(products))) is not None:
        return named
    own = {code_of(table, column) for column in products or among}
    others = (at for at in among if at not in products and code_of(table, at) in own)
    return next((at for at in others if NONE_OF_THESE.fullmatch(split_heading(table, at)[1])), None)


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


def _refuse_numbers_as_header(table: InputTable, columns: list[int]) -> None:
    """Whole numbers can be products' names, but these look like a customer's answers."""
    names = [table.header[column] for column in columns]
    if all(re.fullmatch(r"[-+]?[\d.,]+", name) for name in table.header):
        if len(set(names)) < len(names) or not all(map(str.isdigit, names)):
            raise table.error("found no header; the first row must name the products")
        table.warn(f"taking {listed(names)} as the products' names; if not, add a header row")
