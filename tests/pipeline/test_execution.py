"""Cores, clusters and conda, and what we use of Snakemake beyond its documented interface."""

import os
import re
import runpy
import sys
from types import SimpleNamespace

import pytest
import yaml
from support import ROOT

from assortium import InputError
from assortium.experiments import execution, fork_server, startup

TIMED = "results/default/bags/R9_F2/any/xset_alone.json"


@pytest.mark.parametrize(
    ("options", "threads"), [(["--jobs", "2"], 2), (["--profile", "workflow/profiles/slurm"], 1)]
)
def test_only_a_cluster_spares_a_timed_solve_the_whole_machine(study, options, threads):
    pytest.importorskip("snakemake_executor_plugin_slurm")
    assert ("threads: 2" in study.run(TIMED, "--dry-run", *options)) == (threads == 2)


def test_with_jobs_nothing_starts_beside_a_job_that_has_every_core(study):
    with (study.folder / "Snakefile").open("a") as snakefile:
        for name in "ab":
            snakefile.write(f"\nrule {name}:\n    threads: 2\n    shell: 'true'\n")
    shown = study.run("a", "b", "--jobs", "2", "--printshellcmds")
    assert re.findall(r"Execute (\d) jobs", shown) == ["1", "1"]
    assert "does not know this version" not in shown


def test_a_slurm_group_asks_for_one_steps_cores_and_the_summed_time(study, tmp_path):
    """This sbatch only notes what it is asked for."""
    pytest.importorskip("snakemake_executor_plugin_slurm")
    commands = {"sbatch": 'echo "$@" >> asked; exit 1', "sinfo": "echo slurm 23.11.0"}
    for name in ("sbatch", "sinfo", "squeue", "sacct", "sacctmgr", "scontrol", "scancel"):
        (tmp_path / name).write_text(f"#!/bin/sh\n{commands.get(name, '')}\n")
        (tmp_path / name).chmod(0o755)
    shown = study.run(
        *(f"results/default/synthetic/N9_M5/rep{number}/mnl.json" for number in (1, 2, 3)),
        *("--profile", "workflow/profiles/slurm", "--retries", "0", "--slurm-no-account"),
        *("--set-resources", "fit_mnl:runtime=7", "fit_mnl:mem_mb=900"),
        *("--default-resources", "slurm_partition=main", "--resources", "gurobi_licences=1"),
        *("--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"),
        succeeds=False,
        PATH=f"{tmp_path}{os.pathsep}{os.environ['PATH']}",
    )
    assert (study.folder / "asked").exists(), shown
    assert shown.count("Failed: ") == 1 and "fit mnl (a group of 3 steps)" in shown
    asked = (study.folder / "asked").read_text().partition("--wrap")[0]
    assert {"-t 21", "--cpus-per-task=1", "--mem 900"} <= set(re.findall(r"-\S+(?: \d+)?", asked))


def test_the_conda_environment_stands_alone_and_has_the_pinned_versions(study):
    text = (study.folder / "workflow/envs/assortium.yaml").read_text()
    expected = runpy.run_path(str(ROOT / "envs/make_conda.py"))["environment"]()
    assert text == expected, "python envs/make_conda.py"
    pins = yaml.safe_load(text)["dependencies"][-1]["pip"]
    assert all(re.fullmatch(r"[\w-]+==[\w.]+", pin) for pin in pins)


@pytest.mark.parametrize("conda", [False, True])
def test_no_job_is_forked_where_jobs_have_an_environment(conda, monkeypatch, tmp_path):
    from snakemake.settings.types import DeploymentMethod, DeploymentSettings

    monkeypatch.chdir(tmp_path)
    started, methods = [], {DeploymentMethod.CONDA} if conda else set()
    monkeypatch.setattr(fork_server, "start", lambda: started.append(True))
    workflow = SimpleNamespace(deployment_settings=DeploymentSettings(deployment_method=methods))
    startup.prepare_run(startup.load_study([ROOT / "config.yaml"]), workflow, [])
    assert bool(started) != conda


@pytest.mark.parametrize(
    ("function", "fallback"),
    [
        (execution.on_a_cluster, False),
        (execution.cores, sys.maxsize),
        (execution.has_job_environments, True),
        (execution.count_grouped_steps_in_turn, None),
        (execution.keep_to_the_cores, None),
        (execution.drop_rate_limiter, None),
        (execution.jobs, []),
    ],
)
def test_an_unknown_snakemake_gets_a_warning_and_the_safe_course(function, fallback, capsys):
    execution._warn.cache_clear()
    assert function(SimpleNamespace()) == fallback
    assert "does not know this version of Snakemake" in capsys.readouterr().err


def test_a_snakemake_that_hides_its_config_is_refused():
    with pytest.raises(InputError, match="hides its config"):
        execution.config_sources(SimpleNamespace())


def test_the_rules_reach_into_snakemake_only_through_the_guards():
    for path in [ROOT / "Snakefile", *ROOT.glob("workflow/rules/*.smk")]:
        used = set(re.findall(r"\bworkflow\.(\w+)", path.read_text()))
        assert used <= {"basedir", "rst", "md"}, path
