"""Memory and run time to ask a cluster for, from an instance's size. They err on the high side."""

import math
from functools import cache
from pathlib import Path
from typing import NamedTuple

from assortium.experiments.config import Files
from assortium.io.documents import read_document
from assortium.io.pld import PLD_FILES

BASE_MB = 800  # Python with its libraries, and room to compile
BASE_MINUTES = 5


class Shape(NamedTuple):
    products: int
    customers: int
    length: float  # of a ranking

    @property
    def entries(self) -> float:
        return self.customers * self.length


class Needs(NamedTuple):
    mem_mb: int
    minutes: int


def light_needs(shape: Shape) -> Needs:
    """For a job that draws, fits or reads an instance."""
    minutes = BASE_MINUTES + shape.customers * shape.products / 2e8
    return Needs(math.ceil(BASE_MB + 200e-6 * shape.entries), math.ceil(minutes))


def solve_needs(shape: Shape, method: str, seconds: float) -> Needs:
    size = {
        "bnb": 400 * shape.entries,
        "xset": 8000 * shape.entries,
        "mip": (8000 + 200 * shape.length) * shape.entries,
        "abd": (20_000 + 2000 * shape.length) * shape.customers,
    }.get(method, (20_000 + 2000 * shape.products) * shape.customers)
    return Needs(math.ceil(BASE_MB + size / 1e6), math.ceil(BASE_MINUTES + 1.25 * seconds / 60))


def _rows(path: str | Path) -> int:
    content = Path(path).read_bytes()
    return max(1, len(content) // 10 if content.startswith(b"PK") else content.count(b"\n"))


@cache
def shape_of_files(files: Files) -> Shape:
    """A guess from the files' sizes, which is far quicker than reading them."""
    if files.design and files.partworths:
        attributes = read_document(files.design).data.get("attributes")
        levels = attributes.values() if isinstance(attributes, dict) else []
        count = math.prod(len(each) for each in levels if isinstance(each, list | dict))
        return Shape(count, _rows(files.partworths), count / 2)
    if files.pld:
        orderings, revenues = (Path(files.pld) / name for name in PLD_FILES[:2])
        count = 1 + orderings.stat().st_size // (3 * _rows(orderings))
        return Shape(count, max(1, _rows(orderings) // _rows(revenues)), count / 2)
    count, customers = _rows(str(files.products)), files.rankings or files.utilities
    if customers is None:
        return Shape(count, 1, count)
    return Shape(
        count, _rows(customers), min(count, Path(customers).stat().st_size / 3 / _rows(customers))
    )
