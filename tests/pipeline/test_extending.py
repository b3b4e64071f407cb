"""A new method, or a new kind of table, is one module and one line."""

import pandas as pd

METHOD = """
import itertools
import numpy as np
from assortium.solvers.task import Outcome

def solve_by_listing(task):
    masks = map(np.array, itertools.product([False, True], repeat=len(task.instance.products)))
    best = max(filter(task.rules.hold_for, masks), key=task.instance.value)
    return Outcome("optimal", best, task.instance.value(best))
"""
METHOD_LINE = 'Method("listing", "Listing", "assortium.solvers.listing:solve_by_listing", False),'
TABLE = """
from assortium.experiments.runs import Run
from assortium.report.table import Cell, Column
from assortium.experiments.tables.kind import Kind, solutions

def entries(runs, table):
    for method in table.methods:
        sizes = [len(each.assortment) for each in solutions(runs, method)]
        yield Column(f"offered_{method}", method), Cell.mean(sizes)

KIND = Kind("products offered", "", Run.solutions, entries)
"""
CONFIG = """
experiments:
  mine:
    {tables: offered, products: 6, samples: 30, budget: 2, exact: true, methods: [listing, xset]}
"""


def add_line(path, after, line):
    assert after in path.read_text()
    path.write_text(path.read_text().replace(after, f"{after}\n{line}", 1))


def test_a_new_method_reaches_a_new_table(study, library):
    (library / "solvers/listing.py").write_text(METHOD)
    add_line(library / "solvers/methods.py", "for method in (", METHOD_LINE)
    (library / "experiments/tables/offered.py").write_text(TABLE)
    kinds = library / "experiments/tables/__init__.py"
    add_line(kinds, "_MODULES = (", '"assortium.experiments.tables.offered",')
    (study.folder / "config.yaml").write_text(CONFIG)
    study.run("report/default/index.html", PYTHONPATH=str(library.parent))
    row = pd.read_csv(study.folder / "results/default/tables/mine-offered.csv").iloc[0]
    assert (row.offered_listing, row.offered_xset) == (2, 2)
    assert (
        "On 1 problem, two or more methods proved"
        in (study.folder / "report/default/index.html").read_text()
    )
