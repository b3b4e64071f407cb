import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import assortium
from assortium.experiments.scaffold import copy_pipeline


class Study:
    """A copy of the pipeline. Its path has a space, and so has that of its Python."""

    def __init__(self, folder):
        self.folder = folder / "my study"
        copy_pipeline(self.folder)
        (folder / "my env").symlink_to(sys.prefix)
        self.python = folder / "my env" / os.path.relpath(sys.executable, sys.prefix)

    def command(self, *arguments, cores=2):
        return [self.python, "-m", "snakemake", *arguments, "--cores", str(cores)]

    def run(self, *arguments, cores=2, succeeds=True, **variables):
        done = subprocess.run(
            self.command(*arguments, cores=cores),
            cwd=self.folder,
            env=os.environ | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=False,
        )
        assert (done.returncode == 0) == succeeds, done.stdout[-4000:]
        return done.stdout

    def pending(self, *arguments, **variables):
        """How many jobs of each rule a run would start."""
        lines = (
            self.run("--dry-run", *arguments, **variables)
            .partition("Job stats:")[2]
            .split("\ntotal")[0]
        )
        return {line.split()[0]: int(line.split()[1]) for line in lines.splitlines()[3:]}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The tests that share the finished run take turns on one worker."""
    for item in items:
        if "tested_study" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.xdist_group("tested_study"))


@pytest.fixture
def library(tmp_path):
    """A copy of the library to edit. Its parent goes on PYTHONPATH."""
    copy = tmp_path / "library" / "assortium"
    shutil.copytree(Path(assortium.__file__).parent, copy, ignore=shutil.ignore_patterns("*.pyc"))
    return copy


@pytest.fixture
def study(tmp_path):
    return Study(tmp_path)


@pytest.fixture(scope="session")
def tested_study(tmp_path_factory):
    """A finished run of test.yaml."""
    finished = Study(tmp_path_factory.mktemp("pipeline"))
    finished.shown = finished.run("--configfile", "workflow/configs/test.yaml")
    return finished
