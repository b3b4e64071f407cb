"""A size sweep as a CSV file and as a plot."""

from collections.abc import Sequence
from pathlib import Path

from assortium.errors import InputError
from assortium.io.writing import refuse_overwrite, write_csv
from assortium.problem.result import Result


def check_outputs(table: Path | None, plot: Path | None, inputs: Sequence[object]) -> None:
    """Before any work is done."""
    refuse_overwrite(table, inputs)
    refuse_overwrite(plot, [*inputs, table])
    if plot is not None and plot.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{plot}: a plot's name must end in .png, .svg or .pdf")


def save(results: dict[int, Result], table: Path | None, plot: Path | None) -> None:
    if table is not None:
        fields = ("status", "revenue", "reach", "bound", "gap", "seconds")
        rows = [
            [size, *(getattr(result, name) for name in fields), _joined(result.assortment)]
            for size, result in results.items()
        ]
        write_csv(table, [["size", *fields, "assortment"], *rows])
    if plot is not None:
        _draw({size: result for size, result in results.items() if result.bound is not None}, plot)


def _joined(names: list[str]) -> str:
    """Names with `; ` between them, quoted as in CSV where they could be taken for two."""
    return "; ".join(
        '"{}"'.format(name.replace('"', '""')) if set(name) & set(';"\r\n') else name
        for name in names
    )


def _draw(results: dict[int, Result], path: Path) -> None:
    from matplotlib.ticker import MaxNLocator

    from assortium.reporting.canvas import COLOURS, canvas, save_figure

    figure, (axes,) = canvas()
    values = {size: getattr(result, result.objective) for size, result in results.items()}
    axes.plot(list(values), list(values.values()), "o-", color=COLOURS[0], label="best found")
    if unproved := {
        size: result.bound or 0.0 for size, result in results.items() if result.status != "optimal"
    }:
        axes.plot(
            list(unproved),
            list(unproved.values()),
            "v",
            color=COLOURS[3],
            label="bound, where not proved",
        )
        axes.legend(frameon=False)
    reach = any(result.objective == "reach" for result in results.values())
    axes.set(xlabel="Assortment size", ylabel="Reach" if reach else "Revenue per customer")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    save_figure(figure, path)
