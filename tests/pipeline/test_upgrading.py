"""A folder that release 1.0 made with `assortium init`, and then ran."""

import shutil
import tarfile
from pathlib import Path

import pandas as pd
import pytest

from assortium.experiments.scaffold import copy_pipeline
from assortium.report.table import Table

REPLACED = ("results/old/tables", "results/old/audit.json", "report/old")


@pytest.fixture
def old_study(study):
    shutil.rmtree(study.folder)
    with tarfile.open(Path(__file__).with_name("study-2ab66a2.tar.gz")) as archive:
        archive.extractall(study.folder, filter="data")
    return study


def contents(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def numbers(folder):
    tables = [pd.read_csv(path) for path in sorted(folder.glob("*.csv"))]
    return [
        table.filter(regex="^(?!time|constraints_xset_with)").round(9).to_csv() for table in tables
    ]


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
    assert numbers(results / "tables") == numbers(results / "release-1.0/tables")


def test_init_updates_it_and_keeps_every_file(old_study):
    before = contents(old_study.folder)
    copy_pipeline(old_study.folder)
    after = contents(old_study.folder)
    for path, content in before.items():
        assert content in (after.get(path), after.get("earlier-pipeline" / path)), path
    assert after[Path("config.yaml")] == before[Path("config.yaml")]
    assert old_study.pending("tables")["fit_mnl"] == 1
