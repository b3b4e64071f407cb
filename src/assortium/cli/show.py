"""Results on the terminal. Names are passed as `Text`, so that none is read as markup."""

import ctypes
import json
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from assortium.errors import InputWarning
from assortium.results.certificate import Certificate
from assortium.results.result import (
    FORMAT_VERSION,
    Comparison,
    Evaluation,
    Forecast,
    Objective,
    Progress,
    Result,
    relative_gap,
)

if TYPE_CHECKING:
    from assortium.problem.instance import Instance
    from assortium.problem.mixture import LogitMixture

BAR_WIDTH = 20
FLATTERY = "An optimum flatters the sample that it was chosen on. --folds 5 shows by how much."
ENDINGS = {
    "optimal": "Proved optimal",
    "complete": "Finished",
    "time_limit": "Stopped at the time limit",
    "sample_limit": "Stopped at the largest sample that fits",
    "interrupted": "Interrupted",
}


def number(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:,.6f}" if value == 0 or abs(value) >= 1e-3 else f"{value:.6g}"


def _plain(text: str) -> Text:
    return Text("".join(letter if letter.isprintable() else " " for letter in text))


def _write(text: str) -> None:
    """A reader that leaves early, as `head` does, must not cost the files still to be written."""
    try:
        print(text, end="", flush=True)
    except BrokenPipeError:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stdout.fileno())


def say(text: str) -> None:
    _write(f"{_plain(text).plain}\n")


def table(
    headings: Sequence[str], rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)
) -> None:
    def widest(place: int) -> int:
        """A heading may wrap, but a number may not."""
        return max((len(row[place]) for row in rows), default=0)

    columns = [
        Column(_plain(heading), overflow="fold")
        if place in left
        else Column(_plain(heading), justify="right", overflow="fold", min_width=widest(place))
        for place, heading in enumerate(headings)
    ]
    drawn = Table(*columns, box=box.SIMPLE_HEAD)
    for row in rows:
        drawn.add_row(*map(_plain, row))
    console = Console(width=None if sys.stdout.isatty() else 240)
    with console.capture() as shown:
        console.print(drawn)
    _write(shown.get())


def print_json(data: dict[str, Any]) -> None:
    _write(f"{json.dumps(data, allow_nan=False)}\n")


def understood(line: str) -> None:
    """Say what the input was taken to be, on standard error so that it shows beside JSON too."""
    print(_plain(line).plain, file=sys.stderr)


def problem_read(problem: "Instance | LogitMixture") -> None:
    from assortium.problem.summary import summarize

    understood(summarize(problem))


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """The warnings about the input, for a page to repeat. They are still shown."""
    noted, show_warning = list[str](), warnings.showwarning

    def note(message: Warning | str, category: type[Warning], *rest: Any) -> None:
        if issubclass(category, InputWarning):
            noted.append(str(message))
        show_warning(message, category, *rest)

    warnings.showwarning = note  # type: ignore[assignment]
    try:
        yield noted
    finally:
        warnings.showwarning = show_warning


def exit_if_empty_handed(result: Any) -> None:
    if result.revenue is None:
        print(f"{result.status}: {result.message}", file=sys.stderr)
        raise typer.Exit(1)


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None] | None]:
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


def _progress_line(progress: Progress) -> str:
    line = f"{progress.seconds:.1f} s  {progress.nodes:,} nodes  best {number(progress.value)}"
    if progress.bound == float("inf"):
        return line
    return (
        f"{line}  bound {number(progress.bound)}  gap "
        f"{relative_gap(progress.value, progress.bound):.2%}"
    )


def _measured(value: float, objective: Objective, sign: str = "") -> str:
    """In fewer digits than the model's own figures, as a forecast has no more."""
    if objective == "reach":
        return f"{value:{sign}.1%}"
    return f"{value:{sign},.0f}" if abs(value) >= 1000 else f"{value:{sign}#.4g}"


def _estimate(
    value: float, ends: tuple[float, float], objective: Objective, sign: str = ""
) -> tuple[str, str]:
    low, high = (_measured(end, objective, sign) for end in ends)
    return _measured(value, objective, sign), f"{low} to {high}"


def forecast(expected: Forecast | None, objective: Objective) -> None:
    if expected is not None:
        value, ends = _estimate(*expected.of(objective), objective)
        what = f"a reach of {value}" if objective == "reach" else f"{value} per customer"
        say(f"Forecast for the real market: {what} (95% interval {ends}).")
        _gain(expected, objective)


def _gain(expected: Forecast | None, objective: Objective) -> None:
    if expected and expected.gain_interval and expected.gain_interval != (0, 0):
        value, ends = _estimate(expected.gain or 0.0, expected.gain_interval, objective, "+")
        chance = min(max(expected.chance_of_gain or 0.0, 0.01), 0.99)
        bound = {0.01: " or less", 0.99: " or more"}.get(chance, "")
        say(
            f"Forecast of the change: {value} (95% interval {ends}). "
            f"The chance that it is a gain is {chance:.0%}{bound}."
        )


