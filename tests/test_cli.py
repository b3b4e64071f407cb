import csv
import inspect
import json
import math
import os
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

import assortium
from assortium.cli.main import app, main
from assortium.io.files import Files

FILES = "--products products.csv --rankings rankings.csv"


@pytest.fixture
def run(shop, capfd, monkeypatch):
    def command(line, *more):
        monkeypatch.setattr(sys, "argv", ["assortium", *line.split(), *more])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capfd.readouterr()

    return command


@pytest.mark.parametrize("method", ["auto", "xset", "abd"])
def test_solve_prints_one_json_object(run, method):
    code, out, _ = run(f"solve {FILES} --method {method} --json")
    result = json.loads(out)
    assert (code, result["status"], result["assortment"]) == (0, "optimal", ["tea", "juice"])
    assert result["revenue"] == pytest.approx(2.8) and result["gap"] <= 1e-6
    assert {"bound", "seconds", "method", "format_version"} <= set(result)


def test_solve_shows_shares_and_keeps_names_as_text(run, shop):
    for path in shop.glob("*.csv"):
        path.write_text(path.read_text().replace("tea", "[/bold]tea"))
    _, out, _ = run(f"solve {FILES} --method mip --relaxation")
    for expected in (
        "[/bold]tea",
        "40.00%",
        "(no purchase)",
        "2.800000",
        "Proved optimal",
        "variables 8",
        "relaxation 2.8",
    ):
        assert expected in out


def test_exit_statuses(run):
    Path("rules.yaml").write_text("limits: [{sum: width, min: 7}]")
    code, out, error = run(f"solve {FILES} --constraints rules.yaml --json")
    assert (code, json.loads(out)["status"]) == (1, "infeasible") and "sum of width" in error
    for line in (
        "solve --products products.csv",
        "solve --pld nowhere",
        f"solve {FILES} --size -1",
        f"sweep {FILES} --sizes x",
    ):
        code, out, error = run(line)
        assert (code, out) == (2, "") and error.startswith("error: ")


def test_evaluate_compares_with_the_best(run):
    result = json.loads(run(f"evaluate {FILES} --json --assortment", "tea, coffee")[1])
    assert result["revenue"] == pytest.approx(1.9) and result["gain"] == pytest.approx(0.9)
    assert (result["add"], result["drop"]) == (["juice"], ["coffee"])
    assert "Add: juice" in run(f"evaluate {FILES} --assortment tea")[1]
    assert run(f"evaluate {FILES} --assortment milk")[0] == 2


def test_sweep_writes_a_table_and_a_plot(run):
    code, out, _ = run(f"sweep {FILES} --sizes 1-4 --exact --output sweep.csv --plot sweep.png")
    rows = [
        line.split(",")
        for line in Path("sweep.csv").read_text(encoding="utf-8-sig").splitlines()[1:]
    ]
    assert code == 0 and "tea, juice" in out
    assert [float(row[2]) for row in rows[:3]] == pytest.approx([2.0, 2.8, 2.2])
    assert rows[3][1] == "infeasible" and Path("sweep.png").read_bytes().startswith(b"\x89PNG")
    assert run(f"sweep {FILES} --output products.csv")[0] == 2


@pytest.mark.parametrize("model", ["model.yaml", "model.json"])
def test_fit_writes_a_model_that_optimize_reads(run, model):
    visits = [("tea", 1), ("tea", 0), ("coffee", 1), ("coffee", 0), ("coffee", 0), ("juice", 0)]
    rows = "".join(f"{t},{name},{chosen}\n" for t, (name, chosen) in enumerate(visits))
    Path("sales.csv").write_text("transaction,product,chosen\n" + rows)
    _, out, error = run(f"fit --transactions sales.csv --output {model} --json")
    assert json.loads(out)["standard_errors"]["tea"] == pytest.approx(2**0.5) and "juice" in error
    line = f"optimize --products products.csv --model {model} --samples 500 --max-size 2"
    result = json.loads(run(f"{line} --json")[1])
    assert result["assortment"] == ["tea", "coffee"] and result["confidence"] == 0.95
    assert (
        result["revenue_interval"][0] < 1.4 < result["revenue_interval"][1] < result["upper_bound"]
    )
    assert "With 95% confidence" in run(line)[1]


