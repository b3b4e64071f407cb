"""What a newcomer waits for: nothing on small files, and otherwise off the clock and in sight."""

import logging
import os
import re
import subprocess
import sys
import threading

import pytest
from support import ROOT

from assortium import Instance, solve
from assortium.solvers import task
from assortium.solvers.engines.enumeration import search as small_search
from assortium.solvers.engines.rankings import warm_up
from assortium.solvers.search import ahead, loading

KERNELS = """
from assortium.compiled import kernel
@kernel
def one():
    return 1
@kernel
def two():
    return 2
def first():
    one()
def second():
    two()
def both():
    one(), two()
"""


def test_the_readme_needs_no_kernel(tmp_path):
    readme = (ROOT / "README.md").read_text()
    commands = [line.split()[1:] for line in re.findall(r"^assortium .*", readme, re.MULTILINE)]
    assert [command[0] for command in commands[:2]] == ["examples", "solve"]
    script = f"""
import os, sys
sys.modules["numba"] = None
from assortium.cli.main import app
from assortium import copy_examples
copy_examples("demo")
os.chdir("demo")
for command in {commands[1:]}:
    assert not app(command, standalone_mode=False)
{re.findall(r"```python(.*?)```", readme, re.DOTALL)[0]}
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, capture_output=True)


def test_loading_is_charged_to_neither_the_seconds_nor_the_limit(monkeypatch):
    clock = [0.0]

    def slow_warm_up():
        clock[0] += 100

    monkeypatch.setattr(task, "now", lambda: clock[0])
    monkeypatch.setattr(small_search, "MOST_WORK", 0)
    monkeypatch.setattr(loading, "_loaded", set())
    monkeypatch.setattr(warm_up, "load_kernels", slow_warm_up)
    outer, elsewhere = task.Settings(), []
    other = threading.Thread(target=lambda: elsewhere.append(task.Settings()))
    other.start()
    other.join()
    result = solve(Instance.from_rankings([2.0, 1.0], [[1, 0]]), time_limit=1)
    assert (result.status, result.seconds, outer.elapsed) == ("optimal", 0, 0)
    assert elsewhere[0].elapsed == 100  # another thread's solve went on meanwhile


def test_compiling_is_announced_once(tmp_path):
    (tmp_path / "toy.py").write_text(KERNELS)
    script = """
from assortium.solvers.search import loading
loading.load("toy:both")
import toy
print(len(toy.one.stats.cache_hits), len(toy.two.stats.cache_hits))
"""
    variables = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first, later = (
        subprocess.run(
            [sys.executable, "-c", script],
            cwd=tmp_path,
            env=variables,
            capture_output=True,
            text=True,
        )
        for _ in range(2)
    )
    assert (first.stdout, first.stderr.count(loading.NOTICE)) == ("0 0\n", 1)
    assert (later.stdout, later.stderr) == ("1 1\n", "")


def test_progress_is_reported_while_compiling(monkeypatch):
    reported = threading.Event()

    class Listener(logging.Handler):
        def emit(self, record):
            if record.getMessage().startswith("Compiling: 1 functions"):
                reported.set()

    logger = logging.Logger("progress")
    logger.addHandler(Listener())
    monkeypatch.setattr(loading, "logger", logger)
    monkeypatch.setattr(loading, "REPORT_SECONDS", 0.01)
    with loading.compiling() as report:
        report.count()
        assert reported.wait(60)


AHEAD = """
from assortium.solvers.search import ahead
from assortium.solvers.search import loading
ahead.PATIENCE = 10**6
{change}
with ahead.compiling_ahead("toy:second") as start:
    loading.load("toy:first", on_compile=start)
    print(len(ahead._under_way))
    loading.load("toy:second")
import toy
print(len(toy.two.stats.cache_hits))
"""


@pytest.mark.parametrize(
    ("change", "first_run"),
    [
        ("", "1\n1\n"),
        ("ahead._PROGRAM = 'raise SystemExit(1)'", "1\n0\n"),
        ("import sys; sys.executable = 'absent/python'", "0\n0\n"),
    ],
)
def test_a_second_process_compiles_ahead_on_a_first_run_only(tmp_path, change, first_run):
    (tmp_path / "toy.py").write_text(KERNELS)
    variables = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-c", AHEAD.format(change=change)]
    for expected in (first_run, "0\n1\n"):
        assert subprocess.check_output(command, cwd=tmp_path, env=variables, text=True) == expected


def test_the_second_process_does_not_outlive_the_solve(monkeypatch):
    monkeypatch.setattr(ahead, "_PROGRAM", "import threading; threading.Event().wait()")
    monkeypatch.setattr(ahead, "_under_way", {})
    with pytest.raises(KeyboardInterrupt), ahead.compiling_ahead("never:ready") as start:
        start()
        raise KeyboardInterrupt
    assert ahead._under_way["never:ready"].returncode is not None


def test_a_stuck_second_process_is_reported_and_then_given_up(monkeypatch):
    monkeypatch.setattr(ahead, "_PROGRAM", "import threading; threading.Event().wait()")
    reports = []
    with ahead.compiling_ahead("never:ready") as start:
        start()
        ahead.wait_for("never:ready", 0, lambda: reports.append(1))
    assert len(reports) == ahead.PATIENCE
