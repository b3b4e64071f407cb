"""The pipeline, run for real."""

import contextlib
import itertools
import json
import os
import re
import signal
import subprocess

import pandas as pd
import psutil
import pytest
from support import DATA, ROOT, needs_data

import assortium
from assortium.io.store import load_instance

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
    assert len(list(folder.glob("results/test/tables/*.csv"))) == 18
    assert len(list(folder.glob("report/test/tables/*.tabular.tex"))) == 18
    assert json.loads((folder / "results/test/audit.json").read_text())["compared"] == 4
    assert "Nothing to be done" in tested_study.run(*TEST)


def test_editing_a_template_solves_nothing_again(tested_study):
    template = tested_study.folder / "report/templates/table.tex.j2"
    template.write_text(template.read_text() + "% edited\n")
    assert (
        {"table", "report"}
        <= set(tested_study.pending(*TEST))
        <= {"table", "figure", "report", "pdf", "all"}
    )
    template.write_text(template.read_text().removesuffix("% edited\n"))


def pending_after_edit(study, library, module):
    with (library / module).open("a") as source:
        source.write("# edited\n")
    return study.pending(*TEST, PYTHONPATH=str(library.parent))


def test_changing_solver_code_reruns_only_that_methods_solves(tested_study, library):
    assert "solve" not in tested_study.pending(*TEST, PYTHONPATH=str(library.parent))
    pending = pending_after_edit(tested_study, library, "solvers/engines/rankings/descent.py")
    solves = pd.read_csv(tested_study.folder / "results/test/solves.csv").drop_duplicates(
        ["file", "fold"]
    )
    assert pending["solve"] + 2 * pending["cross_validate"] == (solves.method == "bnb").sum()
    assert not {"fit_mnl", "sample_rankings", "simulate_bags"} & set(pending)


def test_an_edit_to_a_module_that_is_imported_at_one_remove_reruns_the_stage(tested_study, library):
    assert "fit_mnl" in pending_after_edit(tested_study, library, "arrays.py")


def test_snakemake_report_and_lint(tested_study):
    tested_study.run("--report", "snakemake.html", *TEST)
    assert "many_samples-time.csv" in (tested_study.folder / "snakemake.html").read_text()
    assert "in a good condition" in tested_study.run("--lint", *TEST)


def test_the_docs_show_the_rule_graph_as_it_is(tested_study):
    graph = tested_study.run("--rulegraph", *TEST)
    rules = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
    edges = {f"{rules[a]} --> {rules[b]}" for a, b in re.findall(r"(\d+) -> (\d+)", graph)}
    page = (ROOT / "docs/workflow.md").read_text()
    assert {edge for edge in edges if not edge.endswith("all")} == set(
        re.findall(r"\w+ --> \w+", page)
    )


def test_one_solve_can_be_asked_for_by_its_path(study):
    path = "results/2025_01/synthetic/N8_M3_T500/rep2/L4_K30/exactly2/mip_scip.json"
    study.run(path, "--config", "name=2025_01", "warm_start=false")
    solved = json.loads((study.folder / path).read_text())
    assert (solved["method"], solved["backend"], solved["status"]) == ("mip", "scip", "optimal")
    assert (solved["products"], solved["customers"], len(solved["assortment"])) == (8, 30, 2)


@pytest.mark.parametrize(("alone", "threads"), [("_alone", 2), ("", 1)])
def test_a_timed_solve_takes_the_whole_machine(study, alone, threads):
    shown = study.run("--dry-run", f"results/default/bags/R9_F2/any/xset{alone}.json")
    assert ("threads: 2" in shown) == (threads == 2)


