"""What a kind of input is, and the options that several kinds share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Protocol

from assortium.errors import InputError, described, suggestion
from assortium.formats.text import ROLES, Spelling, check_path, role_pairs
from assortium.formats.values import real_number, whole_number

if TYPE_CHECKING:
    from assortium.problem.instance import Instance
    from assortium.problem.mixture import LogitMixture
    from assortium.problem.products import Products

Form = Literal["table", "document", "folder", "count", "number", "text", "roles"]


@dataclass(frozen=True)
class Option:
    """A flag of the commands, a keyword of `read`, and a key of the config."""

    name: str
    form: Form
    help: str
    default: Any = None
    choices: tuple[str, ...] = ()
    members: tuple[str, ...] = ()  # the files that are read from a folder
    tolerated: bool = False  # with a kind that does not take it, as release 1.0 allowed

    @property
    def is_path(self) -> bool:
        return self.form in ("table", "document", "folder")

    def checked(self, value: Any) -> Any:
        """Tables and documents may be in memory, so their readers check them."""
        if self.form == "count":
            return whole_number(value, self.name, 1)
        if self.form == "number":
            return real_number(value, self.name)
        if self.form == "roles":
            return tuple(map("=".join, role_pairs(value))) or None
        if self.form == "folder":
            check_path(value, "a folder")
        if self.form == "text" and not isinstance(value, str):
            raise InputError(f"{self.name} must be text, not {described(value)}")
        if self.choices and value not in self.choices:
            choices, hint = " or ".join(map(repr, self.choices)), suggestion(value, self.choices)
            raise InputError(f"{self.name} must be {choices}, not {value!r}{hint}")
        return value


@dataclass(frozen=True)
class Kind:
    """`read` takes a `Spelling`, and by keyword those of the options that were given."""

    needs: tuple[Option, ...]
    takes: tuple[Option, ...]
    read: Callable[..., "Instance | LogitMixture"]


PRODUCTS = Option(
    "products",
    "table",
    "Table of product and revenue. Without it, each column of ranks or utilities earns 1.",
)
CUTOFF = Option("cutoff", "count", "Customers buy only among their first this many.")
THRESHOLD = Option("threshold", "number", "Customers buy only at this utility or rating, or more.")
CHOICE = Option(
    "choice",
    "text",
    "first: customers take their best product. logit: they split by share of preference.",
    default="first",
    choices=("first", "logit"),
)
SCALE = Option("scale", "number", "With logit choice, what multiplies utilities.", default=1.0)
SEGMENT = Option("segment", "text", "Heading of the column by which to split the results.")
OF_UTILITIES = (SEGMENT, CUTOFF, THRESHOLD, CHOICE, SCALE)
SPELLING = (
    Option("column", "roles", f"ROLE=HEADING, once for each column to name: {', '.join(ROLES)}."),
    Option("encoding", "text", "Code page of files that are not Unicode."),
    Option("decimal", "text", "'.' or ',', where numbers leave it open.", choices=(".", ",")),
)


def catalogue(products: Any, spelling: Spelling) -> "Products | None":
    from assortium.io.layouts.products import products_from

    return None if products is None else products_from(products, spelling)


class HasUtilities(Protocol):
    def first_choice(self, threshold: float | None, cutoff: int | None) -> "Instance": ...

    def logit(self, scale: float) -> "LogitMixture": ...


@dataclass(frozen=True)
class Behaviour:
    """How customers get from utilities to a purchase."""

    cutoff: int | None = None
    threshold: float | None = None
    choice: str = CHOICE.default
    scale: float = SCALE.default

    def __post_init__(self) -> None:
        if self.choice == "logit" and (self.cutoff, self.threshold) != (None, None):
            raise InputError(
                "--cutoff and --threshold are for first choices; with --choice logit, the "
                "utility of no purchase decides who buys"
            )
        if self.choice != "logit" and self.scale != SCALE.default:
            raise InputError("--scale changes nothing in a first choice; add --choice logit")
        if self.scale <= 0:
            raise InputError(f"scale must be above 0, not {self.scale:g}")

    def of(self, customers: HasUtilities) -> "Instance | LogitMixture":
        if self.choice == "logit":
            return customers.logit(self.scale)
        return customers.first_choice(self.threshold, self.cutoff)
