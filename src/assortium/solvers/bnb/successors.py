"""Which other kind of dive to try when the search runs long, and after how much work."""

from functools import cached_property
from pkgutil import resolve_name
from typing import Any

import numpy as np

from assortium.solvers.bnb.node import Node
from assortium.solvers.feasibility import decided
from assortium.solvers.loading import load
from assortium.solvers.task import Task
from assortium.solvers.tree import TreeSearch, Trial

MOST_CELLS = 40_000_000  # customers times products: both kinds keep a dense table of ranks
FEW_PLACES = 4  # left to fill, for a search over groups
CROWDED = 10  # products for each customer, at least, for that search
MOST_CUSTOMERS, MOST_PRODUCTS = 2000, 32_000  # envy cuts pair all customers, and use 16-bit ranks
LONG_RANKING = 8  # on average; envy cuts add little to shorter ones
PATIENCE = 400  # passes over the entries before a first trial, which costs about as much
LEAST_WORK = 50_000_000  # a search that ends before this should load no further kernels


class Successor:
    """The `Trials` of a package, which is imported and compiled only when they are first due."""

    def __init__(self, package: str, task: Task, scale: float) -> None:
        self.module, self.task, self.scale = f"{package}", task, scale

    @cached_property
    def _trials(self) -> Any:
        load(*resolve_name(f"{self.module}:WARM_UPS"))
        return resolve_name(f"{self.module}:Trials")(self.task, self.scale)

    def trial(self, search: TreeSearch[Any]) -> Trial:
        return self._trials.next(search)


def successor_for(task: Task, root: Node, scale: float) -> tuple[Successor | None, float]:
    customers, products = np.count_nonzero(root.tiles.weight), len(root.product)
    entries = len(root.tiles.item)
    if task.settings.alternatives > 1 or not 0 < customers * products <= MOST_CELLS:
        return None, np.inf
    patience = max(LEAST_WORK, PATIENCE * entries)
    if products >= CROWDED * customers and _places(task) <= FEW_PLACES:
        return Successor("assortium.solvers.groups.trials", task, scale), patience
    is_long = entries >= LONG_RANKING * customers
    if is_long and customers <= MOST_CUSTOMERS and products <= MOST_PRODUCTS:
        pairs = PATIENCE * customers**2
        return Successor("assortium.solvers.envy.trials", task, scale), max(patience, pairs)
    return None, np.inf


def _places(task: Task) -> float:
    return task.rules.upper[0] - np.count_nonzero(decided(task.rules)[0])
