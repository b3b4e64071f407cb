"""The glue between a rule and its step in the library."""

import contextlib
import gc
import os
import sys
from pathlib import Path
from typing import Any, NoReturn

from assortium.experiments import fork_server
from assortium.experiments.attempt import Attempt
from assortium.experiments.calls import Call
from assortium.experiments.paths import COUNTS, Drawing, Variant


def _arguments(snakemake: Any) -> dict[str, object]:
    """The job's wildcards, inputs, outputs and parameters, by name. The last of a name counts."""
    named: dict[str, Any] = {
        name: int(text) if name in COUNTS else text for name, text in snakemake.wildcards.items()
    }
    if "cutoff" in named:
        named["cutoff"], named["sampler"] = Drawing.parse(named["cutoff"])
    if "variant" in named:
        named["variant"] = Variant.parse(named["variant"])
        named["seed"] = named["variant"].seed
    if "options" in named:
        named["attempt"] = Attempt.of(snakemake)
    for name, files in [*snakemake.input.items(), *snakemake.output.items()]:
        named[name] = files if isinstance(files, str) else list(files)
    return {**named, "outputs": dict(snakemake.output.items()), **dict(snakemake.params.items())}


def run_step(snakemake: Any) -> NoReturn:
    """Call the rule's step, log how it went, and end the job.

    The step is named and not imported, since the fork server spares the job that import.
    """
    call = Call(snakemake.params.step, _arguments(snakemake))
    ending = fork_server.delegate(call) if snakemake.params.forked else None
    if ending is None:
        gc.disable()  # the collector would take a third of the time of the imports
        call.load()
        gc.freeze()
        gc.enable()
        ending = call.run()
    with contextlib.suppress(OSError):  # on a full disk, the message still reaches the terminal
        Path(snakemake.log[0]).write_text(ending.message + "\n", encoding="utf-8")
    if ending.failed:
        sys.exit(ending.message)
    sys.stdout.flush()
    os._exit(0)  # every output is on disk, and unloading the libraries takes longer than most steps
