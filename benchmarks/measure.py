"""One solve in a process of its own, so that its peak memory is its own."""

import multiprocessing
import resource
import sys
import tempfile
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import assortium
from assortium.io.store import load_instance, save_instance
from assortium.solvers.methods import load_method
from benchmarks.cases import Case

GRACE_SECONDS = 10  # past its limit, before a solve that has not stopped is ended


class Measurement(NamedTuple):
    status: str
    seconds: float
    revenue: float | None = None
    megabytes: float | None = None
    details: dict[str, Any] = {}

    @property
    def solved(self) -> bool:
        return self.status == "optimal"

    @property
    def time(self) -> str:
        return f"{self.seconds:.3g}" if self.solved else f"≥ {self.seconds:.3g}"


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # getrusage would include the parent's peak, which survives exec
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def _solve(path: Path, options: dict[str, Any], channel: Connection) -> None:
    instance = load_instance(path)
    load_method(options.get("method", "bnb"), options.get("backend", "auto"))
    channel.send("ready")
    try:
        result = assortium.solve(instance, **options)
        channel.send(
            Measurement(
                result.status, result.seconds, result.revenue, peak_megabytes(), result.details
            )
        )
    except assortium.InputError:  # too large for this method
        channel.send(Measurement("refused", options["time_limit"]))


class Bench:
    """Solves one case in several ways."""

    def __init__(self, case: Case) -> None:
        self.case, self._folder = case, tempfile.TemporaryDirectory()
        self.path = Path(self._folder.name) / "instance.npz"
        save_instance(self.path, case.build())

    def run(self, time_limit: float, threads: int = 2, **options: Any) -> Measurement:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        options |= {**self.case.limits, "time_limit": time_limit, "threads": threads}
        process = context.Process(target=_solve, args=(self.path, options, theirs))
        process.start()
        theirs.close()
        try:
            ours.recv()
            return (
                ours.recv()
                if ours.poll(time_limit + GRACE_SECONDS)
                else Measurement("ended", time_limit)
            )
        finally:
            process.kill()
            process.join()
