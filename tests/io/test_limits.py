"""Files that are cheap to write and dear to read, and what workbooks and YAML leave unsaid."""

import gzip
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

import assortium
from assortium import InputError, read_constraints, read_products
from assortium.errors import InputWarning
from assortium.formats import grid, sheets, text, workbooks
from assortium.formats.table import read_table
from assortium.io import products

pytestmark = pytest.mark.usefixtures("shop")
SHEET = "xl/worksheets/sheet1.xml"


def workbook(rows, edit=lambda xml: xml, calculated=False):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.calculation.fullCalcOnLoad = not calculated
    book.save("plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as old, zipfile.ZipFile("book.xlsx", "w") as new:
        for name in old.namelist():
            xml = old.read(name).decode()
            new.writestr(name, edit(xml) if name == SHEET else xml, zipfile.ZIP_DEFLATED)
    return "book.xlsx"


def storing(value, kind=""):
    return lambda xml: re.sub(r"><f>(.*?)</f>.*?</c>", rf"{kind}><f>\1</f><v>{value}</v></c>", xml)


def test_a_formula_counts_only_with_its_stored_value():
    rows = [["product", "revenue", "fixed_cost"], ["tea", 2, "=B2/4"]]
    for stale in (lambda xml: xml, storing(0)):
        with pytest.raises(InputError, match="row 2, column 'fixed_cost': this formula has no"):
            read_products(workbook(rows, stale))
    for edit, cost in ((storing(0.5), 0.5), (storing(0), 0), (storing("", ' t="str"'), 0)):
        assert read_products(workbook(rows, edit, calculated=True)).fixed_cost.tolist() == [cost]
    rows[0][2] = "note"
    with pytest.warns(InputWarning, match="column 'note': this formula"):
        assert read_products(workbook(rows)).names == ("tea",)
    with pytest.raises(InputError, match="row 2, column 'rank_2': this formula"):
        rankings = workbook([["rank_1", "rank_2"], ["tea", "=A1"]])
        assortium.read(products="products.csv", rankings=rankings)


def test_a_workbook_is_held_to_the_rows_that_it_has(monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_SHEET_ROWS", 100)
    rows = [["product", "revenue"], ["tea", 2]]
    declared = workbook(rows, lambda xml: xml.replace("A1:B2", "A1:B10000000"))
    assert read_products(declared).names == ("tea",)
    for extra in ("<row/>" * 99, '<row r="10000000"><c r="A10000000"><v>1</v></c></row>'):
        path = workbook(rows, lambda xml, x=extra: xml.replace("</sheetData>", f"{x}</sheetData>"))
        with pytest.raises(InputError, match="more than the limit of 100 rows"):
            read_products(path)


def test_too_many_products_are_refused_while_reading(monkeypatch):
    monkeypatch.setattr(products, "MAX_PRODUCTS", 5)
    rows = "product,revenue\n" + "".join(f"p{number},1\n" for number in range(5))
    Path("many.csv").write_text(rows)
    assert len(read_products("many.csv")) == 5
    Path("many.csv").write_text(rows + "p,1\n" * 100 + '"never reached')
    with pytest.raises(InputError, match=r"many\.csv: it has more rows than the limit of 5"):
        read_products("many.csv")


def test_a_compressed_file_counts_at_its_unpacked_size(monkeypatch):
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 1000)
    Path("big.gz").write_bytes(gzip.compress(b"a" * 600) * 2)
    with zipfile.ZipFile("big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("big.csv", "a" * 1001)
    for name in ("big.gz", "big.zip"):
        with pytest.raises(InputError, match=f"{name}: it unpacks to more than the limit"):
            read_products(name)


def test_an_endless_line_is_not_parsed(monkeypatch):
    monkeypatch.setattr(sheets, "MAX_LINE_BYTES", 100)
    Path("long.csv").write_text("product,revenue\ntea,2" + "," * 130)
    with pytest.raises(InputError, match="a line is longer than the limit"):
        read_products("long.csv")


def test_numbers_too_large_to_sum():
    Path("huge.csv").write_text("product,revenue\ntea,1.7e308\n")
    with pytest.raises(
        InputError, match=r"row 2, column 'revenue': '1\.7e308' is beyond the limit"
    ):
        read_products("huge.csv")
    with pytest.raises(InputError, match="beyond the limit"):
        assortium.Instance.from_rankings({"tea": 1.7e308}, [["tea"]])


def test_a_design_of_thousands_of_attributes():
    design = {"attributes": {f"a{number}": ["yes", "no"] for number in range(5000)}}
    with pytest.raises(InputError, match=r"over 10\^18 combinations of levels"):
        assortium.read(partworths="products.csv", design=design)


def test_nested_aliases_are_counted_before_they_are_expanded():
    lines = [f"k{n + 1}: &k{n + 1} [{', '.join([f'*k{n}'] * 9)}]" for n in range(30)]
    Path("rules.yaml").write_text("\n".join(["k0: &k0 x", *lines]))
    with pytest.raises(InputError, match="its aliases repeat more than the limit"):
        read_constraints("rules.yaml")


def test_in_a_merge_own_keys_win_and_then_the_earlier_mapping():
    lines = ["&a {sum: x, max: 1}", "&b {sum: y, min: 2, max: 3}", "{max: 9, <<: [*a, *b]}"]
    Path("rules.yaml").write_text("limits:\n- " + "\n- ".join(lines))
    assert read_constraints("rules.yaml").limits[2] == assortium.Limit(sum="x", min=2, max=9)


@pytest.mark.parametrize("cells", [1, 7, grid.BLOCK_CELLS])
def test_blocks_do_not_show_in_the_table(cells, monkeypatch):
    monkeypatch.setattr(sheets, "BLOCK_CELLS", cells)
    Path("file.csv").write_text('a,b\nx,"1\n2"\n\n' + "y,p\n x,p\n" * 20 + "x,\n")
    table = read_table("file.csv", "things", ["a"])
    codes, names = table.labels(0, 1, required=False)
    assert names == ["x, 1\n2", "y, p", "x, p", "x, "]
    assert codes.tolist() == [0, *[1, 2] * 20, 3]
    assert [table.place(row) for row in (0, 1, 41)] == ["row 2", "row 5", "row 45"]
