"""What a fit is asked for, checked once."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from assortium.errors import InputError, described
from assortium.formats.values import real_number, whole_number
from assortium.models.model import log_odds_of

MOST_CLASSES = 50
_RANGES = {
    "starts": (1, 10_000),
    "components": (1, 50),
    "chains": (1, 64),
    "iterations": (20, 1_000_000),
    "threads": (1, 1024),
}


@dataclass(frozen=True)
class FitRequest:
    """`assortium.fit` describes the fields."""

    classes: list[int]
    market_share: float | None
    holdout: float
    starts: int
    seed: int
    type: str = "logit"
    components: int | None = None
    negative: Sequence[str] = ()
    chains: int | None = None
    iterations: int | None = None
    threads: int | None = None

    def __post_init__(self) -> None:
        for name, (least, most) in _RANGES.items():
            value = getattr(self, name)
            if value is not None and whole_number(value, name, least) > most:
                raise InputError(f"{name} must be at most {most:,}, not {described(value)}")
        if self.market_share is not None:
            log_odds_of(self.market_share)
        if not 0 <= real_number(share := self.holdout, "holdout") < 1:
            raise InputError(f"holdout must be at least 0 and below 1 (0.2 is 20%), not {share:g}")

    def unused_by(self, type: str) -> list[str]:
        """A warning for each option that was given, and that this type of model does not take."""
        own = {"classes": "logit"} if self.type == type and self.classes != [1] else {}
        own |= dict.fromkeys(["components", "negative", "chains", "iterations"], "hierarchical")
        return [
            f"--{name} is for --type {owner}, so this {type} fit leaves it unused"
            for name, owner in own.items()
            if getattr(self, name) and owner != type
        ]


def class_counts(classes: Any) -> list[int]:
    """From a number, a collection of them, or text such as `1-4` or `2,3,5`."""
    if isinstance(classes, str):
        spans = [
            re.fullmatch(r"\s*(\d{1,4})\s*(?:-\s*(\d{1,4})\s*)?", p) for p in classes.split(",")
        ]
        if not all(span and int(span[1]) <= int(span[2] or span[1]) for span in spans):
            raise InputError(f"classes must be a number or a range such as 1-4, not {classes!r}")
        classes = [k for s in spans if s for k in range(int(s[1]), int(s[2] or s[1]) + 1)]
    several = isinstance(classes, Iterable)
    given = list(islice(classes, MOST_CLASSES + 1)) if several else [classes]
    counts = sorted({whole_number(count, "classes", 1) for count in given})
    if not counts or counts[-1] > MOST_CLASSES:
        raise InputError(f"classes must be from 1 to {MOST_CLASSES}")
    return counts
