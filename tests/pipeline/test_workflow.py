"""The pipeline, run for real."""

import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest
from support import DATA, needs_data

import assortium

TEST = ("--configfile", "workflow/configs/test.yaml")
SMALL = """
name: {name}
experiments:
  mine:
    tables: [gap, objective]
    products: 10
    transactions: 1000
    samples: {samples}
    cutoff: 3
    budget: 3
    methods: [bnb, xset]
"""


def configure(study, name="small", samples="[50]"):
    (study.folder / "config.yaml").write_text(SMALL.format(name=name, samples=samples))


def figures(study, name="small"):
    """Every table's numbers, timings aside."""
    tables = sorted((study.folder / "results" / name / "tables").glob("*.csv"))
    return [pd.read_csv(path).filter(regex="^(?!time)").to_csv() for path in tables]


def test_test_config_gives_every_table_and_a_second_run_does_nothing(tested_study):
    folder = tested_study.folder
    assert len(list(folder.glob("results/test/tables/*.csv"))) == 15
    assert len(list(folder.glob("report/test/tables/*.tex"))) == 15
    assert json.loads((folder / "results/test/audit.json").read_text())["compared"] == 4
    assert "Nothing to be done" in tested_study.run(*TEST)


def test_editing_a_template_solves_nothing_again(tested_study):
    template = tested_study.folder / "report/templates/table.tex.j2"
    template.write_text(template.read_text() + "% edited\n")
    assert (
        {"table", "report"}
        <= set(tested_study.pending(*TEST))
        <= {"table", "figures", "report", "pdf", "all"}
    )
    template.write_text(template.read_text().removesuffix("% edited\n"))


def test_changing_solver_code_reruns_the_solves_but_not_the_samples(tested_study, tmp_path):
    shutil.copytree(Path(assortium.__file__).parent, tmp_path / "assortium")
    assert "solve" not in tested_study.pending(*TEST, PYTHONPATH=str(tmp_path))
    with (tmp_path / "assortium/solvers/bnb/dive.py").open("a") as source:
        source.write("CHANGED = True\n")
    pending = tested_study.pending(*TEST, PYTHONPATH=str(tmp_path))
    assert pending["solve"] == len(list(tested_study.folder.glob("results/test/solves/**/*.json")))
    assert not {"generate", "fit", "sample"} & set(pending)


def test_snakemake_report_and_lint(tested_study):
    tested_study.run("--report", "snakemake.html", *TEST)
    assert "many_samples-time.csv" in (tested_study.folder / "snakemake.html").read_text()
    findings = tested_study.run("--lint", *TEST, succeeds=False)
    kinds = {line.strip() for line in findings.splitlines() if line.startswith("    * ")}
    assert kinds == {"* Specify a conda environment or container for each rule.:"}  # see common.smk


def test_sweeps_cores_and_damaged_results(study):
    configure(study)
    study.run("results/small/tables/mine-gap.csv", cores=1)
    assert not (study.folder / "results/small/tables/mine-objective.csv").exists()
    study.run("tables", cores=1)
    old = {path: path.read_bytes() for path in study.folder.glob("results/small/solves/**/*.json")}

    configure(study, samples="[50, 70]")
    assert study.pending("tables") == {
        "sample": 1,
        "solve": 3,
        "evaluate": 1,
        "table": 2,
        "tables": 1,
    }
    study.run("tables", cores=1)
    assert all(path.read_bytes() == content for path, content in old.items())
    one_core = figures(study)

    name = "R&D 100% &lt;'$(x)'"
    configure(study, f'"{name}"', "[50, 70]")
    study.run(cores=2)
    assert figures(study, name) == one_core
    assert "R&amp;D 100% &amp;lt;" in (study.folder / "report" / name / "index.html").read_text()

    configure(study, samples="[50, 70]")
    damaged = min(old)
    damaged.write_bytes(old[damaged][:40])
    assert "cut short or damaged; delete it" in study.run("tables", succeeds=False)
    damaged.unlink()
    study.run("tables")
    assert figures(study) == one_core


def test_a_run_killed_during_a_solve_resumes(study):
    slow = "{tables: product_line, data: conjoint, budget: 6}"
    (study.folder / "config.yaml").write_text(f"experiments: {{line: {slow}}}")
    run = subprocess.Popen(
        study.command("tables"),
        cwd=study.folder,
        start_new_session=True,
        stderr=subprocess.PIPE,
        text=True,
    )
    for line in run.stderr:
        if "rule solve:" in line:
            break
    while not (jobs := psutil.Process(run.pid).children(recursive=True)):
        time.sleep(0.01)
    for job in jobs:
        job.kill()
    os.killpg(run.pid, signal.SIGKILL)
    run.communicate()
    assert not list(study.folder.glob("results/default/solves/**/*.json"))
    assert "--unlock" in study.run("tables", succeeds=False)
    study.run("--unlock")
    study.run("tables", "--rerun-incomplete")
    study.run("tables", "--config", "name=calm")
    assert figures(study, "default") == figures(study, "calm")


def test_own_files_models_and_rules(study):
    files = {
        "products.csv": "product,revenue,fixed_cost\n=tea_{1} & "
        "中,2,0\n<b>coffee,3,0.1\njuice,5,0\n",
        "rankings.csv": "rank_1,rank_2\n=tea_{1} & 中\n<b>coffee,juice\n",
        "rules.yaml": "exclude: juice",
        "config.yaml": """
experiments:
  known:
    {tables: product_line, data: files, constraints: rules.yaml,
     files: {products: products.csv, rankings: rankings.csv}}
  drawn:
    {tables: gap, data: model, files: {products: products.csv},
     model: {type: probit, utilities: [0, 0, 0]}}
""",
    }
    for name, text in files.items():
        (study.folder / name).write_text(text, encoding="utf-8")
    study.run()
    row = pd.read_csv(study.folder / "results/default/tables/known-product_line.csv").iloc[0]
    assert (row.revenue, row.assortment) == (pytest.approx(2.4), "'=tea_{1} & 中; <b>coffee")
    assert 90 < pd.read_csv(study.folder / "results/default/tables/drawn-gap.csv").gap[0] < 110
    assert "&lt;b&gt;coffee" in (study.folder / "report/default/index.html").read_text()


@needs_data
def test_the_real_respondents_reach_the_report(study):
    (study.folder / "config.yaml").write_text(
        "conjoint: "
        f"{{partworths: '{DATA}/cbc/partworths.csv', design: '{DATA}/cbc/design-small.yaml'}}\n"
        "experiments:\n  line: "
        "{data: conjoint, tables: [product_line, cross_validation], budget: [1, 2]}"
    )
    study.run("report/default/index.html")
    page = (study.folder / "report/default/index.html").read_text()
    assert "224.792000" in page and "244.134762" in page and "Simulated bags" not in page


def test_a_bad_config_is_refused_before_any_job(study):
    output = study.run("--config", "time_limt=5", succeeds=False)
    assert "key time_limt: unknown key (did you mean 'time_limit'?)" in output
    assert "Traceback" not in output and not (study.folder / "results/default").exists()


def test_the_papers_grid_passes_a_dry_run(study):
    paper = "--quiet", "rules", "--configfile", "workflow/configs/paper.yaml"
    pending = study.pending(*paper)
    assert (pending["download"], pending["table"], pending["evaluate"]) == (1, 15, 80)
    alone = study.pending(*paper, "workflow/configs/bnb-only.yaml")
    assert "download" not in alone and alone["table"] == 6
