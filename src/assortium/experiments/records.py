"""Checks across the records of a run."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from assortium.errors import SolverError
from assortium.io.store import load_record, save_record

AGREEMENT = 3e-6  # two answers, each proved to within a millionth, and some rounding


def check_agreement(records: Iterable[dict[str, Any]]) -> int:
    """No method may attain more than another has proved possible. Returns the problems compared."""
    groups = defaultdict(list)
    for record in records:
        if record.get("bound") is not None and "problem" in record:
            groups[record["problem"]].append(record)
    for problem, group in groups.items():
        best = max(group, key=lambda record: record["revenue"])
        tightest = min(group, key=lambda record: record["bound"])
        if best["revenue"] > tightest["bound"] + AGREEMENT * abs(tightest["bound"]) + 1e-12:
            raise SolverError(
                f"the methods disagree on {problem}: {best['method']} "
                f"attains {best['revenue']:.9g}, "
                f"but {tightest['method']} proves at most {tightest['bound']:.9g}"
            )
    proofs = (
        {each["method"] for each in group if each["status"] == "optimal"}
        for group in groups.values()
    )
    return sum(len(methods) > 1 for methods in proofs)


def audit(spec: dict[str, Any], output: str) -> None:
    """Compare every solve of the run with the others, and note what they ran on."""
    records = [load_record(path) for path in spec["solves"]]
    compared = check_agreement(records)
    records += [fold for path in spec["folds"] for fold in load_record(path)["folds"]]
    solvers = {
        f"{each['method']} on {each['backend']} {each['backend_version']}"
        if each["backend"]
        else each["method"]
        for each in records
    }
    summary = {
        "solves": len(records),
        "stopped": sum(each["status"] == "time_limit" for each in records),
        "compared": compared,
        "solvers": sorted(solvers),
        "processors": sorted({each["processor"] for each in records}),
        "threads": sorted({each["threads"] for each in records}),
    }
    save_record(output, summary)
