"""The findings in the commands, as DataFrames, in a workbook and in a notebook."""

import json
import shlex
import subprocess
import sys
import zipfile

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.escape import unescape

import assortium
from assortium import Instance, solve
from assortium.cli.main import main

FILES = "--products products.csv --rankings rankings.csv"
ODD = ["<script>", "=1+1", "a&b", "@x", "-1", "#N/A", "bell\x07\rx", "_x0041_", "[b]é"]


@pytest.fixture
def run(shop, capfd, monkeypatch):
    def command(line):
        monkeypatch.setattr(sys, "argv", ["assortium", *shlex.split(line)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capfd.readouterr()

    return command


@pytest.fixture
def odd(tmp_path):
    rankings = [[name, ODD[place - 1]] for place, name in enumerate(ODD)]
    instance = Instance.from_rankings(dict.fromkeys(ODD, 2), rankings, segment=ODD)
    asked = {"explain": True, "force": ODD, "current": ODD[:2], "folds": 3, "alternatives": 2}
    return solve(instance, size=len(ODD), output=tmp_path / "a.xlsx", **asked)


def test_the_workbook_holds_the_frames_and_names_stay_text(odd, tmp_path):
    book, frames = openpyxl.load_workbook(tmp_path / "a.xlsx"), odd.tables()
    assert book.sheetnames == [frame.attrs["title"] for frame in frames.values()]
    names, shares, revenues = book["Products"].iter_cols(min_row=2)
    assert [unescape(cell.value) for cell in names] == list(frames["products"]["product"]) == ODD
    assert [cell.value for cell in revenues] == pytest.approx(list(frames["products"].revenue))
    assert (shares[0].value, shares[0].number_format) == (pytest.approx(1 / 9), "0.00%")
    assert {unescape(cell.value) for cell in book["Shares by segment"][1][1:]} == set(ODD)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= set("snb")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_a_notebook_shows_names_as_text(odd):
    plain = solve(Instance.from_rankings({"<script>": 2}, [["<script>"], []]))
    for html in (odd._repr_html_(), plain._repr_html_()):
        assert "&lt;script&gt;" in html and "<script>" not in html
    assert "50.00%" in plain._repr_html_() and "a&amp;b" in odd._repr_html_()
    assert "infeasible" in solve(Instance.from_rankings([1], [[0], []]), size=2)._repr_html_()


def test_the_call_that_repeats_a_run_does_so(shop):
    instance = assortium.read(products="products.csv", rankings="rankings.csv")
    first = solve(instance, max_size=2, constraints={"exclude": ["tea"]}, folds=2, seed=3)
    again = eval(first.analysis.repeat.text, {"assortium": assortium, "instance": instance})
    assert (again.assortment, again.analysis.folds) == (first.assortment, first.analysis.folds)


def test_a_design_appears_as_attributes(shop):
    worths = pd.DataFrame({"red": [2, 0], "blue": [0, 2], "none": 1, "segment": ["product", "x"]})
    design = {"attributes": {"share": {"red": 1, "blue": 2}}, "no_purchase": "none"}
    instance = assortium.read(partworths=worths, design=design)
    frames = solve(instance, max_size=1, force="red").tables()
    assert frames["products"].to_dict("records") == [
        {"product": "blue", "share_": "blue", "share": 0.5, "revenue": 1.0}
    ]
    assert list(frames["levels"]["product"]) == ["blue", "red"]
    assert list(frames["segment_shares"]) == ["product", "product_", "x"]


def test_solve_answers_every_question_in_json_and_on_the_terminal(run, shop):
    asked = f"solve {FILES} --max-size 2 --explain --force coffee --current tea,coffee --folds 2"
    code, out, _ = run(f"{asked} --alternatives 2 --json --report 'my page.html' --output a.xlsx")
    found = json.loads(out)
    assert (code, found["revenue"], found["shares"]["tea"]) == (0, pytest.approx(2.8), 0.4)
    assert [each["revenue"] for each in found["alternatives"]] == pytest.approx([2.8, 2.0])
    assert found["forced"]["coffee"]["change"] == pytest.approx(-0.9)
    assert found["current"]["gain"] == pytest.approx(0.9)
    assert found["products"][0]["switches"] == {"tea": pytest.approx(0.25)}
    assert len(found["folds"]["folds"]) == 2 and found["rules"][0]["binds"] is False
    assert "--force coffee" in (shop / "my page.html").read_text()
    assert "'my page.html'" in str(pd.read_excel("a.xlsx", "The run").Text.tolist())
    out = run(f"{asked} --alternatives 2")[1]
    for title in ("Alternatives", "Why these", "Where buyers", "Forcing", "Rules", "On new cust"):
        assert title in out
    assert "flatters" not in out and "flatters" in run(f"solve {FILES}")[1]


def test_a_designs_long_names_are_numbered_on_the_terminal(run, shop):
    long = "x" * 30
    (shop / "worths.csv").write_text(f"{long},b,none\n1,2,0\n1,0,0\n")
    (shop / "design.yaml").write_text(
        f"{{attributes: {{a: {{{long}: 2, b: 1}}}}, no_purchase: none}}"
    )
    out = run("solve --partworths worths.csv --design design.yaml --size 1 --explain")[1]
    assert f"#1 is {long}" in out and "#2 is b" in out
    assert ["#1", "100.00%", "2.0000", "1.5000", "proved", "#2", "#1"] in map(
        str.split, out.splitlines()
    )


def test_the_other_commands_write_workbooks_and_pages(run, shop):
    (shop / "mnl.yaml").write_text("type: mnl\nutilities: {tea: 0, coffee: 0, juice: 0}\n")
    assert run(f"sweep {FILES} --sizes 1-2 --output s.xlsx --report s.html")[0] == 0
    assert pd.read_excel("s.xlsx", "Sizes").Products.tolist() == ["juice", "tea; juice"]
    assert run(f"evaluate {FILES} --assortment tea --no-compare --output e.xlsx")[0] == 0
    assert pd.read_excel("e.xlsx", "This assortment").Revenue[0] == pytest.approx(1)
    model = "optimize --products products.csv --model mnl.yaml"
    code, out, _ = run(f"{model} --force tea --output o.xlsx --report o.html")
    assert code == 0 and "Forcing" in out
    assert pd.read_excel("o.xlsx", "Forcing a product in").Cost[0] == pytest.approx(8 / 3 - 10 / 4)
    assert all("<svg" in (shop / name).read_text() for name in ("s.html", "o.html"))


def test_python_writes_them_too(shop):
    instance = assortium.read(products="products.csv", rankings="rankings.csv")
    results = assortium.sweep(instance, [1, 2], report="s.html")
    assert assortium.tables(results)["sweep"].assortment[1] == ["tea", "juice"]
    assortium.save_sweep(results, output="s.xlsx")
    assortium.optimize([1, 2], assortium.MNL([0, 0]), report="o.html")
    found = assortium.evaluate(instance, ["tea"], output="e.xlsx")
    assert found.tables()["current"]["add"][1] == ["juice"]
    assert {"s.html", "s.xlsx", "o.html", "e.xlsx"} <= {path.name for path in shop.iterdir()}


def test_a_page_repeats_the_warnings_and_says_when_there_is_no_answer(run, shop):
    (shop / "rankings.csv").write_text("age,rank_1\n30,tea\n41,\n")
    code, _, err = run(f"solve {FILES} --size 4 --report a.html --output a.xlsx")
    assert code == 1 and "not using the numeric columns" in err
    assert "not using the numeric columns" in (shop / "a.html").read_text()
    assert pd.read_excel("a.xlsx", "Summary").Status[0] == "infeasible"


def test_an_input_workbook_is_not_written_over(run, shop):
    pd.read_csv("products.csv").to_excel("p.xlsx", index=False)
    code, _, err = run("solve --products p.xlsx --rankings rankings.csv --output ./p.xlsx")
    assert code == 2 and "also an input" in err


def test_a_plain_solve_loads_none_of_this(shop):
    script = (
        "import atexit, sys; from assortium.cli.main import main; "
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main()"
    )
    line = [sys.executable, "-c", script, "solve", *FILES.split(), "--method", "mip"]
    loaded = subprocess.run(line, capture_output=True, text=True, check=True).stderr.split()
    heavy = {"pandas", "openpyxl", "jinja2", "matplotlib", "assortium.results.analysis"}
    assert "assortium.api.solve" in loaded and not heavy.intersection(loaded)
