"""Memory, run time and licences to ask a cluster for. They err on the high side."""

import math
import zipfile
from typing import NamedTuple

from assortium.experiments.own_methods import described, is_own
from assortium.experiments.paths import Options

BASE_MB = 800  # Python with its libraries, and room to compile
READING_MB = 4000  # a small design file can stand for a large instance
BASE_MINUTES = 5
DAY = 24 * 60  # the longest job that most clusters grant
QUICK_MINUTES = (10, 120)  # for the first and the second attempt at a quick solve
_BUILT_IN_DATA = ("synthetic", "mixture", "bags", "toubia")


class Shape(NamedTuple):
    products: int
    customers: int
    length: float  # of a ranking

    @classmethod
    def of(cls, instance: str) -> "Shape":
        """From the sizes of the stored arrays, without reading them."""
        try:
            with zipfile.ZipFile(instance) as archive:
                size = {each.filename: each.file_size for each in archive.infolist()}
            customers = size["weights.npy"] // 8
            entries = size.get("items.npy") or size["utilities.npy"]
            return cls(size["revenue.npy"] // 8, customers, entries / 4 / customers)
        except (zipfile.BadZipFile, KeyError):
            return cls(1, 1, 1)  # the job will say that the file is damaged


def drawing_mb(customers: int, length: int) -> int:
    """For a job that draws, fits or reads this many rankings of this length."""
    return math.ceil(BASE_MB + 200e-6 * customers * length)


def drawing_minutes(customers: int, products: int) -> int:
    return math.ceil(BASE_MINUTES + customers * products / 2e8)


def solving_mb(method: str, instance: str) -> int:
    return math.ceil(BASE_MB + described(method).memory(Shape.of(instance)) / 1e6)


def is_quick(method: str, customers: str) -> bool:
    """The built-in solver takes seconds on our own data, so such solves share a cluster job."""
    is_built_in = not (is_own(method) or described(method).needs_backend)
    return is_built_in and customers.startswith(_BUILT_IN_DATA)


def solving_minutes(method: str, customers: str, options: str, solves: int, attempt: int) -> int:
    """Enough for the time limit. More than a day is asked only if one solve may need it."""
    limit = 1.25 * Options.parse(options).time_limit / 60
    minutes = min(BASE_MINUTES + solves * limit, max(DAY, BASE_MINUTES + limit))
    if is_quick(method, customers):
        minutes = min(minutes, QUICK_MINUTES[attempt > 1])
    return math.ceil(minutes)


def gurobi_licences(method: str, options: str) -> int:
    may_use = Options.parse(options).backend in ("auto", "gurobi")
    return int(described(method).needs_backend and may_use)
