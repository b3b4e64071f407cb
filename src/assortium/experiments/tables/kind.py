"""What a kind of table is made of."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from assortium.experiments.own_methods import described, is_own
from assortium.experiments.records import Record, Solution
from assortium.experiments.runs import Run, Stored, TableRequest
from assortium.report.table import Cell, Column
from assortium.solvers.methods import DEFAULT_METHOD

Entries = Iterator[tuple[Column, Cell]]
SOLVER_SETTINGS = (
    "budget",
    "exact",
    "constraints",
    "backend",
    "backend_settings",
    "threads",
    "time_limit",
)
SKIPPED = Cell(runs=0, counted=0, text="skipped")
INFEASIBLE = Cell(runs=0, counted=0, text="infeasible")


def every_method(methods: list[str]) -> list[str]:
    """The user's own come last, and never alone: they are held against a proved optimum."""
    proving = [method for method in methods if not is_own(method)]
    return [*(proving or [DEFAULT_METHOD]), *filter(is_own, methods)]


def first_and_own(methods: list[str]) -> list[str]:
    return [*first_proving(methods), *filter(is_own, methods)]


def first_proving(methods: list[str]) -> list[str]:
    return every_method(methods)[:1]


def first_method(methods: list[str]) -> list[str]:
    return methods[:1]


def benders_methods(methods: list[str]) -> list[str]:
    return [method for method in methods if described(method).has_phases]


def no_method(methods: list[str]) -> list[str]:
    return []


@dataclass(frozen=True)
class Kind:
    """All that the config, the rules and the report need to know about it.

    Attributes
    ----------
    subject, explanation
        For the table's title and its caption.
    needs
        The records that one replication of a row must have.
    entries
        The columns and cells of one row, from its replications. A column that comes again starts
        another row with the same setting.
    methods
        Which of the experiment's methods it runs.
    timed
        Whether it reports times, so that solves run alone and are repeated on fixed data.
    total_times
        Whether it has every method's whole time, for the figure of speed-ups.
    settings
        The parameters that bear on it, besides those of the data.
    ignores
        The data's parameters that do not bear on it.
    needs_phases
        Whether it means nothing without a Benders method.
    phase_one_will_do
        Whether that method may be one of the `relaxations`, which run only Phase 1.
    data
        The only kinds of data that it takes, if it does not take all.
    figure
        The name of the figure that goes with it.
    notes
        What its caption must add about these results.
    published_as
        For a column that the paper has under another key, that key.
    series
        The points of a row's curve. A table that has them only backs its figure.
    """

    subject: str
    explanation: str
    needs: Callable[[Run], Sequence[Stored[Record]]]
    entries: Callable[[list[Run], TableRequest], Entries]
    methods: Callable[[list[str]], list[str]] = every_method
    timed: bool = False
    total_times: bool = False
    settings: tuple[str, ...] = SOLVER_SETTINGS
    ignores: tuple[str, ...] = ()
    needs_phases: bool = False
    phase_one_will_do: bool = False
    data: tuple[str, ...] = ()
    figure: str | None = None
    notes: Callable[[TableRequest], list[str]] = lambda table: []
    published_as: Mapping[str, str] = field(default_factory=dict)
    series: Callable[[list[Run]], list[float]] | None = None


def label(method: str) -> str:
    return described(method).label


def solutions(runs: list[Run], method: str) -> list[Solution]:
    """None at all, in a row that leaves the method out."""
    return [run.solution(method).load() for run in runs if method in run.methods]


def searched(solves: list[Solution]) -> list[Solution]:
    return [each for each in solves if each.status not in ("skipped", "infeasible")]


def why_unsearched(solves: list[Solution]) -> Cell | None:
    """The cell that stands for solves of which none had a search to measure."""
    if not solves or searched(solves):
        return None
    return INFEASIBLE if any(each.status == "infeasible" for each in solves) else SKIPPED


def mean_unless_infeasible(runs: list[Run], values: Sequence[float | None]) -> Cell:
    solves = [stored.load() for run in runs for stored in run.solutions()]
    return INFEASIBLE if values and why_unsearched(solves) is INFEASIBLE else Cell.mean(values)


def backend_of(solves: list[Solution]) -> str:
    return next((each.backend for each in solves if each.backend), "")
