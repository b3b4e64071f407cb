"""One instance in every layout, as a file and as a DataFrame, is one instance."""

import gzip
import json
import os
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import assortium
from assortium import Instance, solve
from assortium.errors import InputWarning

SEEDS = int(os.environ.get("ASSORTIUM_SEEDS", 8))
NAME_POOLS = (
    ["tea", "green tea", "café", "a, b", "x - y", 'the "big" one', "orchid", "007", "1e3"],
    [str(number) for number in range(1, 10)],
)


class Study:
    """Random products and customers, and ways to write them down."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        count, customers = rng.integers(2, 8), rng.integers(3, 25)
        self.numbered = seed % 4 == 3
        self.names = rng.permutation(NAME_POOLS[self.numbered])[:count].tolist()
        self.revenue, self.cost = rng.integers(1, 400, count) / 4, rng.integers(0, 9, count) / 8
        self.weights = rng.integers(1, 20, customers) / 2
        lengths = [count, *rng.integers(0, count + 1, customers - 1)]
        self.rankings = [rng.permutation(self.names)[:length].tolist() for length in lengths]
        self.ids = [f"c{number}" for number in range(customers)]
        self.column = {}

    def heading(self, role):
        """The role's name, respelled, or a name of the user's own."""
        if self.rng.random() < 0.3 and role in ("product", "revenue", "fixed_cost", "weight"):
            self.column.setdefault(role, []).append(f"Our {role[::-1]}")
            return self.column[role][-1]
        return self.rng.choice([role, role.upper(), role.replace("_", " ").title() + " "]).item()

    def frame(self, columns):
        frame = pd.DataFrame(columns)
        return frame.iloc[:, self.rng.permutation(frame.shape[1])]

    def products(self):
        columns = {"product": self.names, "revenue": self.revenue, "fixed_cost": self.cost}
        return self.frame({self.heading(role): cells for role, cells in columns.items()})

    def customers(self, columns):
        return self.frame({"id": self.ids, self.heading("weight"): self.weights, **columns})

    def by_product(self, cell):
        """`cell` is given a product's place in a ranking from 0, or None."""
        return {
            name: [cell(row.index(name) if name in row else None) for row in self.rankings]
            for name in self.names
        }

    def ranks(self):
        return self.by_product(lambda place: None if place is None else place + 1)

    def wide(self):
        places = range(len(self.names))
        cells = [[row[at] if at < len(row) else None for row in self.rankings] for at in places]
        columns = {self.heading(f"rank_{at + 1}"): cells[at] for at in places}
        return {"rankings": self.customers(columns)}

    def long(self):
        rows = [
            (customer, name, row.index(name) + 1 if name in row else None, weight)
            for name in self.rng.permutation(self.names).tolist()
            for customer, row, weight in zip(self.ids, self.rankings, self.weights, strict=True)
        ]
        headings = map(self.heading, ("customer", "product", "rank", "weight"))
        return {"rankings": self.frame(dict(zip(headings, zip(*rows, strict=True), strict=True)))}

    def rank_columns(self):
        return {"ranks": self.customers(self.ranks())}

    def qualtrics(self):
        frame = self.customers(self.ranks())
        codes = [f"Q7_{at}" if name in self.names else name for at, name in enumerate(frame)]
        asked = [f"Rank these - {name}" if name in self.names else name for name in frame]
        top = [asked, [json.dumps({"ImportId": code}) for code in codes]]
        return {"ranks": pd.DataFrame([*top, *frame.to_numpy(object)], columns=codes)}

    def surveymonkey(self):
        ranks = self.ranks()
        names = self.rng.permutation(self.names).tolist()
        top = ["Respondent ID", "Rank these", *[""] * (len(names) - 1), self.heading("weight")]
        rows = zip(self.ids, *(ranks[name] for name in names), self.weights, strict=True)
        return {"ranks": pd.DataFrame([[None, *names, None], *rows], columns=top)}

    def utilities(self):
        none = self.rng.integers(-9, 9, len(self.ids)) / 4
        margins = self.by_product(lambda place: -0.5 if place is None else 9.25 - place)
        columns = {name: none + cells for name, cells in margins.items()}
        return {"utilities": self.customers({self.heading("none"): none, **columns})}

    def ratings(self):
        ratings = self.by_product(lambda place: 10 if place is None else 20 - place)
        return {"utilities": self.customers(ratings), "threshold": 21 - len(self.names)}

    def preflib(self):
        lines = [f"# ALTERNATIVE NAME {at}: {name}" for at, name in enumerate(self.names, 1)]
        for row, weight in zip(self.rankings, self.weights, strict=True):
            order = ",".join(str(self.names.index(name) + 1) for name in row)
            lines.append(f"{2 * weight:.0f}: {order}")
        Path("orders.soi").write_text("\n".join(lines), encoding="utf-8")
        return {"rankings": "orders.soi"}


def as_csv(frame, name):
    frame.to_csv(f"{name}.csv", index=False)
    return f"{name}.csv"


def as_european_gzip(frame, name):
    text = frame.to_csv(index=False, sep=";", decimal=",", lineterminator="\r\n")
    Path(f"{name}.csv.gz").write_bytes(gzip.compress(text.encode("utf-8-sig")))
    return f"{name}.csv.gz"


def as_workbook(frame, name):
    book = openpyxl.Workbook()
    for row in [frame.columns, *frame.to_numpy(object)]:
        book.active.append([None if pd.isna(cell) else cell for cell in row])
    book.save(f"{name}.xlsx")
    return f"{name}.xlsx"


FORMS = (as_csv, as_european_gzip, as_workbook, lambda frame, name: frame)
LAYOUTS = "wide long rank_columns qualtrics surveymonkey utilities ratings preflib"


def content(instance):
    starts, items = instance.rankings
    products = instance.products
    return (
        products.names,
        [*products.revenue, *products.fixed_cost],
        [row.tolist() for row in np.split(items, starts[1:-1])],
        np.round(instance.weights, 12).tolist(),
    )


@pytest.mark.parametrize("layout", LAYOUTS.split())
def test_every_layout_gives_one_instance(layout, shop):
    warnings.simplefilter("ignore", InputWarning)
    for seed in range(SEEDS):
        study = Study(seed)
        listed = {"product": study.names, "revenue": study.revenue, "fixed_cost": study.cost}
        expected = Instance.from_rankings(pd.DataFrame(listed), study.rankings, study.weights)
        assert expected.products.fixed_cost.tolist() == study.cost.tolist()
        given = {"products": study.products(), **getattr(study, layout)()}
        for form in FORMS:
            arguments = {
                key: form(value, key) if isinstance(value, pd.DataFrame) else value
                for key, value in given.items()
            }
            found = assortium.read(**arguments, column=study.column)
            assert content(found) == content(expected), (seed, form)
    assert solve(found, max_size=2).revenue == pytest.approx(solve(expected, max_size=2).revenue)