def test_sweeps_cores_and_damaged_results(study):
    configure(study)
    study.run("results/small/tables/mine-gap.csv", cores=1)
    assert not (study.folder / "results/small/tables/mine-objective.csv").exists()
    study.run("tables", cores=1)
    old = {path: path.read_bytes() for path in study.folder.glob("results/small/**/atmost3/*.json")}

    configure(study, samples="[50, 70]")
    assert study.pending("tables") == {
        "sample_rankings": 1,
        "solve": 3,
        "validate": 1,
        "table": 2,
        "list_solves": 1,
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

    damaged.unlink()  # now that its tables stand
    assert study.pending()["solve"] == 1
    study.run("tables")
    assert damaged.exists() and study.pending("tables") == {}


def test_an_edit_to_the_users_code_reruns_what_uses_it_and_no_more(study):
    files = {
        "products.csv": "product,revenue\ntea,2\njuice,5\n",
        "helper.py": "LIKING = [1, -1]",
        "tastes.py": "import helper\ndef draw(rng, count):\n    return [helper.LIKING] * count",
        "choice.py": "BEST = ['juice']",
        "mine.py": "def solve(instance):\n    import choice\n    return choice.BEST",
        "config.yaml": "experiments: {e: {tables: time, data: model, methods: mine.py:solve,"
        " files: {products: products.csv}, model: {type: python, function: 'tastes.py:draw'}}}",
    }
    for name, text in files.items():
        (study.folder / name).write_text(text)
    study.run("tables")
    assert (
        pd.read_csv(study.folder / "results/default/tables/e-time.csv")["below_mine.py:solve"][0]
        == 100
    )
    (study.folder / "choice.py").write_text("BEST = ['tea']")
    assert study.pending("tables") == {"solve": 1, "table": 1, "list_solves": 1, "tables": 1}
    (study.folder / "helper.py").write_text("LIKING = [-1, 1]")
    assert study.pending("tables")["sample_own_model"] == 1


HELD_MODEL = """
import os

def draw(rng, count):
    if os.path.exists("gate"):
        with open("gate") as gate:
            gate.read()
    return rng.normal(size=(count, 2))
"""


def test_a_run_killed_during_a_job_resumes(study):
    (study.folder / "products.csv").write_text("product,revenue\ntea,2\njuice,5\n")
    (study.folder / "held.py").write_text(HELD_MODEL)
    (study.folder / "config.yaml").write_text(
        "experiments: {line: {tables: product_line, data: model, files: {products: products.csv},"
        " model: {type: python, function: 'held.py:draw'}}}"
    )
    os.mkfifo(study.folder / "gate")
    run = subprocess.Popen(study.command("tables"), cwd=study.folder, start_new_session=True)
    with (study.folder / "gate").open("w"):  # returns once the job is reading, and holds it there
        jobs = psutil.Process(run.pid).children(recursive=True)
        os.killpg(run.pid, signal.SIGKILL)
        for job in jobs:
            with contextlib.suppress(psutil.NoSuchProcess):
                job.kill()
        run.wait()
    (study.folder / "gate").unlink()
    assert not list(study.folder.glob("results/default/model/**/*.npz"))
    assert "--unlock" in study.run("tables", succeeds=False)
    study.run("--unlock")
    study.run("tables", "--rerun-incomplete")
    study.run("tables", "--config", "name=calm")
    assert figures(study, "default") == figures(study, "calm")


def test_own_files_models_and_rules(study):
    files = {
        "products.csv": "product,revenue,fixed_cost\n=tea_{1} & "
        "中,2,0\n<b>coffee,3,0.1\njuice,5,0\n",
        "rankings.csv": "zone,rank_1,rank_2\n1,=tea_{1} & 中\n2,<b>coffee,juice\n",
        "rules.yaml": "exclude: juice",
        "config.yaml": """
experiments:
  known:
    {tables: [product_line, segments], data: files, constraints: rules.yaml,
     files: {products: products.csv, rankings: rankings.csv, segment: zone}}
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
    zones = pd.read_csv(study.folder / "results/default/tables/known-segments.csv")
    assert (list(zones.segment), list(zones.revenue)) == ([1, 2], pytest.approx([1.9, 2.9]))
    assert 90 < pd.read_csv(study.folder / "results/default/tables/drawn-gap.csv").gap[0] < 110
    assert "&lt;b&gt;coffee" in (study.folder / "report/default/index.html").read_text()


@needs_data("cbc/design-small.yaml")
def test_the_real_respondents_reach_the_report(study):
    (study.folder / "config.yaml").write_text(
        "conjoint: "
        f"{{partworths: '{DATA}/cbc/partworths.csv', design: '{DATA}/cbc/design-small.yaml'}}\n"
        "experiments:\n  line: "
        "{data: conjoint, tables: [product_line, cross_validation], budget: [1, 2]}"
    )
    study.run("report/default/index.html")
    page = (study.folder / "report/default/index.html").read_text()
    assert "224.79" in page and "244.13" in page and "Simulated bags" not in page


@needs_data("timbuk2")
def test_the_report_says_which_form_of_the_toubia_data_it_used(study):
    (study.folder / "config.yaml").write_text(
        f"conjoint: {{toubia: '{DATA}/timbuk2'}}\n"
        "experiments: {conjoint: {data: conjoint, tables: objective, budget: [2, 3], exact: true}}"
    )
    study.run("report/default/results.md")
    page = (study.folder / "report/default/results.md").read_text()
    assert "read from their part-worths" in page and "| 66.29 | *5.87* |" in page
    assert re.search(r"optimal objectives are as published.*both rows.*\| reproduced", page)


def test_from_transactions_to_a_validated_recommendation(study):
    assortium.copy_examples(study.folder)
    sales = pd.read_csv(study.folder / "sales.csv")
    bought = sales[sales.groupby("transaction").chosen.transform("max") == 1]
    bought.to_csv(study.folder / "bought.csv", index=False)
    shared = "data: sales, files: {products: products.csv}, budget: 2"
    (study.folder / "config.yaml").write_text(
        f"experiments:\n  shop: {{{shared}, tables: [coefficients, recommendation], "
        "fit: {transactions: sales.csv}, validation_samples: 40000}\n"
        f"  till: {{{shared}, tables: recommendation, fit: {{transactions: bought.csv}}}}"
    )
    study.run()
    fitted, tables = assortium.fit(sales), study.folder / "results/default/tables"
    estimates = pd.read_csv(tables / "shop-coefficients.csv").set_index("coefficient").estimate
    assert estimates.to_dict() == pytest.approx(fitted.utilities)
    best = assortium.optimize(study.folder / "products.csv", fitted.model, max_size=2)
    row = pd.read_csv(tables / "shop-recommendation.csv").iloc[0]
    assert (row.status, row.assortment) == ("proved", "; ".join(best.assortment))
    assert row.revenue == pytest.approx(best.revenue) == pytest.approx(row.validated, rel=0.03)
    expected = [best.forecast.revenue, *best.forecast.interval]
    assert [row.forecast, row.forecast_low, row.forecast_high] == pytest.approx(expected)
    assert pd.read_csv(tables / "till-recommendation.csv").status[0] == "see the caveat"
    assert "nobody in the data left" in (study.folder / "report/default/index.html").read_text()


def test_the_true_shortfall_is_that_of_enumeration(tested_study):
    folder = tested_study.folder / "results/test"
    mixture = load_instance(folder / "mixture/N12_C3/rep1/exact/train.npz")
    (solve,) = folder.glob("mixture/N12_C3/rep1/Lall_K40/atmost5/bnb*.json")
    sizes = (itertools.combinations(mixture.products.names, size) for size in range(1, 6))
    best = max(mixture.evaluate(each).revenue for each in itertools.chain(*sizes))
    earned = mixture.evaluate(json.loads(solve.read_text())["assortment"]).revenue
    shown = pd.read_csv(folder / "tables/shortfall-shortfall.csv").shortfall[0]
    assert shown == pytest.approx(100 * (1 - earned / best), abs=1e-4)


def test_a_bad_config_is_refused_before_any_job(study):
    output = study.run("--config", "time_limt=5", succeeds=False)
    assert "key time_limt: unknown key (did you mean 'time_limit'?)" in output
    assert "Traceback" not in output and not (study.folder / "results/default").exists()


def test_the_papers_grid_passes_a_dry_run(study):
    paper = "--quiet", "rules", "--configfile", "workflow/configs/paper.yaml"
    pending = study.pending(*paper)
    assert (pending["read_toubia"], pending["table"], pending["validate"]) == (1, 15, 80)
    alone = study.pending(*paper, "workflow/configs/bnb-only.yaml")
    assert "read_toubia" not in alone and alone["table"] == 6
