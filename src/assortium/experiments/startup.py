"""What the Snakefile does before any job starts."""

import os
import shlex
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from assortium.errors import InputError
from assortium.experiments.config import Config, load_config
from assortium.experiments.plan import Plan, model_files
from assortium.io.documents import Document
from assortium.io.models import build_model, read_model
from assortium.io.rules import read_constraints
from assortium.io.text import FilePath


def make_plan(paths: Sequence[FilePath], overrides: Mapping[str, Any] | None = None) -> Plan:
    config, document = load_config(paths, overrides)
    _check_named_files(config, document)
    try:
        return Plan(config)
    except OSError as error:
        raise InputError(
            f"{document.source}: cannot read {error.filename}: {error.strerror}"
        ) from None


def plan_or_exit(paths: Sequence[FilePath], overrides: Mapping[str, Any] | None) -> Plan:
    try:
        return make_plan(paths, overrides)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)


def keep_interpreter_shell_safe() -> None:
    """Snakemake puts `sys.executable` into shell commands unquoted, where a space breaks it."""
    if shlex.quote(sys.executable) != sys.executable and os.name == "posix":
        interpreter = Path(sys.executable)
        os.environ["PATH"] = f"{interpreter.parent}{os.pathsep}{os.environ.get('PATH', '')}"
        sys.executable = interpreter.name


def _check_named_files(config: Config, document: Document) -> None:
    for name, experiment in config.active.items():
        with document.at("experiments", name, "constraints"):
            for path in filter(
                None, {setting["constraints"] for setting in config.settings(experiment)}
            ):
                read_constraints(path)
        with document.at("experiments", name, "model"):
            for path in model_files(experiment.model):
                if not Path(path).is_file():
                    raise InputError(f"there is no file {path!r}")
            if isinstance(experiment.model, str):
                read_model(experiment.model)
            elif experiment.model:
                build_model(Document("this model", experiment.model), Path())
