"""The glue between a Snakemake script and a step of the library."""

import contextlib
import gc
import os
import sys
from pathlib import Path
from typing import Any, NoReturn

from assortium.experiments import fork_server
from assortium.experiments.calls import Call


def run_step(snakemake: Any, step: str, /, **arguments: object) -> NoReturn:
    """Call the function named `step`, log how it went, and end the job.

    It is named and not imported, since the fork server spares the job that import.
    """
    call = Call(step, arguments)
    ending = fork_server.delegate(call) if snakemake.params.get("warm_start") else None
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
