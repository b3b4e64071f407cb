"""Which column of a table of choices has which role."""

from typing import NamedTuple

from assortium.errors import InputError, listed
from assortium.formats.table import InputTable
from assortium.formats.text import column_key
from assortium.io.choices.columns import identifiers
from assortium.io.choices.options import ChoiceOptions
from assortium.problem.choices import Levels

ANSWERS = "chosen", "count", "share", "best", "position", "rank"  # a table has one of them
_OTHERS = "respondent", "store", "weight", "none", "available"
# Headings that often have a role, but too often something else to be taken for it unasked.
_LIKELY = {
    "transaction": ("task", "set", "choiceset", "chid", "obsid", "week", "period", "market"),
    "product": ("item", "alt", "alternative", "sku", "upc"),
    "chosen": ("choice", "value", "response", "answer", "selected"),
    "count": ("units", "quantity", "qty", "sold", "move"),
}


class Columns(NamedTuple):
    key: list[int]  # together they name a transaction
    roles: dict[str, int]
    answer: str | None  # the role that says what was chosen

    def respondent(self, table: InputTable) -> Levels | None:
        column = self.roles.get("respondent")
        return None if column is None else identifiers(table, column, "respondent")


def find_columns(table: InputTable, options: ChoiceOptions) -> Columns:
    key = table.given("transaction")
    if len(key) < len(headings := table.spelling.headings("transaction")):
        table.require_all(headings)
    key = key or [column for column in [table.find("transaction")] if column is not None]
    answer = _answer(table, options)
    wanted = ["product", *filter(None, [answer]), *_OTHERS]
    if answer in ("chosen", "best", "position"):
        wanted += ["count", "worst"]
    roles: dict[str, int] = {}
    # A column that `--column` gave to one role is not also taken for the role that it is called.
    for role in sorted(wanted, key=lambda role: not table.spelling.headings(role)):
        column, given = _column(table, options, role), table.spelling.headings(role)
        if column is not None and (
            given or role == "respondent" or column not in [*key, *roles.values()]
        ):
            roles[role] = column
    return Columns(key, roles, answer if answer in roles else None)


def _answer(table: InputTable, options: ChoiceOptions) -> str | None:
    """One that `--column` names comes first, but a count may stand beside what was chosen."""
    given = [role for role in ANSWERS if table.spelling.headings(role)]
    if len(picks := [role for role in given if role != "count"]) > 1:
        raise table.error(f"--column names {listed(picks)}, but only one can say what was chosen")
    called = [role for role in ANSWERS if _column(table, options, role) is not None]
    counted = "chosen" in map(column_key, table.spelling.headings("count"))
    paired = _column(table, options, "worst") is not None
    beside = [r for r in called if (r == "chosen" and not counted) or (r == "best" and paired)]
    return next(iter(picks + beside + given + called), None)


def _column(table: InputTable, options: ChoiceOptions, role: str) -> int | None:
    """One that is merely called so may be an attribute, such as a `weight` of `500 g`."""
    column = table.role(role)
    if column is None or role in ("product", "chosen") or table.spelling.headings(role):
        return column
    is_text = role in ("weight", "count", "share", "position", "rank") and not table.is_numeric(
        column
    )
    return None if is_text or role in map(column_key, options.attribute_names) else column


def no_answers(table: InputTable, found: Columns) -> InputError:
    """For a table in which nothing says what was chosen."""
    role = next(filter(table.spelling.headings, ANSWERS), "chosen")
    headings = {column_key(heading): heading for heading in table.header}
    likely = {
        each: next(headings[name] for name in names if name in headings)
        for each, names in _LIKELY.items()
        if headings.keys() & names
        and each not in found.roles
        and not (each == "transaction" and found.key)
    }
    advice = f"; name it with --column {role}=HEADING"
    if not table.spelling.headings(role) and len(likely.keys() & {"chosen", "count"}) == 1:
        options = (f"--column {each}={heading}" for each, heading in likely.items())
        advice = f"; name the roles, perhaps as {' '.join(options)}"
    elif role == "chosen":
        advice += ", or a column of units sold with --column count=HEADING"
    return table.no_column(next(iter(table.spelling.headings(role)), role), advice)
