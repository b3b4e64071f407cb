"""What the Snakefile does before any job starts."""

import json
import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from assortium.errors import InputError
from assortium.experiments import execution, fork_server, progress
from assortium.experiments.config import Config
from assortium.experiments.earlier import expire_earlier_results, keep_earlier_report
from assortium.experiments.layers import layered
from assortium.experiments.own_methods import in_a_path
from assortium.experiments.scaffold import pipeline_folder
from assortium.experiments.study import Study
from assortium.formats.documents import Document
from assortium.formats.text import FilePath
from assortium.io.rules import read_constraints
from assortium.io.user_code import imports_undone

OWN_CONFIG = "ASSORTIUM_CONFIG"  # names a config.yaml that is not beside the Snakefile


def load_study(paths: Sequence[FilePath], assignments: Sequence[str] = ()) -> Study:
    """The study that these config files, and then these `key=value` entries, describe."""
    document = layered(paths, assignments)
    study = Study(document.parse(Config))
    _check_named_files(study, document)
    return study


def open_study(home: Path, workflow: Any) -> Study:
    """The study that this call of Snakemake asks for. A bad config ends the process."""
    try:
        files, entries, parsed = execution.config_sources(workflow)
        if entries == [f"{key}={value!r}" for key, value in parsed.items()]:  # from Python
            entries = [f"{key}={json.dumps(value)}" for key, value in parsed.items()]
        study = load_study([os.environ.get(OWN_CONFIG) or home / "config.yaml", *files], entries)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    _tell_the_display(outcome=lambda: progress.outcome(execution.jobs(workflow), study.report))
    return study


def prepare_run(study: Study, workflow: Any, logs: Sequence[str]) -> None:
    """Once the jobs are planned, and there is one to run."""
    keep_earlier_report(study.results, study.report)
    is_local = not execution.on_a_cluster(workflow)
    if is_local:
        execution.keep_to_the_cores(workflow)
        execution.drop_rate_limiter(workflow)
        if study.config.warm_start and not execution.has_job_environments(workflow):
            fork_server.start()
    titles = {
        f"{name}-{kind}": experiment.title or name
        for name, experiment in study.config.active.items()
        for kind in experiment.tables
    }
    if work := progress.plan(execution.jobs(workflow), titles):
        _tell_the_display(progress=progress.Progress(work, is_local), log=", ".join(logs))


def _tell_the_display(**fields: object) -> None:
    """Other loggers than ours pass over a record with no text."""
    from snakemake.logging import logger

    logger.info("", extra=fields)


def plan_or_exit(paths: Sequence[FilePath], overrides: object) -> NoReturn:
    """The Snakefile of release 1.0 calls this."""
    _run_current_pipeline(Path(paths[0]))


def study_or_exit(home: Path, given: object) -> NoReturn:
    """The Snakefile of release 1.1 calls this."""
    expire_earlier_results(Path())
    _run_current_pipeline(home / "config.yaml")


def _run_current_pipeline(config: Path) -> NoReturn:
    print(
        f"warning: {config.parent} holds the rules and templates of an earlier Assortium, so the "
        "current ones are used in their place. Run `assortium init` there to update them.",
        file=sys.stderr,
        flush=True,
    )
    os.environ[OWN_CONFIG] = str(config)
    options = sys.argv[1:]
    end = options.index("--") if "--" in options else len(options)
    options[end:end] = ["--logger", "assortium"] * ("--logger" not in options) + [
        f"--snakefile={pipeline_folder() / 'Snakefile'}"
    ]
    os.execvp(sys.executable, [sys.executable, "-m", "snakemake", *options])


def keep_interpreter_shell_safe() -> None:
    """Snakemake puts `sys.executable` into shell commands unquoted, where a space breaks it."""
    if shlex.quote(sys.executable) != sys.executable and os.name == "posix":
        interpreter = Path(sys.executable)
        os.environ["PATH"] = f"{interpreter.parent}{os.pathsep}{os.environ.get('PATH', '')}"
        sys.executable = interpreter.name


def _check_named_files(study: Study, document: Document) -> None:
    for name, experiment in study.config.active.items():
        with document.at("experiments", name, "constraints"):
            for path in {path for case in experiment.whole_cases() for path in case.constraints}:
                if path:
                    read_constraints(path)
        with document.at("experiments", name, "methods"):
            for method in experiment.own_methods():
                study.method_files(in_a_path(method))
        with document.at("experiments", name, "model"):
            for model in study.model_names(name) if experiment.model else ():
                study.model_files(model)
                with imports_undone():
                    study.model_source(model).read_model()
