"""The formulation of Bertsimas and Misic, cut at no purchase: y_kl is ranking k's l-th product."""

from functools import partial

import numpy as np
from scipy import sparse

from assortium.limits import MAX_NONZEROS, check_limit
from assortium.problem.constraints import Rules
from assortium.solvers.mip.backends.program import Program
from assortium.solvers.mip.formulations.base import Scaled, Size, assemble, unit_rows
from assortium.solvers.mip.formulations.direct import solve_formulation


def mip_size(data: Scaled) -> Size:
    entries = len(data.rankings.items)
    return Size(len(data.revenue) + entries, 3 * entries + len(data.weights))


def build_mip(data: Scaled, rules: Rules) -> tuple[Program, Size]:
    rankings, count = data.rankings, len(data.revenue)
    entry, owners = np.arange(len(rankings.items)), rankings.owners
    width, first = count + len(entry), rankings.starts[owners]
    depth = entry - first + 1
    check_limit("nonzeros in the mip formulation", int(depth.sum()), MAX_NONZEROS)

    ends = np.append(0, np.cumsum(depth))
    columns = count + np.arange(ends[-1]) + np.repeat(first - ends[:-1], depth)
    bought_so_far = sparse.csr_array((np.ones(ends[-1]), columns, ends), shape=(len(entry), width))
    offered, bought = unit_rows(rankings.items, width), unit_rows(count + entry, width)
    blocks = [
        (bought_so_far[rankings.starts[1:] - 1], 1.0),  # at most one purchase
        (offered - bought_so_far, 0.0),  # an offered product is bought, unless a better one is
        (bought - offered, 0.0),  # only offered products are bought
    ]
    objective = np.append(-data.fixed_cost, data.weights[owners] * data.revenue[rankings.items])
    return assemble(objective, blocks, rules), mip_size(data)


solve_mip = partial(solve_formulation, build_mip)
relax_mip = partial(solve_formulation, build_mip, relaxed=True)
