"""The parts of a result's path, written and read back.

A path spells out all that its file depends on, so experiments share what they can. A part that has
its usual value is left out: `atmost5/xset.json`, but `atmost5/xset_scip_limit300.json`.
"""

import hashlib
import re
from dataclasses import dataclass
from typing import NamedTuple

USUAL_SEED, USUAL_TRANSACTIONS = 1, 25_000
USUAL_INCLUSION, USUAL_MAX_REVENUE = 0.05, 10_000
USUAL_THREADS, USUAL_LIMIT = 1, 60.0
USUAL_SAMPLER = "standard"

# What each part may look like, for Snakemake's wildcard constraints.
COUNTS = (
    "products", "ground_truth", "classes", "respondents", "features", "replication", "samples",
    "validation_samples", "folds", "shuffle", "seed",
)  # fmt: skip
BUDGET = r"(any|atmost\d+|exactly\d+)(_[\w-]+)?"
DRAWING = r"(\d+|all)(-fast|-auto)?"
VARIANT = r"(_T\d+)?(_inclusion[\d.e+-]+)?(_revenue\d+)?(_seed\d+)?"
OPTIONS = r"(_fast)?(_seed\d+)?(_threads\d+)?(_limit[\d.e+-]+)?(_repeat\d+)?(_alone)?"


def digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]


def tag(name: str, value: float, usual: float) -> str:
    """Such as `_seed2`, or nothing for the usual value."""
    return "" if value == usual else f"_{name}{str(value).removesuffix('.0')}"


def _tagged(label: str, name: str) -> str | None:
    found = re.search(rf"_{name}(\d[\d.e+-]*)", label)
    return found and found[1]


def seed_of(label: str) -> int:
    return int(_tagged(label, "seed") or USUAL_SEED)


@dataclass(frozen=True)
class Variant:
    """The generator's settings that the paper holds fixed, and the seed."""

    transactions: int = USUAL_TRANSACTIONS
    inclusion: float = USUAL_INCLUSION
    max_revenue: int = USUAL_MAX_REVENUE
    seed: int = USUAL_SEED

    def __str__(self) -> str:
        return (
            tag("T", self.transactions, USUAL_TRANSACTIONS)
            + tag("inclusion", self.inclusion, USUAL_INCLUSION)
            + tag("revenue", self.max_revenue, USUAL_MAX_REVENUE)
            + tag("seed", self.seed, USUAL_SEED)
        )

    @classmethod
    def parse(cls, label: str) -> "Variant":
        return cls(
            int(_tagged(label, "T") or USUAL_TRANSACTIONS),
            float(_tagged(label, "inclusion") or USUAL_INCLUSION),
            int(_tagged(label, "revenue") or USUAL_MAX_REVENUE),
            seed_of(label),
        )


class Drawing(NamedTuple):
    """How customers are drawn, as in the `5` of `L5_K1000`, or `all-fast`."""

    cutoff: int | None = None
    sampler: str = USUAL_SAMPLER

    def __str__(self) -> str:
        return f"{self.cutoff or 'all'}" + f"-{self.sampler}" * (self.sampler != USUAL_SAMPLER)

    @classmethod
    def parse(cls, label: str) -> "Drawing":
        cutoff, _, sampler = label.partition("-")
        return cls(None if cutoff == "all" else int(cutoff), sampler or USUAL_SAMPLER)


@dataclass(frozen=True)
class Budget:
    """What may be offered. `rules` is the label of a constraints file."""

    size: int | None = None
    exact: bool = False
    rules: str | None = None

    def __str__(self) -> str:
        limit = "any" if self.size is None else ("exactly" if self.exact else "atmost")
        return f"{limit}{self.size or ''}" + (f"_{self.rules}" if self.rules else "")

    @classmethod
    def parse(cls, label: str) -> "Budget":
        limit, _, rules = label.partition("_")
        size = None if limit == "any" else int(re.sub(r"\D", "", limit))
        return cls(size, limit.startswith("exactly"), rules or None)


@dataclass(frozen=True)
class Options:
    """How a method is run. `alone` marks a solve that has the machine to itself."""

    backend: str = "auto"
    seed: int = USUAL_SEED
    threads: int = USUAL_THREADS
    time_limit: float = USUAL_LIMIT
    repeat: int = 1
    alone: bool = False
    backend_settings: str = "default"

    def __str__(self) -> str:
        return "".join(
            [
                "" if self.backend == "auto" else f"_{self.backend}",
                "_fast" * (self.backend_settings == "fast"),
                tag("seed", self.seed, USUAL_SEED),
                tag("threads", self.threads, USUAL_THREADS),
                tag("limit", self.time_limit, USUAL_LIMIT),
                tag("repeat", self.repeat, 1),
                "_alone" * self.alone,
            ]
        )

    @classmethod
    def parse(cls, label: str) -> "Options":
        backend = re.sub(f"{OPTIONS}$", "", label).removeprefix("_")
        return cls(
            backend or "auto",
            seed_of(label),
            int(_tagged(label, "threads") or USUAL_THREADS),
            float(_tagged(label, "limit") or USUAL_LIMIT),
            int(_tagged(label, "repeat") or 1),
            label.endswith("_alone"),
            "fast" if "_fast" in label else "default",
        )
