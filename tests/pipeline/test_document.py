"""The report as a document: its numbers, its order, its tables in print, and its sentences."""

import json
import re
import shutil
import subprocess
from dataclasses import replace
from itertools import product

import pytest
from browser import PHONE, render, require
from support import ROOT

from assortium import InputError
from assortium.experiments.report import latex, sweeps
from assortium.experiments.report.building import as_latex
from assortium.experiments.report.drawing import PAGE
from assortium.experiments.report.findings import findings
from assortium.experiments.report.outline import TARGETS, plan_figures, target_files
from assortium.experiments.report.paper import EXHIBITS, exhibit_of
from assortium.experiments.report.render import write_report
from assortium.experiments.report.scorecard.claims import TOPICS
from assortium.experiments.startup import load_study
from assortium.experiments.tables.kind import SKIPPED
from assortium.report.table import Cell, Column, Row, Table

TEMPLATES, TEST = ROOT / "report/templates", ("--configfile", "workflow/configs/test.yaml")
PAPERS = [str(number) for number in range(1, 14)]


def text_of(pdf):
    require(latex.is_installed() and shutil.which("pdftotext"), "LaTeX or pdftotext")
    return subprocess.check_output(["pdftotext", "-layout", pdf, "-"], text=True)


def pasted(body, folder, packages="booktabs"):
    """The text of someone else's document, and how far anything sticks out of its page."""
    require(latex.is_installed(), "LaTeX")
    (folder / "a.tex").write_text(
        rf"\documentclass[a4paper]{{article}}\usepackage[margin=2cm]{{geometry}}\usepackage{{{packages}}}"
        rf"\begin{{document}}{body}\end{{document}}"
    )
    log = subprocess.check_output(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=folder, text=True, errors="replace"
    )
    return text_of(folder / "a.pdf"), re.findall(r"Overfull|too large", log)


def table_of(layout, columns, rows):
    settings = [Column(key, key, kind="setting") for key in rows[0].setting]
    return Table("t", "t", "Mine: t", layout, "synthetic", "", [*settings, *columns], rows)


def page_of(study, folder, tables):
    """The report of the finished run, with these tables in place of its own."""
    for table in tables:
        table.save(folder / f"{table.name}.json")
    names = ("html", "tex", "markdown", "verdicts", "figures")
    write_report(
        [str(folder / f"{table.name}.json") for table in tables],
        [],
        str(study.folder / "results/test/audit.json"),
        list(map(str, (ROOT / "results/published").glob("*.csv"))),
        [str(TEMPLATES / "prose.j2")],
        {"name": "test", "timed_alone": False, "experiments": {}},
        {name: str(folder / name) for name in names},
    )
    return (folder / "html").read_text()


def tables_of(study):
    return [Table.load(path) for path in sorted(study.folder.glob("results/test/tables/*.json"))]


def test_the_pdf_reads_in_the_papers_order_with_the_scorecard_behind(tested_study):
    text = text_of(tested_study.folder / "report/test/report.pdf")
    numbers = re.findall(r"^\s*Table\s+(S?\d+)\.", text, re.MULTILINE)
    assert [each for each in numbers if "S" not in each] == PAPERS
    assert len(set(numbers)) == len(tables_of(tested_study))
    assert re.search(r"Figure\s+1\.\s+Spread of attractions", text)
    order = ("Summary", "Verdicts.", "Methods", "Table 1.", "Table 13.", "Scorecard", "The config")
    assert sorted(order, key=text.index) == list(order)
    assert not re.search(r"\d\.\d{6}", text)


def test_the_markdown_has_all_thirteen_tables(tested_study):
    page = (tested_study.folder / "report/test/results.md").read_text()
    assert re.findall(r"^### Table (\d+)\..* of the paper\)$", page, re.MULTILINE) == PAPERS
    verdicts = json.loads((tested_study.folder / "report/test/verdicts.json").read_text())
    claims = [claim for topic in TOPICS for claim in topic.claims if not claim.is_ours]
    assert sum(verdicts["counts"].values()) == len(claims) and verdicts["summary"] in page
    assert "reproduced" not in verdicts["counts"]  # nothing there is at the paper's size


