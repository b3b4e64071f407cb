from pathlib import Path

import openpyxl
import pytest

import assortium
from assortium import Constraints, InputError, Limit, read_products, solve

CLEAN = "product,revenue\n007,1234.5\nNA,-2\n1e3,0.25\ncafé,7\n"
EXPECTED = {"007": 1234.5, "NA": -2, "1e3": 0.25, "café": 7}
SPELLINGS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf16 without a mark": CLEAN.encode("utf-16-be"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "full-width digits": CLEAN.replace("0.25", "０．２５").encode(),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "decomposed accent": CLEAN.replace("é", "e\u0301").encode(),
    "semicolons": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "excel hint": ("sep=|\n" + CLEAN.replace(",", "|")).encode(),
    "header": CLEAN.replace("product,revenue", " Product , REVENUE\xa0").encode(),
    "titles": (
        'Products, March\n"Exported; by hand"\n,\n' + CLEAN.replace("\nNA", "\n\n,\nNA")
    ).encode(),
    "repeated header": CLEAN.replace("1e3", "product,revenue\n1e3").encode(),
    "dollars": CLEAN.replace("1234.5", '"$1,234.50"').replace("-2", "($2.00)").encode(),
    "euros": "product;revenue;\n007;1.234,50 €\nNA;−2 €;\n1e3;0,25 €\ncafé;7 €\n".encode(),
    "spaces": "product\trevenue\n007\t1\u202f234,5\nNA\t-2\n1e3\t,25\ncafé\t7".encode(),
}


def revenues(path, **options):
    products = read_products(path, **options)
    return dict(zip(products.names, products.revenue, strict=True))


def written(text, name="file.csv"):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


@pytest.mark.filterwarnings("ignore:.*read as Windows-1252")
@pytest.mark.parametrize("name", SPELLINGS)
def test_files_as_people_save_them(name, shop):
    assert revenues(written(SPELLINGS[name])) == EXPECTED


def test_a_no_break_space_in_a_name_is_a_space(shop):
    assert revenues(written("product,revenue\ngreen\xa0tea,1")) == {"green tea": 1}


def test_one_workbook_with_a_sheet_for_each_table(shop):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    products, rankings = book.create_sheet("Range"), book.create_sheet("Survey")
    for row in (["Our range"], [], ["Product", "Revenue"], [7, 1.234], ["NA", "2"]):
        products.append(row)
    products["A4"].number_format = "000"
    for row in (["Rank 2", "Rank 1"], ["NA", "007"], [None, "NA"]):
        rankings.append(row)
    book.save("shop.xlsx")
    instance = assortium.read(products="shop.xlsx", rankings="shop.xlsx")
    assert instance.evaluate(["007", "NA"]).revenue == pytest.approx((1.234 + 2) / 2)
    book.copy_worksheet(products)
    book.save("shop.xlsx")
    with pytest.raises(InputError, match="both fit"):
        read_products("shop.xlsx")


