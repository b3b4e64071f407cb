"""Results on the terminal. Names are passed as `Text`, so that none is read as markup."""

import ctypes
import json
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from assortium.problem.result import FORMAT_VERSION, Evaluation, Result, relative_gap

if TYPE_CHECKING:
    from assortium.choice.estimation import Fit
    from assortium.saa.optimize import Certificate
    from assortium.solvers.compare import Comparison
    from assortium.solvers.task import Progress

BAR_WIDTH = 20
_ENDINGS = {
    "optimal": "Proved optimal",
    "complete": "Finished",
    "time_limit": "Stopped at the time limit",
    "sample_limit": "Stopped at the largest sample that fits",
    "interrupted": "Interrupted",
}


def _number(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:,.6f}" if value == 0 or abs(value) >= 1e-3 else f"{value:.6g}"


def _plain(text: str) -> Text:
    return Text("".join(letter if letter.isprintable() else " " for letter in text))


def _say(text: str) -> None:
    Console().print(_plain(text), soft_wrap=True)


def _table(
    headings: Sequence[str], rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)
) -> None:
    columns = [
        Column(heading, overflow="fold")
        if place in left
        else Column(heading, justify="right", no_wrap=True)
        for place, heading in enumerate(headings)
    ]
    table = Table(*columns, box=box.SIMPLE_HEAD)
    for row in rows:
        table.add_row(*map(_plain, row))
    Console(width=None if sys.stdout.isatty() else 240).print(table)


def _json(data: dict[str, Any]) -> None:
    print(json.dumps(data, allow_nan=False))


@contextmanager
def live_progress() -> Iterator["Callable[[Progress], None] | None"]:
    """A status line on a terminal. Meanwhile, what solvers or users' code print goes to stderr."""
    sys.stdout.flush()
    original = os.dup(1)
    os.dup2(2, 1)
    try:
        if sys.stderr.isatty():
            with Console(stderr=True).status("Solving") as status:
                yield lambda progress: status.update(_progress_line(progress))
        else:
            yield None
    finally:
        sys.stdout.flush()
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)  # the solvers' C library has a buffer of its own
        os.dup2(original, 1)
        os.close(original)


def _progress_line(progress: "Progress") -> str:
    line = f"{progress.seconds:.1f} s  {progress.nodes:,} nodes  best {_number(progress.value)}"
    if progress.bound == float("inf"):
        return line
    return (
        f"{line}  bound {_number(progress.bound)}  gap "
        f"{relative_gap(progress.value, progress.bound):.2%}"
    )


def _breakdown(evaluation: Evaluation) -> None:
    names = sorted(evaluation.assortment, key=lambda name: -evaluation.revenues[name])
    rows = [
        [name, f"{evaluation.shares[name]:.2%}", _number(evaluation.revenues[name])]
        for name in names
    ]
    rows.append(["(no purchase)", f"{evaluation.no_purchase_share:.2%}", ""])
    _table(["Product", "Share", "Revenue"], rows)
    _say(f"Revenue per customer: {_number(evaluation.revenue)}   Reach: {evaluation.reach:.2%}")


def _proof(result: Result) -> str:
    solver = (
        f"{result.method} on {result.backend} {result.backend_version}"
        if result.backend
        else result.method
    )
    return (
        f"{_ENDINGS[result.status]} after {result.seconds:.2f} s ({solver}). "
        f"Bound on {result.objective}: {_number(result.bound)}, gap {result.gap:.4%}."
    )


def solution(result: Result, evaluation: Evaluation, as_json: bool) -> None:
    if as_json:
        _json((evaluation.to_dict() if result.revenue is not None else {}) | result.to_dict())
    elif result.revenue is not None:
        _breakdown(evaluation)
        _say(_proof(result))
        if result.backend:
            facts = ((key.replace("_", " "), value) for key, value in result.details.items())
            _say(", ".join(f"{key} {value:,.7g}" for key, value in facts if value is not None))


def evaluation(current: Evaluation, comparison: "Comparison | None", as_json: bool) -> None:
    if as_json:
        _json(current.to_dict() | (asdict(comparison) if comparison else {}))
        return
    _breakdown(current)
    if comparison is None:
        return
    best = comparison.best
    if not comparison.obeys_limits:
        _say("This assortment breaks the limits given.")
    if comparison.gain is None:
        _say(f"There is nothing to compare it with: {best.message}")
        return
    found = "best" if best.status == "optimal" else "best found"
    _say(
        f"The {found} has {best.objective} "
        f"{_number(getattr(best, best.objective))} ({comparison.gain:+.6g})."
    )
    for verb, names in (("Add", comparison.add), ("Drop", comparison.drop)):
        if names and (comparison.gain > 0 or not comparison.obeys_limits):
            _say(f"{verb}: {', '.join(names)}")
    _say(_proof(best))


def sweep(results: dict[int, Result], as_json: bool) -> None:
    if as_json:
        rows = [{"size": size, **result.to_dict()} for size, result in results.items()]
        _json({"format_version": FORMAT_VERSION, "results": rows})
        return
    values = {
        size: max(getattr(result, result.objective) or 0, 0) for size, result in results.items()
    }
    lines = [
        [
            str(size),
            _number(result.revenue),
            "" if result.reach is None else f"{result.reach:.2%}",
            "#" * round(BAR_WIDTH * values[size] / (max(values.values()) or 1)),
            result.status
            if result.status == "optimal" or not result.gap
            else f"{result.status}, gap {result.gap:.2%}",
            ", ".join(result.assortment) or result.message,
        ]
        for size, result in results.items()
    ]
    _table(["Size", "Revenue", "Reach", "", "Status", "Products"], lines, left=(3, 4, 5))


def certificate(found: "Certificate", as_json: bool) -> None:
    if as_json:
        _json(found.to_dict())
    elif found.revenue_interval and found.reach_interval:
        rows = [[name, f"{share:.2%}"] for name, share in found.shares.items()]
        _table(["Product", "Share"], [*rows, ["(no purchase)", f"{1 - (found.reach or 0):.2%}"]])
        _say(f"With {100 * found.confidence:g}% confidence:")
        low, high = map(_number, found.revenue_interval)
        _say(f"  revenue per customer is {_number(found.revenue)} ({low} to {high})")
        if found.objective == "reach":
            _say(
                "  reach is {:.2%} ({:.2%} to {:.2%})".format(
                    found.reach or 0, *found.reach_interval
                )
            )
        _say(
            f"  no assortment's {found.objective} is above "
            f"{_number(found.upper_bound)} (gap {found.gap:.2%})"
        )
        _say(
            f"{_ENDINGS[found.status]} after {found.seconds:.1f} s: {found.solved_replications} of "
            f"{found.replications} samples of {found.samples:,} solved, scored on "
            f"{found.test_samples:,} more."
        )


def fit(fitted: "Fit", as_json: bool) -> None:
    for names, fault in (
        (fitted.never_chosen, "never chosen"),
        (fitted.always_chosen, "never passed over for no purchase"),
    ):
        if names:
            print(
                f"No finite estimate, so held at a limit ({fault}): {', '.join(names)}",
                file=sys.stderr,
            )
    if as_json:
        _json(fitted.to_dict())
        return
    rows = [
        [name, f"{value:.6f}", _number(fitted.standard_errors[name])]
        for name, value in fitted.utilities.items()
    ]
    _table(["Product", "Utility", "Standard error"], rows)
    ending = "converged" if fitted.converged else "NOT converged"
    _say(
        f"Log-likelihood {fitted.log_likelihood:,.3f} on "
        f"{fitted.transactions:,} transactions; {ending}."
    )
