"""A task as one choice from each block's table, under the rows that link the blocks."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from assortium.arrays import Bools, Floats, Ints
from assortium.problem.constraints import Rules
from assortium.problem.rankings import Rankings, spans
from assortium.solvers.engines.parts.blocks import Blocks
from assortium.solvers.engines.parts.structure import Binding, crossing, places
from assortium.solvers.mip.formulations.xset import prefix_sets
from assortium.solvers.task import Task


class Links(NamedTuple):
    """`lower <= matrix @ t + coupling @ z <= upper`, where t is 1 for the `terms` that count.

    Each z is 1 if a set of products from several blocks is left out, and then earns its `amount`.
    """

    terms: Ints
    matrix: sparse.csr_array
    coupling: sparse.csr_array
    lower: Floats
    upper: Floats
    amount: Floats


class Model(NamedTuple):
    blocks: Blocks
    values: Floats  # the table of what each block earns by itself; -inf where that is not allowed
    links: Links


def build_model(task: Task, labels: Ints, binding: Binding, spare: Bools) -> Model:
    """No cell that is sure to leave one of the `spare` products unsold is allowed."""
    blocks, products = Blocks(labels), task.instance.products
    rankings, weights = task.instance.buyers()
    items, firsts = rankings.items, rankings.starts[:-1]
    block, is_local = blocks.of[items], ~crossing(rankings, labels)
    paid = products.revenue[items] * weights[rankings.owners]
    steps = np.append(paid[1:], 0.0)
    steps[rankings.starts[1:] - 1] = 0.0
    steps -= paid
    prefixes = blocks.cell(block, rankings.running_sums(blocks.bit[items]))[is_local]
    always, alone = blocks.cell(blocks.of, 0 * blocks.bit), blocks.cell(blocks.of, blocks.bit)
    values = blocks.table(
        np.concatenate([always[items[firsts]], prefixes, always, alone]),
        np.concatenate([paid[firsts], steps[is_local], -products.fixed_cost, products.fixed_cost]),
    )
    passed_over = blocks.table(prefixes, np.ones(len(prefixes)))
    is_shared = np.bincount(items[~is_local], minlength=len(spare)) > 0
    values[blocks.unmoved(passed_over, spare & ~is_shared)] = -np.inf
    linking = _apply_local_rules(blocks, binding, values)
    crosses = np.bincount(rankings.owners, ~is_local, len(weights)) > 0
    steps = np.where(is_local, 0.0, steps)[crosses[rankings.owners]]
    parts = _rule_links(alone, linking), _ranking_links(blocks, rankings.select(crosses), steps)
    return Model(blocks, values, _joined(*parts))


def _apply_local_rules(blocks: Blocks, binding: Binding, values: Floats) -> Rules:
    """Rule out the cells that a row within one block forbids. Gives the other rows."""
    inside, outside, rules = binding
    always, alone = blocks.cell(blocks.of, 0 * blocks.bit), blocks.cell(blocks.of, blocks.bit)

    def sums(products: Ints, terms: Floats) -> Floats:
        return blocks.table(np.append(always[products], alone[products]), np.append(terms, -terms))

    if len(fixed := np.flatnonzero(inside | outside)):
        needed = np.bincount(blocks.of, inside).astype(np.float64)
        values[sums(fixed, np.where(inside, 1.0, -1.0)[fixed]) < blocks.spread(needed)] = -np.inf
    members, (lower, upper) = binding.members, rules.widened()
    home = blocks.of[members.items[members.starts[:-1]]]
    away = blocks.of[members.items] != home[members.owners]
    is_local = np.bincount(members.owners, away, len(home)) == 0
    local = np.flatnonzero(is_local)
    turns = places(home[local])
    for turn in np.unique(turns):  # one row of each block at a time
        rows = local[turns == turn]
        activity = sums((some := rules.matrix[rows]).indices, some.data)
        least, most = np.full(blocks.count, -np.inf), np.full(blocks.count, np.inf)
        least[home[rows]], most[home[rows]] = lower[rows], upper[rows]
        values[(activity < blocks.spread(least)) | (activity > blocks.spread(most))] = -np.inf
    return rules.rows(np.flatnonzero(~is_local))


def _rule_links(alone: Ints, rules: Rules) -> Links:
    """In terms of what is left out, with each row's largest term 1."""
    matrix, (lower, upper) = rules.matrix, rules.widened()
    whole, scale = matrix.sum(axis=1), 1 / np.maximum.reduceat(abs(matrix.data), matrix.indptr[:-1])
    limits = (whole - upper) * scale, (whole - lower) * scale
    no_coupling = sparse.csr_array((len(whole), 0))
    return Links(
        alone, sparse.csr_array(matrix * scale[:, None]), no_coupling, *limits, np.zeros(0)
    )


def _ranking_links(blocks: Blocks, rankings: Rankings, steps: Floats) -> Links:
    """A z for each distinct set that begins a ranking, is worth some `steps`, and spans blocks.

    It is the product of a term in each of those blocks. If it earns, it is at most each term. If
    it loses, it is at least their sum less all but one.
    """
    number, _ = prefix_sets(rankings, len(blocks.of))
    amount, last = np.bincount(number, steps), np.unique(number, return_index=True)[1]
    amount, last = amount[amount != 0].astype(np.float64), last[amount != 0]
    first = rankings.starts[rankings.owners[last]]
    members = rankings.items[spans(first, last - first + 1)]
    keys = np.repeat(np.arange(len(last)), last - first + 1) * blocks.count + blocks.of[members]
    keys, factor = np.unique(keys, return_inverse=True)
    z, block = np.divmod(keys, blocks.count)
    terms = blocks.cell(block, np.bincount(factor, blocks.bit[members]).astype(np.int64))
    earns = amount[z] > 0
    _, leading, row = np.unique(
        np.where(earns, np.arange(len(z)), -1 - z), return_index=True, return_inverse=True
    )
    sign, height = np.where(earns, -1.0, 1.0), len(leading)
    matrix = sparse.csr_array((sign, (row, np.arange(len(z)))), shape=(height, len(z)))
    entries = -sign[leading], (np.arange(height), z[leading])
    coupling = sparse.csr_array(entries, shape=(height, len(amount)))
    upper = np.bincount(row, minlength=height).astype(np.float64) - 1
    return Links(terms, matrix, coupling, np.full(height, -np.inf), upper, amount)


def _joined(first: Links, second: Links) -> Links:
    return Links(
        np.append(first.terms, second.terms),
        sparse.block_diag([first.matrix, second.matrix], format="csr"),
        sparse.block_diag([first.coupling, second.coupling], format="csr"),
        np.append(first.lower, second.lower),
        np.append(first.upper, second.upper),
        np.append(first.amount, second.amount),
    )
