"""The files that a run writes. Their names are checked before any work is done."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import assortium
from assortium.formats.text import FilePath

if TYPE_CHECKING:
    from assortium.problem.request import Request
    from assortium.results.analysis import Analysis


class Outputs:
    """`inputs` may not be written over. Only a sweep has a plot, or a table in CSV.

    The public functions take one as their `output`, which lets a command put off the writing.
    """

    def __init__(
        self,
        report: FilePath | None,
        output: FilePath | None,
        inputs: Iterable[object],
        plot: FilePath | None = None,
        is_sweep: bool = False,
    ) -> None:
        self.report, self.output, self.plot = report, output, plot
        self.wanted = (report, output, plot) != (None, None, None)
        if not self.wanted:
            return
        from assortium.io.writing import check_output

        taken = list(inputs)
        check_output(output, taken, "a workbook", () if is_sweep else (".xlsx",))
        check_output(report, [*taken, output], "a page", (".html", ".htm"))
        check_output(plot, [*taken, output], "a plot", (".png", ".svg", ".pdf"))

    @staticmethod
    def of(
        report: FilePath | None,
        output: "FilePath | Outputs | None",
        inputs: Iterable[object],
        plot: FilePath | None = None,
        is_sweep: bool = False,
    ) -> "Outputs":
        return (
            output
            if isinstance(output, Outputs)
            else Outputs(report, output, inputs, plot, is_sweep)
        )

    @property
    def has_workbook(self) -> bool:
        return self.output is not None and Path(self.output).suffix.lower() == ".xlsx"

    def deliver(self, analysis: "Analysis", call: str) -> "Analysis":
        """Write the files, and give back the findings with the `call` that repeats them."""
        self.write(analysis := repeatable(analysis, "python", call))
        return analysis

    def write(self, analysis: "Analysis") -> None:
        if self.output is not None and self.has_workbook:
            from assortium.report.workbook import write_workbook

            write_workbook(analysis, self.output)
        if analysis.command == "sweep":
            from assortium.report.size_sweep import write_sweep

            write_sweep(analysis.sweep, None if self.has_workbook else self.output, self.plot)
        if self.report is not None:
            from assortium.report.page import write_page

            write_page(analysis, self.report)


def repeatable(analysis: "Analysis", language: Literal["sh", "python"], text: str) -> "Analysis":
    from assortium.results.analysis import Repeat

    return replace(analysis, repeat=Repeat(language, text, assortium.__version__))


def call_text(
    function: Callable[..., Any], data: str, request: "Request", outputs: Outputs, **flags: bool
) -> str:
    """A call with those keywords that are not at their defaults. `data` stands for the rest."""
    asked = vars(request) | request.analysis._asdict() | flags | vars(outputs)
    defaults = vars(type(request)()) | (function.__kwdefaults__ or {})
    texts = {
        name: repr(str(value) if isinstance(value, Path) else value)
        for name, value in asked.items()
        if name in defaults and name not in ("progress", "analysis")
    }
    given = [f"{name}={text}" for name, text in texts.items() if text != repr(defaults[name])]
    return f"assortium.{function.__name__}({', '.join([data, *given])})"
