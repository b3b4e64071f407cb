"""What the terminal shows of a run."""

import io
import json
import re
import subprocess
import sys

import pytest

from assortium.experiments.execution import Job
from assortium.experiments.progress import Progress, Work, outcome, plan
from snakemake_logger_plugin_assortium.display import Display

SHORT, LONG = Work("Sizes", "count", 1, 1e9, 1), Work("Times", "solve mip", 50, 60, 2)
FAILING = """
experiments:
  line:
    title: My [bold]line
    tables: product_line
    data: model
    files: {products: products.csv}
    model: {type: python, function: 'mine.py:draw'}
"""


def job(number, rule, needed_by=(), pending=True, **wildcards):
    return Job(number, rule, wildcards, 1, list(needed_by), pending)


def shares(work, seconds):
    """Runs the jobs in turn. Gives the share that is shown after each."""
    progress, now, shown = Progress(dict(enumerate(work)), timed=True), 0, []
    for number, took in enumerate(seconds):
        progress.running[number] = now
        now += took
        progress.finish(number, now)
        shown.append(progress.share(now))
    return shown


def test_many_short_jobs_are_a_small_share_beside_a_long_one():
    shown = shares([SHORT] * 25 + [LONG], [1] * 25 + [50])
    assert shown[-2:] == pytest.approx([25 / 125, 1])


@pytest.mark.parametrize("took", [0.1, 10])
def test_a_wrong_guess_is_corrected_by_the_jobs_that_end(took):
    other = SHORT._replace(step="other")
    seconds = [took, 1] * 50
    shown = shares([SHORT, other] * 50, seconds)
    assert shown == sorted(shown) and shown[-2] < shown[-1] == 1
    assert shown[39] == pytest.approx(0.4, abs=0.02)


def test_the_share_moves_during_a_job_but_not_to_the_end():
    progress = Progress({0: LONG}, timed=True)
    progress.running[0] = 0
    assert progress.share(25) == pytest.approx(0.5) and progress.share(1e6) < 1


def test_each_job_is_of_the_first_experiment_that_needs_it():
    solve = {"method": "mip", "customers": "synthetic/N9_M5/rep1/L5_K9000000", "options": "_limit9"}
    jobs = [
        job(0, "report"),
        job(1, "table", [0], table="b-time"),
        job(2, "table", [0], table="a-time"),
        job(3, "solve", [1], budget="any", **solve),
        job(4, "sample_rankings", [5]),
        job(5, "count_sizes", [1, 2], pending=False),
    ]
    work = plan(jobs, {"a-time": "A", "b-time": "B"})
    labels = ["report", "B: table", "A: table", "B: solve mip", "A: sample rankings"]
    assert [each.label for each in work.values()] == labels
    assert 9 <= work[3].seconds <= 12


def test_only_a_report_that_is_up_to_date_is_announced(tmp_path):
    (tmp_path / "verdicts.json").write_text(json.dumps({"summary": "2 are reproduced."}))
    lines = ["2 are reproduced.", f"Report: {tmp_path / 'index.html'}"]
    assert outcome([job(0, "report", pending=False)], tmp_path) == lines
    assert outcome([job(0, "report")], tmp_path) == []
    assert outcome([job(0, "table", pending=False)], tmp_path) == []


@pytest.mark.parametrize("terminal", [False, True])
def test_a_thousand_jobs_take_few_lines(terminal, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    display = Display(Progress(dict.fromkeys(range(1000), SHORT), timed=False), stream, False)
    for number in range(1000):
        display.start(number, 0)
        display.finish(number, 0)
    assert display.close()
    shown = stream.getvalue()
    assert shown.count("\n") == (2 if terminal else 21) and ("\x1b" in shown) == terminal
    assert "Sizes: count" in shown and re.search(r"100% .* 1,000 of 1,000 jobs  Done\n$", shown)


def test_a_whole_run_names_its_experiments_and_ends_with_the_report(tested_study):
    lines = tested_study.shown.splitlines()
    assert len(lines) < 40 and "warning" not in tested_study.shown
    assert re.search(r"\d+%.* jobs  \w.*: \w", tested_study.shown)
    again = tested_study.run("--configfile", "workflow/configs/test.yaml").splitlines()
    ending = lines[next(n for n, line in enumerate(lines) if line.endswith("Done")) + 1 :]
    assert ending[-1] == f"Report: {tested_study.folder / 'report/test/index.html'}"
    assert again[-len(ending) :] == ending


def test_a_job_that_compiles_leaves_the_terminal_to_the_display():
    compile_anew = (
        "from assortium.experiments.calls import Call; Call('math:gcd', {}).load();"
        "import numba; from assortium.solvers.search.loading import compiling\n"
        "with compiling() as report: numba.njit(lambda: 1)()\n"
        "print(report.functions)"
    )
    done = subprocess.run([sys.executable, "-c", compile_anew], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("1\n", "")


def test_a_failed_job_is_shown_with_its_experiment_and_its_cause(study):
    (study.folder / "products.csv").write_text("product,revenue\ntea,2\n")
    (study.folder / "mine.py").write_text("def draw(rng, count):\n    raise OSError('no luck')\n")
    (study.folder / "config.yaml").write_text(FAILING)
    shown = study.run("tables", succeeds=False)
    failure = shown.partition("Failed: ")[2]
    assert failure.startswith("My [bold]line: sample")
    assert re.search(r"\.log says:\n.*no luck", failure, re.DOTALL) and "Stopped" in failure
    assert "CalledProcessError" not in shown and "Report:" not in shown


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"name: a\nseed: [1\nthreads: 2\n", "error: my file.yaml, line 3"),
        (b"name: a\n# caf\xe9\n", "error: my file.yaml, line 2: Snakemake reads only UTF-8"),
    ],
)
def test_a_configfile_that_snakemake_cannot_read_is_named_with_its_line(study, content, message):
    (study.folder / "my file.yaml").write_bytes(content)
    shown = study.run("--configfile", "workflow/configs/test.yaml", "my file.yaml", succeeds=False)
    assert message in shown and "Traceback" not in shown
