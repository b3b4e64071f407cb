import shutil
import subprocess

import pytest
from browser import require
from support import ROOT

from assortium import SolverError
from assortium.experiments.paths import Budget, Options
from assortium.experiments.records import Folds, Solution
from assortium.experiments.report import latex
from assortium.experiments.report.published import Published
from assortium.experiments.runs import RowRequest, Run, TableRequest
from assortium.experiments.steps.auditing import check_agreement
from assortium.experiments.tables import KINDS, root_gap
from assortium.report.latex import escape
from assortium.report.table import Cell, Column, Row, Table

PUBLISHED = Published(map(str, (ROOT / "results/published").glob("*.csv")))
PAPER = {
    "products": 100,
    "ground_truth": 50,
    "samples": 2500,
    "cutoff": 10,
    "budget": 5,
    "exact": False,
}


def test_any_text_compiles_as_text(tmp_path):
    require(latex.is_installed() and shutil.which("pdftotext"), "LaTeX or pdftotext")
    plain = r"[a] \input{x} 50% $5 & #1 ~^ <b>"
    everything = escape(" ".join(map(chr, range(0x2200))))
    preamble = (
        r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern}\begin{document}"
    )
    (tmp_path / "a.tex").write_text(
        f"{preamble}x\\\\{escape(plain)}\n\n{everything}\\end{{document}}"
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


def solution(method="mip", status="optimal", seconds=2.0, revenue=10.0):
    sizes, numbers = (3, 4, 1, "cpu"), (revenue, 1.0, revenue, 0.0, seconds)
    return Solution("p", *sizes, status, [], *numbers, method, "revenue", None, None, "")


def test_a_run_that_hit_the_limit_is_never_averaged_as_solved(tmp_path):
    runs = [
        Run("", str(tmp_path), number, Budget(), Options(repeat=number), ("mip",), (), 0, 0)
        for number in (1, 2)
    ]
    solution().save(runs[0].solution("mip").path)
    solution(status="time_limit", seconds=60.0, revenue=4.0).save(runs[1].solution("mip").path)
    request = TableRequest("t", "t", "objective", "bags", [], [RowRequest({}, runs)])
    entries = list(KINDS["objective"].entries(runs, request))
    row = Row({}, {column.key: cell for column, cell in entries})
    table = Table("t", "t", "t", "objective", "bags", "", [column for column, _ in entries], [row])
    shown = [table.shown(row, column) for column in table.columns]
    assert shown == [("≥ 31.00", "† 1/2"), ("10.00", "† 1/2")]
    table.write_csv(tmp_path / "t.csv")
    line = (tmp_path / "t.csv").read_text(encoding="utf-8-sig").splitlines()[1]
    assert line.startswith("bags,,,31.0,1,2,10.0")


def test_skipped_replications_are_left_out_of_both_sides_of_a_ratio():
    stopped, fast = Cell.duration([36.0, None, None], [False] * 3), Cell.mean([3.0, 0.5, 1.0])
    row = Row({}, {"time": stopped, "ratio": root_gap._ratio(stopped, fast)})
    table = Table("t", "t", "t", "root_gap", "bags", "", [], [row])
    assert table.shown(row, Column("time", "")) == ("≥ 36.00", "† 0/1")
    assert table.shown(row, Column("ratio", "")) == ("≥ 12.00", "")


def test_cross_validation_takes_its_error_over_shuffles_and_not_folds(tmp_path):
    runs = [Run("", str(tmp_path), n, Budget(), Options(), ("bnb",), (), 0, 2) for n in (1, 2)]
    for run, held_out in zip(runs, ([10.0, 8.0], [9.0, 6.2]), strict=True):
        Folds([solution(), solution()], held_out).save(run.shuffle().path)
    ((_, accuracy),) = (
        entry
        for entry in KINDS["cross_validation"].entries(runs, None)
        if entry[0].key == "accuracy"
    )
    assert (accuracy.value, accuracy.error) == pytest.approx((83, 7))  # of 90 and 76


def test_methods_that_prove_different_optima_fail_the_run():
    assert check_agreement([solution("bnb"), solution(revenue=10.00001)]) == 1
    with pytest.raises(SolverError, match=r"disagree on p: mip attains 10\.001"):
        check_agreement([solution("bnb"), solution(revenue=10.001)])
