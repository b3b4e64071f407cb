"""SPSS, Stata, Parquet and OpenDocument files, and choosing a worksheet."""

import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import assortium
from assortium import InputError, InputWarning

pyreadstat = pytest.importorskip("pyreadstat", reason="needs the extra 'files'")
pytestmark = [pytest.mark.usefixtures("shop"), pytest.mark.filterwarnings("error")]

TICKS = pd.DataFrame({"id": [1, 2, 3], "tea": [1, 0, 0], "coffee": [0, 1, 0], "juice": [1, 0, 0]})
CODED = TICKS.set_axis(["id", "Q5_1", "Q5_2", "Q5_3"], axis=1)
ITEMS, LIKED = list(CODED)[1:], [["tea", "juice"], ["coffee"], []]


def write_ods(frame, path):
    def cell(value):
        typed = 'string"' if isinstance(value, str) else f'float" office:value="{value}"'
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="{typed}>{text}</table:table-cell>'

    rows = "".join(
        f"<table:table-row>{''.join(map(cell, row))}</table:table-row>"
        for row in [list(frame), *frame.to_numpy().tolist()]
    )
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest:manifest></manifest:manifest>")
        table = f'<table:table table:name="One">{rows}</table:table>'
        file.writestr("content.xml", f"<office:document-content>{table}</office:document-content>")


WRITERS = {
    "sav": pyreadstat.write_sav,
    "dta": pyreadstat.write_dta,
    "parquet": pd.DataFrame.to_parquet,
    "ods": write_ods,
}


def liked(path, **options):
    instance = assortium.read(utilities=path, **options)
    rows = np.split(instance.rankings.items, instance.rankings.starts[1:-1])
    return [[instance.products.names[item] for item in row] for row in rows]


@pytest.mark.parametrize("suffix", WRITERS)
def test_each_type_means_what_its_csv_would(suffix, monkeypatch):
    WRITERS[suffix](TICKS, path := f"ticks.{suffix}")
    assert liked(path) == liked(path, products="products.csv") == LIKED
    WRITERS[suffix](TICKS.assign(weight=[1, -1, 1]), "bad." + suffix)
    with pytest.raises(InputError, match=rf"bad.{suffix}.*row {3 if suffix == 'ods' else 2}, col"):
        liked("bad." + suffix)
    Path("cut." + suffix).write_bytes(Path(path).read_bytes()[:250])
    with pytest.raises(InputError, match=f"cut.{suffix}: "):
        liked("cut." + suffix)
    for module in ("pyreadstat", "pyarrow.parquet", "python_calamine"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=r"pip install 'assortium\[files\]'"):
        liked(path)


@pytest.mark.parametrize("products", [None, "products.csv"])
@pytest.mark.parametrize(
    ("label", "yes", "no", "values", "options"),
    [
        ("{}", 1, 0, {0: "Not selected", 1: "Selected"}, {}),
        ("Which would you buy? - {}", 1, 2, {1: "Yes", 2: "No"}, {}),
        ("Which would you buy? {}", 1, 2, {1: "Yes", 2: "No"}, {"codes": "1=yes,2=no"}),
        ("{} - Which would you buy?", 1, 2, {1: "Would buy", 2: "Would not buy"}, {}),
        ("Which? - {}", 1, 9, {1: "Yes", 9: "Don't know"}, {}),
        ("Rate: {}", 5, 2, {2: "Poor", 3: "Fair", 5: "Excellent"}, {"threshold": 4}),
        ("Rate: {}", 5, 2, {1: "Poor", 5: "Excellent"}, {"threshold": 4}),
    ],
)
def test_spss_labels(label, yes, no, values, options, products):
    frame = CODED.assign(**{item: np.where(CODED[item], yes, no) for item in ITEMS}, Q6=[1, 2, 1])
    labels = {item: label.format(name) for item, name in zip(ITEMS, list(TICKS)[1:], strict=True)}
    values = {**dict.fromkeys(ITEMS, values), "Q6": {1: "North", 2: "South"}}
    pyreadstat.write_sav(frame, "a.sav", column_labels=labels, variable_value_labels=values)
    assert liked("a.sav", products=products, **options) == LIKED
    found = assortium.read(utilities="a.sav", segment="Q6", **options)
    assert found.segments.names == ("North", "South")


def test_a_labelled_scale_that_starts_at_the_top():
    frame = TICKS.assign(**{name: np.where(TICKS[name], 1, 3) for name in list(TICKS)[1:]})
    frame.loc[2, "tea"] = 2
    labels = {name: {1: "Would", 2: "Might", 3: "Would not"} for name in list(TICKS)[1:]}
    pyreadstat.write_sav(frame, "a.sav", variable_value_labels=labels)
    with pytest.raises(InputWarning, match="give --codes 1=3,2=2,3=1"):
        liked("a.sav", threshold=3)
    assert liked("a.sav", threshold=3, codes="1=3,2=2,3=1") == LIKED


def test_declared_missing_values_and_single_precision():
    pyreadstat.write_sav(
        TICKS.replace({0: 9}), "a.sav", missing_ranges={name: [9] for name in TICKS}
    )
    assert liked("a.sav") == LIKED
    prices = pd.DataFrame({"product": "tea", "price": np.float32([3.99, 4.1]), "revenue": 1})
    prices.to_stata("a.dta", write_index=False)
    prices.to_parquet("a.parquet")
    for path in ("a.dta", "a.parquet"):
        assert assortium.read_products(path).names == ("tea@3.99", "tea@4.1")


def test_a_sheet_is_chosen_by_name():
    with pd.ExcelWriter("book.xlsx") as book:
        TICKS[::-1].to_excel(book, sheet_name="Pilot", index=False)
        TICKS.to_excel(book, sheet_name="Main wave", index=False)
        pd.read_csv("products.csv").to_excel(book, sheet_name="Now", index=False)
        pd.read_csv("products.csv").assign(revenue=7).to_excel(book, sheet_name="Plan", index=False)
    with pytest.raises(InputError, match="both fit; choose with --sheet"):
        liked("book.xlsx")
    assert liked("book.xlsx", sheet="main wave") == LIKED
    assert liked("book.xlsx", products="book.xlsx", sheet=["Main wave", "Plan"]) == LIKED
    assert assortium.read_products("book.xlsx", sheet="Plan").revenue.tolist() == [7] * 3
    with pytest.raises(InputError, match="no sheet 'Main'; it has 'Pilot', 'Main wave'"):
        liked("book.xlsx", sheet="Main")
