"""Folders that releases made with `assortium init` and then ran, and their configs."""

import os
import shutil
import tarfile
from pathlib import Path

import pandas as pd
import pytest
import yaml
from support import ROOT

from assortium.experiments.scaffold import copy_pipeline
from assortium.report.table import Table

RELEASED = ROOT / "tests" / "released"
TEST_CONFIG = ("--configfile", "workflow/configs/test.yaml")
REPLACED = ("results/old/tables", "results/old/audit.json", "report/old")


def unpacked(study, release):
    made = study.folder.stat().st_mtime
    shutil.rmtree(study.folder)
    with tarfile.open(RELEASED / release / "study.tar.gz") as archive:
        archive.extractall(study.folder, filter="data")
    for path in study.folder.glob("results/**/*"):
        os.utime(path, (made, made))  # as after a copy: newer than the installed rules
    return study


@pytest.fixture
def old_study(study):
    """Of release 1.0."""
    return unpacked(study, "2ab66a2")


@pytest.fixture
def last_study(study):
    """Of release 1.1, after a run of its test.yaml."""
    return unpacked(study, "8f880b3")


def contents(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def assert_same_numbers(now, before):
    """Every column that the earlier table has, timings aside."""
    untimed = [name for name in before if "time" not in name]
    pd.testing.assert_frame_equal(now[untimed], before[untimed], rtol=1e-9)


def test_its_tables_open(old_study):
    table = Table.load(old_study.folder / "results/old/tables/mine-objective.json")
    assert table.rows[0].cells["objective"].value > 0


def test_it_runs_as_it_stands_and_loses_nothing(old_study):
    before = contents(old_study.folder)
    assert "Run `assortium init` there" in old_study.run("report/old/index.html")
    after, results = contents(old_study.folder), old_study.folder / "results/old"
    kept = set(contents(results / "release-1.0").values())
    for path, content in before.items():
        assert after[path] == content or (str(path).startswith(REPLACED) and content in kept), path
    assert (results / "synthetic").is_dir()
    earlier = sorted(results.glob("release-1.0/tables/*.csv"))
    assert len(earlier) == 3
    for path in earlier:
        assert_same_numbers(pd.read_csv(results / "tables" / path.name), pd.read_csv(path))


def test_init_updates_it_and_keeps_every_file(old_study):
    before = contents(old_study.folder)
    copy_pipeline(old_study.folder)
    after = contents(old_study.folder)
    for path, content in before.items():
        assert content in (after.get(path), after.get("earlier-pipeline" / path)), path
    assert after[Path("config.yaml")] == before[Path("config.yaml")]
    assert old_study.pending("tables")["fit_mnl"] == 1


def test_the_config_of_release_1_0_runs(study):
    shutil.copy(RELEASED / "2ab66a2/test.yaml", study.folder / "released.yaml")
    released, current = (
        yaml.safe_load((study.folder / name).read_text())["experiments"]
        for name in ("released.yaml", "config.yaml")
    )
    later = dict.fromkeys(current.keys() - released.keys())  # which it would leave at full size
    (study.folder / "later.yaml").write_text(yaml.safe_dump({"experiments": later}))
    study.run("--configfile", "released.yaml", "later.yaml")
    assert len(list(study.folder.glob("results/test/tables/*.csv"))) >= 15
    assert (study.folder / "report/test/index.html").exists()


def test_the_tables_of_release_1_1_open(last_study):
    tables = [Table.load(path) for path in last_study.folder.glob("results/test/tables/*.json")]
    assert len(tables) == 17 and all(table.rows for table in tables)


def test_the_folder_of_release_1_1_runs_afresh_to_the_same_objectives_and_counts(last_study):
    """It has none of Snakemake's records, so its old results look as if they were up to date."""
    results = last_study.folder / "results/test"
    before = {path: pd.read_csv(path) for path in results.glob("tables/*.csv")}
    solves = {path: path.read_bytes() for path in results.rglob("bnb_limit30.json")}
    shown = last_study.run(*TEST_CONFIG)
    assert "Run `assortium init` there" in shown and shown.endswith("report/test/index.html\n")
    for path, stored in before.items():
        assert_same_numbers(pd.read_csv(path), stored)
    for path, content in solves.items():
        assert path.read_bytes() != content, path
        assert (results / "release-1.1" / path.relative_to(results)).read_bytes() == content
    assert "Nothing to be done" in last_study.run(*TEST_CONFIG)


def test_init_updates_the_folder_of_release_1_1_and_its_results_expire(last_study):
    (last_study.folder / "earlier-pipeline").mkdir()
    before = contents(last_study.folder)
    copy_pipeline(last_study.folder)
    after = contents(last_study.folder)
    for path, content in before.items():
        assert content in (after.get(path), after.get("earlier-pipeline-2" / path)), path
    assert after[Path("Snakefile")] == (ROOT / "Snakefile").read_bytes()
    pending = last_study.pending(*TEST_CONFIG)
    assert pending["table"] >= 17 and pending["solve"] >= 20


def test_the_config_and_the_targets_of_release_1_1_remain(study):
    with tarfile.open(RELEASED / "8f880b3/study.tar.gz") as archive:
        made = [each.name for each in archive if each.isfile()]
    targets = [name for name in made if name.startswith(("report/test/", "results/test/tables/"))]
    shutil.copy(RELEASED / "8f880b3/test.yaml", study.folder / "released.yaml")
    assert study.pending("all", "tables", *targets, "--configfile", "released.yaml")["table"] >= 17
