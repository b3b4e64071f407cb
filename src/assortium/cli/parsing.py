"""Lists given as one argument."""

import csv
import re
from collections.abc import Container

from assortium.errors import InputError

MOST_SIZES = 10_000


def parse_names(text: str, known: Container[str]) -> list[str]:
    from assortium.formats.text import clean

    if clean(text) in known:
        return [clean(text)]
    cells = [
        cell for row in csv.reader(text.splitlines(True), skipinitialspace=True) for cell in row
    ]
    return [name for name in map(clean, cells) if name]


def parse_sizes(text: str) -> list[int]:
    sizes: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?", part)
        span = range(int(match[1]), int(match[2] or match[1]) + 1) if match else range(0)
        if not 0 < len(span) <= MOST_SIZES:
            raise InputError(f"--sizes: expected sizes such as 1-8 or 2,5,10, not {part!r}")
        sizes += span
    return sorted(set(sizes))
