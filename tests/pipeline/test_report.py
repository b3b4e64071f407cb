import os
import re
import shutil
import subprocess

import pytest
from support import ROOT

from assortium import SolverError
from assortium.experiments.records import check_agreement
from assortium.reporting import latex
from assortium.reporting.layouts import LAYOUTS
from assortium.reporting.published import Published
from assortium.reporting.scorecard import scorecard
from assortium.reporting.table import Cell, Row, Table

PUBLISHED = Published(map(str, (ROOT / "results/published").glob("*.csv")))
PAPER = {
    "products": 100,
    "ground_truth": 50,
    "samples": 2500,
    "cutoff": 10,
    "budget": 5,
    "exact": False,
}
MEASURE = """<script>onload = () => {
const frame = document.querySelector("iframe").contentDocument;
document.title = [frame.documentElement.scrollWidth, frame.querySelectorAll("figure table").length,
[...frame.images].filter(image => image.naturalWidth > 0).length].join(" ") }</script>"""


def require(present, what):
    if not present and not os.environ.get("CI"):
        pytest.skip(f"{what} is not installed")


def test_the_pdf_holds_every_table(tested_study):
    require(latex.is_installed() and shutil.which("pdftotext"), "LaTeX or pdftotext")
    text = subprocess.check_output(
        ["pdftotext", tested_study.folder / "report/test/report.pdf", "-"], text=True
    )
    assert re.findall(r"Table\s*(\d+)\.", text) == [str(number) for number in range(1, 15)]
    assert text.count("Simulated bags, not the Toubia data") == 7 and "Figure 4." in text


def test_the_page_loads_at_phone_width_without_a_network(tested_study, tmp_path):
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    require(browser, "Chromium")
    page = (tested_study.folder / "report/test/index.html").read_text()
    assert not re.search(r"""(src|href)=["'](?!#|data:)""", page)
    (tmp_path / "index.html").write_text(page)
    (tmp_path / "phone.html").write_text(
        f'{MEASURE}<iframe src="index.html" width="375" height="800"></iframe>'
    )
    flags = (
        "headless disable-gpu disable-quic no-first-run disable-background-networking "
        "disable-component-update disable-sync allow-file-access-from-files dump-dom"
    )
    command = [
        browser,
        *(f"--{flag}" for flag in flags.split()),
        f"--user-data-dir={tmp_path}/profile",
    ]
    command += ["--no-sandbox"] * (os.geteuid() == 0)
    shown = subprocess.check_output(
        [*command, (tmp_path / "phone.html").as_uri()], text=True, timeout=120
    )
    width, tables, images = map(int, re.search("<title>(.*)</title>", shown)[1].split())
    assert width <= 375 and (tables, images) == (15, 4)


def test_any_text_compiles_as_text(tmp_path):
    require(latex.is_installed() and shutil.which("pdftotext"), "LaTeX or pdftotext")
    plain = r"[a] \input{x} 50% $5 & #1 ~^ <b>"
    everything = latex.escape(" ".join(map(chr, range(0x2200))))
    preamble = (
        r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern}\begin{document}"
    )
    (tmp_path / "a.tex").write_text(
        f"{preamble}x\\\\{latex.escape(plain)}\n\n{everything}\\end{{document}}"
    )
    latex.compile_pdf(tmp_path / "a.tex", tmp_path / "a.pdf")
    assert plain in subprocess.check_output(["pdftotext", tmp_path / "a.pdf", "-"], text=True)


def test_published_values_appear_only_where_the_settings_match():
    assert PUBLISHED.values("synthetic", PAPER)["gap"] == 91.28
    for change in ({"samples": 2501}, {"exact": True}, {"transactions": 100}, {"constraints": "x"}):
        assert PUBLISHED.values("synthetic", PAPER | change) == {}
    exactly_two = {"budget": 2, "exact": True}
    assert PUBLISHED.values("toubia", exactly_two)["objective"] == 59.22
    assert PUBLISHED.values("bags", exactly_two) == {}


def test_a_run_that_hit_the_limit_is_never_averaged_as_solved(tmp_path):
    solved = {"status": "optimal", "seconds": 2.0, "revenue": 10.0, "details": {}}
    stopped = {"status": "time_limit", "seconds": 60.0, "revenue": 4.0, "details": {}}
    entries = list(LAYOUTS["objective"].entries([{"mip": solved}, {"mip": stopped}], ["mip"]))
    row = Row({}, {column.key: cell for column, cell in entries})
    table = Table("t", "t", "t", "objective", "bags", "", [column for column, _ in entries], [row])
    assert [table.shown(row, column) for column in table.columns] == [
        ("≥ 31.00", "† 1/2"),
        ("10.00", "† 1/2"),
    ]
    table.write_csv(tmp_path / "t.csv")
    assert (
        (tmp_path / "t.csv")
        .read_text(encoding="utf-8-sig")
        .splitlines()[1]
        .startswith("bags,,,31.0,1,2,10.0")
    )


def test_methods_that_prove_different_optima_fail_the_run():
    def record(method, value):
        return {
            "problem": "p",
            "method": method,
            "status": "optimal",
            "revenue": value,
            "bound": value,
        }

    assert check_agreement([record("bnb", 10), record("mip", 10.00001)]) == 1
    with pytest.raises(SolverError, match=r"disagree on p: mip attains 10\.001"):
        check_agreement([record("bnb", 10), record("mip", 10.001)])


@pytest.mark.parametrize(
    ("cells", "published", "claim", "verdict"),
    [
        ({"gap": Cell(92, 0.5)}, {"gap": 91.28}, "gaps are as published", "reproduced"),
        ({"gap": Cell(95, 0.5)}, {"gap": 91.28}, "gaps are as published", "differs"),
        ({"gap": Cell(92, 0.5)}, {}, "gaps are as published", "not tested at this size"),
        (
            {"time_abd": Cell(1), "time_bd": Cell(9, counted=0, at_least=True)},
            {},
            "many products",
            "reproduced",
        ),
        ({"time_abd": Cell(9), "time_bd": Cell(1)}, {}, "many products", "differs"),
        (
            {"time_abd": Cell(5, counted=0, at_least=True), "time_bd": Cell(9)},
            {},
            "many products",
            "not tested at this size",
        ),
    ],
)
def test_verdicts_are_computed(cells, published, claim, verdict):
    table = Table("t", "t", "t", "time", "synthetic", "", [], [Row(PAPER, cells, published)])
    assert [score.verdict for score in scorecard([table]) if claim in score.claim] == [verdict]
