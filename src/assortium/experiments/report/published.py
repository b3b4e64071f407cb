"""The paper's figures, looked up by setting."""

import csv
from collections.abc import Iterable
from pathlib import Path

from assortium.report.table import Setting

_KEYS = (
    "products",
    "ground_truth",
    "transactions",
    "samples",
    "cutoff",
    "budget",
    "validation_samples",
)
# What the paper holds fixed, and so leaves out of its tables.
GENERATOR = {"family": "mnl", "inclusion": 0.05, "max_revenue": 10_000, "constraints": None}
_FIXED = {**GENERATOR, "transactions": 25_000, "validation_samples": 10_000, "folds": 5}


def has_papers_generator(setting: Setting) -> bool:
    """Whether the problem is of the paper's kind, at whatever size."""
    return all(setting.get(key, value) == value for key, value in GENERATOR.items())


class Published:
    def __init__(self, paths: Iterable[str]) -> None:
        self.rows: list[dict[str, str]] = []
        for path in paths:
            self.rows += csv.DictReader(Path(path).read_text(encoding="utf-8").splitlines())

    def values(self, data: str, setting: Setting) -> dict[str, float]:
        """Every figure that the paper gives for exactly this setting."""
        if any(setting.get(key, value) != value for key, value in _FIXED.items()):
            return {}
        if setting.get("budget") is not None and setting["exact"] != (data == "toubia"):
            return {}
        found: dict[str, float] = {}
        for row in self.rows:
            keys = [key for key in _KEYS if key in row and key in setting]
            if row["data"] == data and all(row[key] == str(setting[key] or "") for key in keys):
                found |= {key: float(row[key]) for key in row if key not in (*_KEYS, "data")}
        return found

    def seconds_per_gigabyte_copied(self) -> list[tuple[float, float]]:
        """For each synthetic row: the paper's time for BD's Phase 1, alone and over what it copies.

        The public code of BD keeps its cuts in two dense tables of doubles, and copies both whole
        to add each cut.
        """
        merged: dict[tuple[str, str], dict[str, str]] = {}
        for row in self.rows:
            if {"phase1_time_bd", "phase1_cuts_bd"} & set(row) and row["data"] == "synthetic":
                merged.setdefault((row["products"], row["samples"]), {}).update(row)
        rates = []
        for row in merged.values():
            seconds, cuts = float(row["phase1_time_bd"]), float(row["phase1_cuts_bd"])
            gigabytes = 2 * 8 * (int(row["products"]) + 1) * cuts**2 / 2 / 1e9
            rates.append((seconds, seconds / gigabytes))
        return rates
