"""The process that forks the short jobs."""

import os
import subprocess
import sys

import pytest

from assortium.experiments import fork_server
from assortium.experiments.calls import Call

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the fork server is for Linux only")
OWNER = """
import os, sys
from assortium.experiments import fork_server
fork_server.start()
print(os.environ[fork_server.ADDRESS], flush=True)
sys.stdin.read()
"""
STEPS = """
import os, signal, threading
from assortium import InputError

def note(path): open(path, "w").write(str(os.getpid()))
def refuse(): raise InputError("a.csv, row 2: no")
def die(): os.kill(os.getpid(), signal.SIGKILL)
def hold(path):
    with open(path, "w"):
        threading.Event().wait()
"""


@pytest.fixture
def owner(tmp_path, monkeypatch):
    """Stands for Snakemake, which starts the server."""
    (tmp_path / "steps.py").write_text(STEPS)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", OWNER], cwd=tmp_path, **pipes) as process:
        monkeypatch.setenv(fork_server.ADDRESS, process.stdout.readline().strip())
        yield process


def test_each_call_gets_a_process_of_its_own(owner, tmp_path):
    for name in "ab":
        assert not fork_server.delegate(Call("steps:note", {"path": name})).failed
    assert (tmp_path / "a").read_text() != (tmp_path / "b").read_text()


def test_a_fault_or_a_crash_fails_that_job_only(owner):
    assert fork_server.delegate(Call("steps:refuse", {})) == (True, "error: a.csv, row 2: no")
    assert "was stopped" in fork_server.delegate(Call("steps:die", {})).message
    assert "No module named" in fork_server.delegate(Call("nowhere:f", {})).message
    assert not fork_server.delegate(Call("steps:note", {"path": "a"})).failed


def test_a_step_ends_when_its_script_is_killed(owner, tmp_path):
    os.mkfifo(tmp_path / "gate")
    script = (
        "from assortium.experiments.fork_server import Call, delegate;"
        "delegate(Call('steps:hold', {'path': 'gate'}))"
    )
    with (
        subprocess.Popen([sys.executable, "-c", script]) as job,
        (tmp_path / "gate").open() as gate,
    ):
        job.kill()
        assert gate.read() == ""  # returns only once the step has let go of its end


def test_the_server_ends_with_its_owner_and_jobs_then_run_themselves(owner):
    owner.kill()
    assert owner.stdout.read() == ""  # the server shares this pipe, so it has ended too
    assert not os.path.exists(os.environ[fork_server.ADDRESS])  # noqa: PTH110
    assert fork_server.delegate(Call("steps:note", {"path": "a"})) is None