def test_what_is_ambiguous_takes_an_option(shop):
    cyrillic = written("product,revenue\nчайник,1\n".encode("cp1251"))
    with pytest.raises(InputError, match=r"line 2.*--encoding"):
        read_products(cyrillic)
    assert revenues(cyrillic, encoding="cp1251") == {"чайник": 1}
    thousands = written('product,revenue\na,"1,234"\n')
    with pytest.raises(
        InputError, match=r"row 2, column 'revenue': '1,234' can be read in two ways"
    ):
        read_products(thousands)
    assert revenues(thousands, decimal=".") == {"a": 1234}
    assert revenues(thousands, decimal=",") == {"a": 1.234}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("product,revenue\na,1\nb,\n", ", row 3, column 'revenue': the value is missing"),
        ("product,revenue\na,NaN\n", ", row 2, column 'revenue': 'NaN' is not a finite number"),
        ("product,revenue\na,1e999\n", ", row 2, column 'revenue'.*not a finite"),
        ("product,revenue\na,1_0\n", ", row 2, column 'revenue'.*not a finite"),
        ("product,revenue\na,$1\nb,€2\n", ", row 3, column 'revenue'.*another currency"),
        ('product,revenue\na,1.5\nb,"2,5"\n', ", row 3, column 'revenue'.*decimal mark"),
        ("product,revenue\na,1,50\n", ", row 2, column 3: '50' has no heading"),
        (
            "product,revenue\na,1\n\na,2\n",
            ", row 4, column 'product': product 'a' is also in row 2",
        ),
        ("product,revenue\na,1\nb,2\nTotal,3\n", ", row 4: this row totals"),
        ('product,revenue\n"a,1\nb,2\n', ", row 2: a quote is never closed"),
        ("product,revenu\na,1\n", ": there is no column 'revenue' .did you mean 'revenu'"),
        ("product,revenue,Revenue \na,1,2\n", ": columns 2 and 3 are both"),
        (
            "product,revenue,fixed_costs\na,1,2\n",
            ", column 'fixed_costs': if this is the 'fixed_cost'",
        ),
        ("a,1\n", ": found no header"),
        ("product,revenue\n", ": there are no rows"),
        ("", ": the file is empty"),
        (b"PK\x03\x04 cut short", ": cannot read it as an xlsx"),
    ],
)
def test_faults_in_products(text, message, shop):
    with pytest.raises(InputError, match=f"file.csv{message}"):
        read_products(written(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "rank_1,rank_2\ntea,cofee\n",
            "row 2, column 'rank_2': unknown product 'cofee' .did you mean 'coffee'",
        ),
        ("rank_1,rank_2\ntea,tea\n", "row 2, column 'rank_2': product 'tea' is ranked twice"),
        ("rank_1,rank_2\n,tea\n", "row 2, column 'rank_1': this rank is empty"),
        ("weight,rank_1\n1,tea\n-1,tea\n", "row 3, column 'weight': the weight -1 is negative"),
        ("weight,rank_1\n,tea\n", "row 2, column 'weight': the value is missing"),
        ("wieght,rank_1\n2,tea\n", "column 'wieght': if this is the 'weight' column"),
        ("rank_1,rank_3\ntea,juice\n", "there is no 'rank_2'"),
    ],
)
def test_faults_in_rankings(text, message, shop):
    with pytest.raises(InputError, match=f"file.csv.*{message}"):
        assortium.read(products="products.csv", rankings=written(text))


def test_ragged_rankings_and_utilities_match_the_clean_file(shop):
    ragged = "id,Weight,Rank 1\n1,40%,tea\n2,30%,coffee,juice\n3,10%,juice,tea,\n4,20%\n"
    utilities = "juice,Tea,coffee,none,weight\n1,2,0,1,4\n1,0,2,0,3\n2,1,-5,0,1\n0,0,0,0,2\n"
    for files in (
        {"rankings": "rankings.csv"},
        {"rankings": written(ragged)},
        {"utilities": written(utilities, "u.csv")},
    ):
        result = solve(assortium.read(products="products.csv", **files))
        assert (result.assortment, result.revenue) == (["tea", "juice"], pytest.approx(2.8))


def test_a_constraint_column_is_read_like_any_number(shop):
    written(
        "product;revenue;Shelf width;Fixed cost\ntea;2;1,5\ncoffee;3;2\njuice;5;3,0;0,2\n",
        "products.csv",
    )
    instance = assortium.read(products="products.csv", rankings="rankings.csv")
    result = solve(instance, constraints=Constraints(limits=[Limit(sum="shelf_width", max=4.4)]))
    assert (result.assortment, result.revenue) == (["tea", "coffee"], pytest.approx(1.9))
    with pytest.raises(InputError, match=r"limit 1: products\.csv, row 2, column 'product'"):
        solve(instance, constraints=Constraints(limits=[Limit(sum="product", max=1)]))
