"""A size sweep as a CSV file and as a plot."""

from collections.abc import Sequence
from pathlib import Path

from assortium.errors import InputError, described
from assortium.formats.text import FilePath, check_path
from assortium.io.writing import refuse_overwrite, write_csv
from assortium.problem.result import Result


def check_outputs(table: FilePath | None, plot: FilePath | None, inputs: Sequence[object]) -> None:
    """A command calls it before any work is done."""
    for path in (table, plot):
        if path is not None:
            check_path(path)
    refuse_overwrite(table, inputs)
    refuse_overwrite(plot, [*inputs, table])
    if plot is not None and Path(plot).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{plot}: a plot's name must end in .png, .svg or .pdf")


def save_sweep(
    results: dict[int, Result], *, output: FilePath | None = None, plot: FilePath | None = None
) -> None:
    """Write what `sweep` returned, as the command's flags of the same names do.

    Parameters
    ----------
    results : dict of int to Result
    output : path, optional
        A CSV file, with a row for each size.
    plot : path, optional
        A PNG, SVG or PDF file of the objective against size.

    Raises
    ------
    InputError
        If a file cannot be written, or a plot's name has another ending.
    """
    if not (isinstance(results, dict) and all(isinstance(r, Result) for r in results.values())):
        raise InputError(f"expected the results of a sweep, not {described(results)}")
    check_outputs(output, plot, [])
    if output is not None:
        fields = ("status", "revenue", "reach", "bound", "gap", "seconds")
        rows = [
            [size, *(getattr(result, name) for name in fields), _joined(result.assortment)]
            for size, result in results.items()
        ]
        write_csv(output, [["size", *fields, "assortment"], *rows])
    if plot is not None:
        from assortium.reporting.canvas import save_figure
        from assortium.reporting.size_curve import draw_sweep

        save_figure(draw_sweep(results), plot)


def _joined(names: list[str]) -> str:
    """Names with `; ` between them, quoted as in CSV where they could be taken for two."""
    return "; ".join(
        '"{}"'.format(name.replace('"', '""')) if set(name) & set(';"\r\n') else name
        for name in names
    )
