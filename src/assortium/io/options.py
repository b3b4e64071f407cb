"""The options of `read`. The command line's flags and the config's keys are made from them.

Nothing here imports numpy, so that listing the options is quick.
"""

# ruff: noqa: RUF009  (`_option` makes a field)
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from assortium.errors import InputError, described, suggestion
from assortium.formats.codes import Codes, Values, code_pairs, texts_of
from assortium.formats.text import ROLES, FilePath, Roles, Spelling, check_path, role_pairs
from assortium.formats.values import real_number, whole_number

Form = Literal["table", "document", "folder", "count", "number", "text", "list"]
PLD_FILES = ("orderings_mat.csv", "revenues_mat.csv", "lambda_mat.csv")


@dataclass(frozen=True)
class Option:
    name: str
    default: Any
    form: Form
    help: str
    choices: tuple[str, ...] = ()

    @property
    def is_path(self) -> bool:
        return self.form in ("table", "document", "folder")

    def checked(self, value: Any) -> Any:
        """Tables and documents may be in memory, so their readers check them."""
        if self.form == "count":
            return whole_number(value, self.name, 1)
        if self.form == "number":
            return real_number(value, self.name)
        if self.name == "column":
            return tuple(map("=".join, role_pairs(value))) or None
        if self.form == "list":
            texts = code_pairs(value) if self.name == "codes" else texts_of(value, self.name)
            return texts or None
        if self.form == "folder":
            check_path(value, "a folder")
        if self.form == "text" and not isinstance(value, str):
            raise InputError(f"{self.name} must be text, not {described(value)}")
        if self.choices and value not in self.choices:
            choices, hint = " or ".join(map(repr, self.choices)), suggestion(value, self.choices)
            raise InputError(f"{self.name} must be {choices}, not {value!r}{hint}")
        return value


def _option(form: Form, text: str, default: Any = None, choices: tuple[str, ...] = ()) -> Any:
    return field(default=default, metadata={"form": form, "help": text, "choices": choices})


@dataclass(frozen=True, eq=False)
class ReadOptions:
    """A table is a path or a DataFrame, and a document a path or a dict. None is the default."""

    products: Any = _option(
        "table",
        "Table of product and revenue. Without it, each column of ranks or utilities earns 1.",
    )
    rankings: Any = _option(
        "table",
        "Table of rank_1, rank_2, ..., or of customer, product and rank; or a PrefLib file.",
    )
    ranks: Any = _option("table", "Table of customers by products: 1 is best, empty is not bought.")
    utilities: Any = _option(
        "table", "Table of customers by products: utilities, ratings or ticks."
    )
    partworths: Any = _option("table", "Conjoint export, a row a respondent.")
    design: Any = _option("document", "YAML file of attributes and levels.")
    pld: FilePath | None = _option("folder", "Folder in the optimalPLD layout.")
    segment: str | None = _option("text", "Heading of the column by which to split the results.")
    cutoff: int | None = _option("count", "Customers buy only among their first this many.")
    threshold: float | None = _option(
        "number", "Customers buy only at this utility or rating, or more."
    )
    choice: str = _option(
        "text",
        "first: customers take their best product. logit: they split by share of preference.",
        "first",
        ("first", "logit"),
    )
    scale: float = _option("number", "With logit choice, what multiplies utilities.", 1.0)
    instance: int = _option("count", "Which instance of the pld folder.", 1)
    items: Values | None = _option(
        "list", "The columns that are products, as in 'Q5_*'. '!Other' leaves one out."
    )
    codes: Codes | None = _option(
        "list", "What the cells stand for, as in 1=yes,2=no or 1=tea,2=coffee."
    )
    missing: Values | None = _option("list", "Codes for no answer, as in 9,-99.")
    column: Roles | None = _option(
        "list", f"ROLE=HEADING, once for each column to name: {', '.join(ROLES)}."
    )
    encoding: str | None = _option("text", "Code page of files that are not Unicode.")
    decimal: str | None = _option(
        "text", "'.' or ',', where numbers leave it open.", choices=(".", ",")
    )
    sheet: Values | None = _option("list", "The worksheet to read.")

    def __post_init__(self) -> None:
        for name, option in OPTIONS.items():
            value = getattr(self, name)
            checked = option.default if value is None else option.checked(value)
            object.__setattr__(self, name, checked)

    @property
    def patterns(self) -> tuple[str, ...]:
        return texts_of(self.items, "items")

    def spelling(self) -> Spelling:
        segment = [] if self.segment is None else [f"segment={self.segment}"]
        return Spelling(
            self.encoding,
            self.decimal,
            [*(self.column or ()), *segment],
            sheet=self.sheet,
            codes=self.codes,
            missing=self.missing,
        )


OPTIONS = {
    each.name: Option(each.name, each.default, **each.metadata) for each in fields(ReadOptions)
}
SPELLING = tuple(OPTIONS[name] for name in ("column", "encoding", "decimal"))
