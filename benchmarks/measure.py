"""Solves in another process, so that the peak memory is theirs."""

import json
import select
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple, Self

from assortium.io.store import save_instance
from benchmarks.cases import Case

GRACE_SECONDS = 10.0  # past its limit, before a back end that has not stopped is ended


class Measurement(NamedTuple):
    status: str
    seconds: float
    revenue: float | None = None
    megabytes: float | None = None
    details: dict[str, Any] = {}
    reach: float | None = None
    bound: float | None = None
    alternatives: list[float] = []  # their objectives

    @property
    def solved(self) -> bool:
        return self.status == "optimal"

    @property
    def time(self) -> str:
        return f"{self.seconds:.3g}" if self.solved else f"≥ {self.seconds:.3g}"


def check_same(first: Measurement, second: Measurement) -> None:
    if (
        first.solved
        and second.solved
        and abs(first.revenue - second.revenue) > 3e-6 * first.revenue
    ):
        raise RuntimeError(f"two solves proved different optima: {first} and {second}")


class Solver:
    """A process that solves. It starts when it is first needed.

    Sharing one between solves saves loading the library, but its peak memory covers them all.
    """

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.communicate()
            self._process = None

    def solve(self, path: Path, options: dict[str, Any], grace: float) -> Measurement:
        self._process = self._process or subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self._process.stdin.write(json.dumps([str(path), options]).encode() + b"\n")
        self._reply()  # it has loaded all that it needs
        # bnb keeps to its limit, and may first have to compile.
        wait = options["time_limit"] + grace if options.get("method", "bnb") != "bnb" else None
        if select.select([self._process.stdout], [], [], wait)[0]:
            return Measurement(**self._reply())
        self.close()
        return Measurement("ended", options["time_limit"])

    def _reply(self) -> Any:
        if not (line := self._process.stdout.readline()):
            raise RuntimeError("the solver ended without an answer")
        return json.loads(line)


class Bench:
    """Solves one case in several ways."""

    def __init__(self, case: Case) -> None:
        self.case, self._folder = case, tempfile.TemporaryDirectory()
        self.path = Path(self._folder.name) / "instance.npz"
        save_instance(self.path, case.build())

    def run(
        self,
        time_limit: float,
        threads: int = 2,
        solver: Solver | None = None,
        grace: float = GRACE_SECONDS,
        **options: Any,
    ) -> Measurement:
        """One solve, by `solver` or else in a process of its own. `options` go to `solve`."""
        options = self.case.limits | options | {"time_limit": time_limit, "threads": threads}
        with Solver() as own:
            return (solver or own).solve(self.path, options, grace)
