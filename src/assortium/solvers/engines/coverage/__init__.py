"""The search for reach, on sets of customers held as bitsets. docs/reach.md describes it."""

from assortium.solvers.search.loading import Engine
from assortium.solvers.task import Task

REACH = Engine(
    "assortium.solvers.engines.coverage.route:solve_reach",
    "assortium.solvers.engines.coverage.route:load_kernels",
)

MOST_WORDS = 8_000_000  # in the table, of which each thread has a copy
WORDS_PER_ENTRY, SMALL_TABLE = 4, 100_000  # a larger table than these allow is nearly all zeros
WEIGHT_BITS = 5  # that a customer has on average, where weights differ


def suits_bitsets(task: Task) -> bool:
    """Whether the task is one of reach, by whatever objective it was posed, and fits into bits."""
    instance = task.instance
    revenue, weights = instance.products.revenue, instance.weights
    if not 0 < revenue.min() == revenue.max() or instance.products.fixed_cost.any():
        return False
    words = (len(weights) // 64 + 1) * len(revenue)
    is_sparse = words > SMALL_TABLE + WORDS_PER_ENTRY * len(instance.rankings.items)
    bits = 1 if weights.min() == weights.max() else WEIGHT_BITS
    return not is_sparse and bits * words <= MOST_WORDS
