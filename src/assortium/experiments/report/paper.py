"""The paper's tables and figure: their numbers, their columns, and the experiments behind them.

An experiment is known by its name. One whose name only begins with such a name, as
`budgets_small` does, is set in the same section, but its tables have numbers of our own.
"""

from collections.abc import Iterable
from typing import NamedTuple

from assortium.experiments.report.published import has_papers_generator
from assortium.experiments.runs import TableRequest
from assortium.experiments.tables.kind import label
from assortium.report.table import Column


class Exhibit(NamedTuple):
    experiment: str
    kind: str
    settings: tuple[str, ...] = ()
    measures: tuple[Column, ...] = ()


def _each(
    measure: str, group: str, *methods: str, digits: int = 2, unit: str = ""
) -> tuple[Column, ...]:
    return tuple(Column(f"{measure}_{name}", label(name), group, digits, unit) for name in methods)


def _times(*methods: str) -> tuple[Column, ...]:
    return _each("time", "Time (s)", *methods)


def _phases(measure: str, *methods: str) -> tuple[Column, ...]:
    words, digits = ("cuts", 0) if measure == "cuts" else ("(s)", 2)
    return tuple(
        Column(f"phase{phase}_{measure}_{name}", f"Phase {phase}", f"{label(name)} {words}", digits)
        for name in methods
        for phase in (1, 2)
    )


_GRID, _BUDGET = ("products", "ground_truth", "samples", "cutoff", "budget"), ("budget",)
_SIZES = (
    *_each("variables", "Variables", "xset", "mip", digits=0),
    *_each("constraints", "Constraints", "xset", "mip", digits=0),
)
_OBJECTIVES = (
    Column("phase1_objective", "Phase 1", "Objective"),
    Column("objective", "Phase 2", "Objective"),
)
_ROOT_GAPS = (
    *_times("xset", "mip"),
    Column("time_ratio", "Ratio", "Time (s)"),
    *_each("root_gap", "Root gap", "xset", "mip", unit="%"),
    Column("root_gap_ratio", "Ratio", "Root gap"),
)
_GAP = Column("gap", "Approximation gap", unit="%")
_ACCURACY = Column("accuracy", "Approximation gap", unit="%")

EXHIBITS = {
    "Table 1": Exhibit("many_samples", "time", _GRID, _times("xset", "mip", "abd")),
    "Table 2": Exhibit(
        "problem_size",
        "size",
        ("products", "ground_truth", "transactions", "samples", "cutoff"),
        _SIZES,
    ),
    "Table 3": Exhibit("many_products", "time", _GRID, _times("abd", "bd")),
    "Table 4": Exhibit("many_products", "phase_time", _GRID, _phases("time", "abd", "bd")),
    "Table 5": Exhibit("many_products", "cuts", _GRID, _phases("cuts", "abd", "bd")),
    "Table 6": Exhibit("approximation_gap", "gap", (*_GRID, "validation_samples"), (_GAP,)),
    "Table 7": Exhibit("conjoint", "objective", _BUDGET, (*_times("abd", "bd"), *_OBJECTIVES)),
    "Table 8": Exhibit("conjoint", "phase_time", _BUDGET, _phases("time", "abd", "bd")),
    "Table 9": Exhibit("conjoint", "cuts", _BUDGET, _phases("cuts", "abd", "bd")),
    "Table 10": Exhibit("bd_variants", "time", _BUDGET, _times("abd", "bd", "bd0")),
    "Table 11": Exhibit("bd_variants", "phase_time", _BUDGET, _phases("time", "abd", "bd", "bd0")),
    "Figure 1": Exhibit("spread", "shares"),
    "Table 12": Exhibit("budgets", "root_gap", _BUDGET, _ROOT_GAPS),
    "Table 13": Exhibit("cross_validation", "cross_validation", _BUDGET, (_ACCURACY,)),
}
# Where the paper has each experiment, in its order.
SECTIONS = {
    "many_samples": "Section 5.1.2", "problem_size": "Section 5.1.2",
    "many_products": "Section 5.1.3", "approximation_gap": "Section 5.1.3",
    "conjoint": "Section 5.2", "bd_variants": "Appendix K.1.2", "spread": "Appendix K.2",
    "budgets": "Appendix K.3", "cross_validation": "Appendix K.4",
}  # fmt: skip
_ON_CONJOINT_DATA = ("conjoint", "bd_variants", "cross_validation")


def section_of(table: TableRequest) -> str:
    """The paper's experiment that the table reruns or adds to, if there is one."""
    name = next((each for each in SECTIONS if f"{table.experiment}_".startswith(f"{each}_")), "")
    origins = ("toubia", "bags", "conjoint") if name in _ON_CONJOINT_DATA else ("synthetic",)
    fits = table.origin in origins and all(has_papers_generator(row.setting) for row in table.rows)
    return name if fits else ""


def exhibit_of(table: TableRequest) -> str:
    """Such as `Table 7`, if the table is one of the paper's."""
    found = (name for name, each in EXHIBITS.items() if each[:2] == (table.experiment, table.kind))
    return next(found, "") if section_of(table) else ""


def reruns_the_paper(tables: Iterable[TableRequest]) -> bool:
    """Its conjoint experiments alone, on a user's files, do not."""
    return any(exhibit_of(table) and table.origin != "conjoint" for table in tables)