def test_the_page_loads_at_phone_width_without_a_network(tested_study, tmp_path):
    page = (tested_study.folder / "report/test/index.html").read_text()
    assert not re.search(r"""(src|srcset|href)=["'](?!#|data:)""", page)
    (seen,) = render([(page, PHONE)], tmp_path)
    assert (seen.overflow, seen.scrolling, seen.fetched) == (0, 0, [])
    figures = json.loads((tested_study.folder / "report/test/figures/index.json").read_text())
    assert (seen.tables, seen.images) == (len(tables_of(tested_study)), len(figures["figures"]))
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(seen.ids)


def test_an_extra_table_moves_none_of_the_papers_numbers(tested_study, tmp_path):
    def numbers(tables):
        found = r'<figure id="([\w-]+)">\s*<figcaption[^>]*><strong>Table (\w+)\.'
        return dict(re.findall(found, page_of(tested_study, tmp_path, tables)))

    tables = tables_of(tested_study)
    extra = replace(tables[0], name="aaa-time", experiment="aaa", exhibit="", part="")
    inside = replace(extra, name="many_samples-size", part="many_samples")
    before, after = numbers(tables), numbers([extra, inside, *tables])
    theirs = {name: number for name, number in before.items() if number.isdigit()}
    assert list(theirs.values()) == PAPERS and theirs.items() <= after.items()
    assert after[extra.name][0] == after[inside.name][0] == "S"
    without_the_first = numbers([table for table in tables if table.exhibit != "Table 1"])
    assert without_the_first["problem_size-size"] == "2"


def test_own_experiments_have_plain_numbers_and_no_scorecard(tested_study, tmp_path):
    own = [replace(table, exhibit="", part="") for table in tables_of(tested_study)[:2]]
    page = page_of(tested_study, tmp_path, own)
    assert re.findall(r"<strong>Table (\w+)\.", page) == ["1", "2"]
    assert not re.search("(?i)scorecard|verdicts|reproduction", page.partition("<body>")[2])


@pytest.mark.parametrize("config", ["test", "reproduce", "paper", None])
def test_every_shipped_config_gives_every_target(config):
    extra = [ROOT / f"workflow/configs/{config}.yaml"] if config else []
    more = ["experiments={aaa: {tables: time}, many_samples: {tables: [size, time]}}"]
    tables = load_study([ROOT / "config.yaml", *extra], more).tables.values()
    assert sorted(filter(None, map(exhibit_of, tables))) == sorted(EXHIBITS)
    assert all(target_files(target, tables, "r") for target in TARGETS)
    assert target_files("table1", tables, "r")[1] == "r/tables/many_samples-time.tabular.tex"


def test_a_target_asks_for_its_own_jobs_alone(study):
    jobs = study.pending("table7", *TEST)
    assert jobs["table"] == 1 and not {"fit_mnl", "figure", "report"} & set(jobs)
    with pytest.raises(InputError, match="Table 7: that needs the experiment 'conjoint'"):
        target_files("table7", [], "r")


def test_bare_tabulars_and_floats_paste_into_another_document(tested_study, tmp_path):
    folder = tested_study.folder / "report/test/tables"
    bare = [path.read_text() for path in sorted(folder.glob("*.tabular.tex"))]
    assert len(bare) == len(tables_of(tested_study))
    assert all(each.startswith(r"\begin{tabular}") and "caption" not in each for each in bare)
    body = "".join(
        rf"\begin{{table}}\small\caption{{Mine}}{each}\end{{table}}\clearpage" for each in bare
    )
    body += (folder / "conjoint-objective.tex").read_text()
    text, overfull = pasted(body, tmp_path)
    optimum = Table.load(tested_study.folder / "results/test/tables/conjoint-objective.json")
    assert text.count(": Mine") == len(bare) and not overfull
    assert f"{optimum.rows[0].cells['objective'].value:.2f}" in text
    assert r"\newlabel{tab:conjoint-objective}" in (tmp_path / "a.aux").read_text()