def scope(expected: Forecast | None) -> None:
    if expected is not None:
        from assortium.report.findings import FORECAST_SCOPE

        say(FORECAST_SCOPE)


def totals(revenue: float | None, reach: float, expected: Forecast | None) -> None:
    under = "   (under the fitted model)" * (expected is not None)
    say(f"Revenue per customer: {number(revenue)}   Reach: {reach:.2%}{under}")


def breakdown(evaluation: Evaluation, expected: Forecast | None = None) -> None:
    names = sorted(evaluation.assortment, key=lambda name: -evaluation.revenues[name])
    rows = [
        [name, f"{evaluation.shares[name]:.2%}", number(evaluation.revenues[name])]
        for name in names
    ]
    rows.append(["(no purchase)", f"{evaluation.no_purchase_share:.2%}", ""])
    table(["Product", "Share", "Revenue"], rows)
    totals(evaluation.revenue, evaluation.reach, expected)
    if evaluation.frequency is not None:
        say(f"Frequency: a customer would buy {evaluation.frequency:.2f} of them, on average.")


def proof(result: Result | Certificate) -> str:
    if isinstance(result, Certificate):
        return (
            f"Found by sampling, not proved. With {100 * result.confidence:g}% confidence, the "
            f"bound on {result.objective} is {number(result.bound)}, gap {result.gap:.2%}."
        )
    solver = (
        f"{result.method} on {result.backend} {result.backend_version}"
        if result.backend
        else result.method
    )
    return (
        f"{ENDINGS[result.status]} after {result.seconds:.2f} s ({solver}). "
        f"Bound on {result.objective}: {number(result.bound)}, gap {result.gap:.4%}."
    )


def solution(result: Result, evaluation: Evaluation, as_json: bool) -> None:
    if as_json:
        sales = {} if result.revenue is None else evaluation.to_dict()
        print_json(result.to_dict() | sales)
    elif result.revenue is not None:
        breakdown(replace(evaluation, frequency=result.frequency))
        say(proof(result))
        if result.message:
            say(f"But {result.message}.")
        if result.backend:
            facts = ((key.replace("_", " "), value) for key, value in result.details.items())
            say(", ".join(f"{key} {value:,.7g}" for key, value in facts if value is not None))


def evaluation(
    current: Evaluation, comparison: Comparison | None, expected: Forecast | None
) -> None:
    breakdown(current, expected)
    if comparison is None:
        return
    best = comparison.best
    if not comparison.obeys_limits:
        say("This assortment breaks the limits given.")
    if comparison.gain is None:
        say(f"There is nothing to compare it with: {best.message}")
        return
    found = "best" if best.status == "optimal" else "best found"
    say(
        f"The {found} has {best.objective} "
        f"{number(getattr(best, best.objective))} ({comparison.gain:+.6g})."
    )
    for verb, names in (("Add", comparison.add), ("Drop", comparison.drop)):
        if names and (comparison.gain > 0 or not comparison.obeys_limits):
            say(f"{verb}: {', '.join(names)}")
    _gain(best.forecast, best.objective)
    say(proof(best))


def sweep(results: Mapping[int, Result | Certificate], as_json: bool) -> None:
    if as_json:
        rows = [{"size": size, **result.to_dict()} for size, result in results.items()]
        print_json({"format_version": FORMAT_VERSION, "results": rows})
        return
    values = {
        size: max(getattr(result, result.objective) or 0, 0) for size, result in results.items()
    }
    lines = [
        [
            str(size),
            number(result.revenue),
            "" if result.reach is None else f"{result.reach:.2%}",
            "#" * round(BAR_WIDTH * values[size] / (max(values.values()) or 1)),
            _status(result),
            ", ".join(result.assortment) or result.message,
        ]
        for size, result in results.items()
    ]
    headings = ["Size", "Revenue", "Reach", "", "Status", "Products"]
    if expected := next((each.forecast for each in results.values() if each.forecast), None):
        headings[1:2] = ["Forecast", "95% interval", "Model's revenue"]
        for line, each in zip(lines, results.values(), strict=True):
            found = each.forecast and each.forecast.of(each.objective)
            line[1:1] = _estimate(*found, each.objective) if found else ("", "")
    table(headings, lines, left=range(len(headings) - 3, len(headings)))
    scope(expected)


def _status(result: Result | Certificate) -> str:
    status = "sampled" if result.status == "complete" else result.status
    return status if status == "optimal" or not result.gap else f"{status}, gap {result.gap:.2%}"
