"""The glue between a Snakemake script and a job."""

import contextlib
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from assortium.errors import InputError, SolverError


def run_job(job: Callable[[dict[str, Any], str], None], snakemake: Any) -> None:
    """Call `job` with the rule's spec and first output.

    A known fault is one line, not a traceback.
    """
    spec, began = dict(snakemake.params.spec), time.perf_counter()
    if "options" in spec:  # Snakemake grants no more threads than it has cores
        spec["options"] = {
            **spec["options"],
            "threads": min(spec["options"]["threads"], snakemake.threads),
        }
    failed = True
    try:
        job(spec, snakemake.output[0])
        failed, message = False, f"done in {time.perf_counter() - began:.2f} s"
    except (InputError, SolverError, OSError, MemoryError, KeyboardInterrupt) as error:
        message = f"error: {str(error) or type(error).__name__}"
    except Exception:
        message = traceback.format_exc()
    with contextlib.suppress(OSError):  # on a full disk, the message still reaches the terminal
        Path(snakemake.log[0]).write_text(message + "\n", encoding="utf-8")
    if failed:
        sys.exit(message)