@pytest.mark.parametrize(
    ("columns", "rows", "published"), [(25, 1, 0), (3, 70, 0), (25, 30, 0), (6, 9, 6)]
)
def test_a_large_table_fits_the_page_in_ordinary_type(columns, rows, published, tmp_path):
    measures = [Column(f"c{number}", "A") for number in range(columns)]
    theirs = [replace(column, kind="published") for column in measures[:published]]
    cells = {column.key: Cell(1234.5, 12.3) for column in measures}
    figures = {column.key: 9876.5 for column in theirs}
    table = table_of(
        "time", measures + theirs, [Row({"samples": n}, cells, figures) for n in range(rows)]
    )
    source, _ = as_latex(table, str(TEMPLATES / "table.tex.j2"))
    assert not re.search("resizebox|scriptsize|tiny", source)
    text, overfull = pasted(source, tmp_path, "booktabs,longtable")
    assert (text.count("1,234.50"), text.count("9,876.50")) == (columns * rows, published * rows)
    assert not overfull


def test_every_cause_of_a_disagreement_has_its_note():
    notes = (TEMPLATES / "prose.j2").read_text().partition("{% set causes")[2].partition("} %}")[0]
    causes = {claim.cause for topic in TOPICS for claim in topic.claims} - {""}
    assert set(re.findall(r'^  "(\w+)":', notes, re.MULTILINE)) == causes


def test_the_sentences_count_stopped_and_skipped_runs_as_such():
    slow = [Cell.duration([8.0], [True]), Cell.duration([128.0], [False]), SKIPPED]
    rows = [
        Row(
            {"samples": count},
            {"time_xset": Cell.mean([count / 10]), "time_mip": cell},
            {"time_xset": 1, "time_mip": 3},
        )
        for count, cell in zip((20, 80, 400), slow, strict=True)
    ]
    assert findings(table_of("time", [], rows))[:3] == [
        "XSET proves every row in 2.0 to 40 s.",
        "MIP finishes 1 of the 3 rows, in 8.0 s; it hits its time limit in 1 and is skipped in 1.",
        "In the 2 rows with both, MIP takes at least 8.0 times as long as XSET (paper: 3.0).",
    ]


def test_a_revenue_with_a_caveat_is_not_quoted():
    def said(status):
        cells = {"revenue": Cell(5.0), "status": Cell(text=status)}
        return " ".join(findings(table_of("recommendation", [], [Row({}, cells)])))

    assert "5.000" in said("proved") and "5.000" not in said("see the caveat")


@pytest.mark.parametrize(
    ("sweep", "methods", "axis", "panels"),
    [
        ({"products": [10, 20]}, 1, "Products N", [""]),
        ({"budget": [5, None, 2]}, 1, "Budget", [""]),
        ({"samples": [5, 50], "exact": [True, False]}, 1, "Samples K", ["exact yes", "exact no"]),
        ({"samples": [5, 50], "family": list("abcde")}, 2, "Samples K", [""]),
        ({"family": ["mnl", "probit"]}, 2, "Family", [""]),
        ({"products": [10, 20], "samples": [5, 50]}, 1, "Samples K", ["N = 10", "N = 20"]),
        ({"family": ["mnl", "probit"], "products": [10, 20]}, 2, "Products N", ["mnl", "probit"]),
    ],
)
def test_a_sweep_is_drawn_along_whatever_varies(sweep, methods, axis, panels):
    columns = [Column(f"time_{name}", name) for name in ("bnb", "xset")[:methods]]
    cells = {column.key: Cell.mean([1.0, 3.0]) for column in columns}
    rows = [Row(dict(zip(sweep, each, strict=True)), cells) for each in product(*sweep.values())]
    figure = sweeps.draw([table_of("time", columns, rows)], PAGE)
    assert [(axes.get_xlabel(), axes.get_title()) for axes in figure.axes] == [
        (axis, name) for name in panels
    ]
    bars = [
        bar
        for axes in figure.axes
        for each in axes.containers
        for bar in each.lines[2][0].get_segments()
    ]
    assert [list(bar[:, 1]) for bar in bars] == [[1, 3]] * (len(rows) * methods)


def test_each_table_of_an_own_sweep_has_a_figure():
    mine = "experiments={mine: {tables: [time, cuts, size], methods: abd, products: [5, 6]}}"
    planned = plan_figures(load_study([ROOT / "config.yaml"], [mine]).tables.values())
    assert {"mine-time", "mine-cuts", "mine-size"} <= {figure.name for figure in planned}
