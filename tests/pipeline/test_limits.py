"""Solves that are stopped, skipped, reused or infeasible, from their steps to their tables."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import assortium
from assortium.experiments import runs
from assortium.experiments.attempt import Attempt
from assortium.experiments.paths import Budget, Options
from assortium.experiments.records import Solution
from assortium.experiments.startup import load_study
from assortium.experiments.steps import solving
from assortium.experiments.steps.listing import list_solves
from assortium.experiments.tables import KINDS
from assortium.io.store import save_instance


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runs._loaded.cache_clear()


def customers(path, seed=0):
    rng = np.random.default_rng(seed)
    save_instance(
        path, assortium.Instance.from_utilities(rng.uniform(1, 9, 5), rng.normal(size=(20, 5)))
    )


def study_of(text):
    Path("config.yaml").write_text(f"experiments: {{e: {{products: 5, {text}}}}}")
    return load_study(["config.yaml"])


def carry_out(study, stopped=()):
    """Run the solving steps as the rules would. Solves at a `stopped` size hit their limit."""
    for table in study.tables.values():
        for row in table.rows:
            for run in row.runs:
                customers(instance := f"{run.customers}/train.npz")
                for stored in KINDS[table.kind].needs(run):
                    step, method = re.match(
                        r"(relaxation_)?([a-z]+)", Path(stored.path).name
                    ).groups()
                    attempt = Attempt(instance, None, instance, run.budget, method, run.options)
                    if step:
                        solving.relax(attempt, stored.path)
                        continue
                    solving.solve(attempt, stored.path, study.smaller_solves(stored.path))
                    if row.setting["samples"] in stopped and method != "bnb":
                        replace(Solution.load(stored.path), status="time_limit").save(stored.path)


def cells(study, kind):
    table = study.table(f"e-{kind}")
    rows = (KINDS[kind].entries(row.runs, table) for row in table.rows)
    return [{column.key: cell for column, cell in row} for row in rows]


def test_a_stopped_method_skips_larger_rows_but_not_their_phase_one():
    study = study_of(
        "tables: [time, cuts], samples: [10, 20, 30, 40], methods: [abd, bnb], relaxations: bd, "
        "skip_along: samples"
    )
    carry_out(study, stopped=[20])
    times, cuts = cells(study, "time"), cells(study, "cuts")
    assert [row["time_abd"].text for row in times] == [None, None, "skipped", "skipped"]
    assert times[1]["time_abd"].at_least and all(row["time_bnb"].complete for row in times)
    assert cuts[3]["phase1_cuts_abd"].value == cuts[0]["phase1_cuts_abd"].value > 0
    assert cuts[3]["phase2_cuts_abd"].text == "skipped"
    assert cuts[3]["phase1_cuts_bd"].value > 0 and not cuts[3]["phase2_cuts_bd"].runs
    list_solves(list(study.tables.values()), "solves.csv")
    solves = pd.read_csv("solves.csv").query("method == 'abd'")
    assert list(solves.status) == ["optimal", "time_limit", "skipped", "skipped"]
    assert list(solves.samples) == [10, 20, 30, 40] and solves.seconds.isna().sum() == 2


def test_a_solve_that_another_experiment_wants_is_not_skipped():
    shared = "tables: time, methods: mip, replications: 2"
    study = study_of(
        f"{shared}, samples: [1, 2], skip_along: replications}}, "
        f"f: {{products: 5, {shared}, samples: 2"
    )
    waits = [
        bool(study.smaller_solves(run.solution("mip").path)) for run in study.table("e-time").runs
    ]
    assert waits == [False, True, False, False]


def test_an_infeasible_row_shows_no_time_and_no_figure():
    study = study_of(
        "tables: [objective, phase_time, cuts, root_gap], budget: 20, exact: true, "
        "methods: [bnb, xset, mip, abd], relaxations: [xset, mip, bd]"
    )
    carry_out(study)
    for kind in ("objective", "phase_time", "cuts", "root_gap"):
        (row,) = cells(study, kind)
        assert {(cell.text, cell.value) for cell in row.values()} == {("infeasible", None)}


def test_a_longer_limit_reuses_only_what_had_finished_on_the_same_code_and_customers(monkeypatch):
    limits, solver = [], solving.run_solver

    def counted(instance, request):
        limits.append(request.time_limit)
        result = solver(instance, request)
        return replace(result, status="time_limit") if request.time_limit < 100 else result

    def solve(limit, code="a"):
        options = Options(time_limit=limit)
        attempt = Attempt("a.npz", None, "", Budget(2), "bnb", options, str(options), code)
        solving.solve(attempt, f"bnb{options}.json")
        return Solution.load(f"bnb{options}.json")

    monkeypatch.setattr(solving, "run_solver", counted)
    customers("a.npz")
    assert solve(60).status == "time_limit"
    assert solve(200) == solve(300)
    solve(150)  # it may not have finished in so little
    solve(400, code="b")
    customers("a.npz", seed=1)
    solve(500)
    assert limits == [60, 200, 150, 400, 500]
