"""Numbers and lists, as the report's sentences give them."""

import math
from collections.abc import Callable, Iterable

from assortium.report.table import LIMITS, Row, Setting, setting_text

HEADINGS = {
    "family": "Family", "model": "Model", "products": "N", "ground_truth": "M",
    "classes": "Classes", "transactions": "T", "inclusion": "Inclusion",
    "max_revenue": "Top revenue", "respondents": "Respondents", "features": "Features",
    "samples": "K", "cutoff": "L", "budget": "Budget", "constraints": "Rules",
    "validation_samples": "Validation", "folds": "Folds", "seed": "Seed", "backend": "Back end",
    "backend_settings": "Settings", "threads": "Threads", "time_limit": "Limit (s)",
}  # fmt: skip
NAMES = ("family", "model", "segment")  # settings whose values speak for themselves
_BACKENDS = {"gurobi": "Gurobi", "highs": "HiGHS", "scip": "SCIP"}


def heading(key: str) -> str:
    """A family's own parameters go by their keys."""
    return HEADINGS.get(key, key.replace("_", " ").capitalize())


def where(setting: Setting, keys: Iterable[str]) -> str:
    """Such as `N = 50, budget 5`."""
    parts = []
    for key in keys:
        name, value = heading(key), setting_text(setting, key).removeprefix("= ")
        if key in NAMES:
            parts.append(value)
        elif setting[key] is None:
            parts += [f"no {key}"] * (key in LIMITS)
        else:
            parts.append(f"{name} = {value}" if len(name) == 1 else f"{name.lower()} {value}")
    return ", ".join(parts)


def telling(rows: list[Row], keys: list[str]) -> list[str]:
    """The keys that tell the rows apart, less later ones that only follow, as L follows N."""

    def kinds(by: list[str]) -> int:
        return len({tuple(row.setting.get(key) for key in by) for row in rows})

    kept = [key for key in keys if kinds([key]) > 1]
    for key in kept[::-1]:
        if key not in NAMES and kinds([each for each in kept if each != key]) == kinds(kept):
            kept.remove(key)
    return kept


def figure(value: float, significant: int = 3) -> str:
    """Without an exponent, and with four decimals at most."""
    rounded = abs(float(f"{value:.{significant}g}"))
    digits = min(4, max(0, significant - 1 - math.floor(math.log10(rounded)))) if rounded else 0
    return f"{round(value, digits) + 0.0:,.{digits}f}".replace("-", "−")


def rough(value: float) -> str:
    return figure(value, 2)


def percent(value: float) -> str:
    return f"{round(value, 1) + 0.0:.1f}%".replace("-", "−")


def span(values: Iterable[float], show: Callable[[float], str] = figure) -> str:
    ends = sorted(values)
    return " to ".join(dict.fromkeys([show(ends[0]), show(ends[-1])]))


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def out_of(count: int, total: int, thing: str = "row") -> str:
    if count != total:
        return f"{count or 'none'} of the {counted(total, thing)}"
    return {1: f"the one {thing}", 2: f"both {thing}s"}.get(total, f"all {total} {thing}s")


def listed(items: Iterable[str]) -> str:
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def backends(used: Iterable[str]) -> list[str]:
    """Their names in print. A method that runs on two has `highs+scip`."""
    names = {name for each in used for name in each.split("+") if name}
    return [_BACKENDS.get(name, name) for name in sorted(names)]
