"""What the Snakefile does before any job starts."""

import json
import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from assortium.errors import InputError
from assortium.experiments.config import Config
from assortium.experiments.layers import layered
from assortium.experiments.scaffold import pipeline_folder
from assortium.experiments.study import Study
from assortium.formats.documents import Document
from assortium.formats.text import FilePath
from assortium.io.rules import read_constraints

OWN_CONFIG = "ASSORTIUM_CONFIG"  # names a config.yaml that is not beside the Snakefile


def load_study(paths: Sequence[FilePath], assignments: Sequence[str] = ()) -> Study:
    """The study that these config files, and then these `key=value` entries, describe."""
    document = layered(paths, assignments)
    study = Study(document.parse(Config))
    _check_named_files(study, document)
    return study


def study_or_exit(home: Path, given: Any) -> Study:
    """`given` is Snakemake's `ConfigSettings`. It holds the entries of `--config` as typed."""
    paths = [os.environ.get(OWN_CONFIG) or home / "config.yaml", *given.configfiles]
    entries = list(given.config_args or [])
    if entries == [f"{key}={value!r}" for key, value in given.config.items()]:  # from Python
        entries = [f"{key}={json.dumps(value)}" for key, value in given.config.items()]
    try:
        return load_study(paths, entries)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)


def plan_or_exit(paths: Sequence[FilePath], overrides: object) -> NoReturn:
    """The Snakefile of release 1.0 calls this. Its command goes on with the current pipeline."""
    folder = Path(paths[0]).parent
    print(
        f"warning: {folder} holds the rules and templates of an earlier Assortium, so the current "
        "ones are used in their place. Run `assortium init` there to update them.",
        file=sys.stderr,
        flush=True,
    )
    os.environ[OWN_CONFIG] = str(paths[0])
    command = [sys.executable, "-m", "snakemake", *sys.argv[1:]]
    os.execvp(sys.executable, [*command, "--snakefile", str(pipeline_folder() / "Snakefile")])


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
        if experiment.model:
            with document.at("experiments", name, "model"):
                source = study.model_source(name)
                for path in source.model_paths():
                    if not Path(path).is_file():
                        raise InputError(f"there is no file {path!r}")
                source.read_model()