def test_what_was_understood_goes_to_standard_error(run):
    Path("ratings.csv").write_text("who,fig,plum\n7,5,1\n9,2,4\n11,3,3\n12,4,4\n")
    line = "solve --utilities ratings.csv --column customer=who --objective reach --size 1 --json"
    code, out, error = run(f"{line} --threshold 4")
    assert (code, json.loads(out)["reach"]) == (0, 0.5)
    assert error == "4 customers, 2 products, 25% buy nothing; every product earns 1\n"
    code, _, error = run(line)
    assert code == 0 and error.startswith("warning: ratings.csv: every customer would buy")


def test_logit_choice_in_each_command(run):
    Path("u.csv").write_text("tea,coffee,juice\n1,0,-1\n")
    line = "--products products.csv --utilities u.csv --choice logit --scale 2 --json"
    tea, coffee = (price * pull / (1 + pull) for price, pull in ((2, math.exp(2)), (3, 1)))
    assert json.loads(run(f"solve {line} --size 1")[1])["revenue"] == pytest.approx(tea)
    assert json.loads(run(f"evaluate {line} --assortment coffee")[1])["gain"] == pytest.approx(
        tea - coffee
    )
    (result,) = json.loads(run(f"sweep {line} --sizes 1")[1])["results"]
    assert (result["status"], result["assortment"]) == ("optimal", ["tea"])


def test_no_input_is_overwritten(run):
    files = {"revenues_mat.csv": "1,2", "lambda_mat.csv": "1", "orderings_mat.csv": "1,2,3"}
    for name, text in (files | {"rules.svg": "include: [1]"}).items():
        Path(name).write_text(text)
    for output in [*(f"--output {name}" for name in files), "--plot rules.svg"]:
        code, _, error = run(f"sweep --pld . --constraints rules.svg {output}")
        assert code == 2 and "this is also an input" in error
    assert {name: Path(name).read_text() for name in files} == files


def test_a_sweeps_table_keeps_names_apart(run, shop):
    for path in shop.glob("*.csv"):
        path.write_text(path.read_text().replace("tea", '"tea; 5"" pot"'))
    run(f"sweep {FILES} --sizes 2 --output sweep.csv")
    (row,) = csv.DictReader(Path("sweep.csv").read_text().splitlines())
    names = next(csv.reader([row["assortment"]], delimiter=";", skipinitialspace=True))
    assert names == ['tea; 5" pot', "juice"]


def test_commands_read_and_the_config_take_the_same_options():
    names = set(inspect.signature(assortium.read).parameters)
    assert names == set(Files.model_fields) >= {"ranks", "cutoff", "column", "choice", "scale"}
    for command in ("solve", "evaluate", "sweep"):
        assert names <= {option.name for option in get_command(app).commands[command].params}


def test_init_sets_up_the_pipeline_and_overwrites_nothing(run):
    assert run("init study")[0] == 0 and Path("study/workflow/configs/paper.yaml").exists()
    Path("study/config.yaml").write_text("mine")
    assert run("init study")[0] == 2 and Path("study/config.yaml").read_text() == "mine"


def test_a_name_that_the_terminal_cannot_show(shop):
    for path in shop.glob("*.csv"):
        path.write_text(path.read_text().replace("tea", "thé"), encoding="utf-8")
    command = [sys.executable, "-m", "assortium", "solve", *FILES.split()]
    assert b"th\\xe9" in subprocess.check_output(
        command, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )


def test_help_imports_nothing_heavy():
    code = "import sys, assortium.cli.main; print({'numpy', 'numba', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("form", ["--explain", "--json"])
def test_files_are_written_though_nobody_reads_the_output(shop, form):
    reader, writer = os.pipe()
    os.close(reader)
    line = f"-m assortium solve {FILES} {form} --output answer.xlsx"
    ended = subprocess.run([sys.executable, *line.split()], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (ended.returncode, (shop / "answer.xlsx").exists()) == (0, True), ended.stderr
