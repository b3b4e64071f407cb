"""A size sweep as a CSV file and as a plot."""

from assortium.formats.text import FilePath
from assortium.io.writing import joined, write_csv
from assortium.results.certificate import Certificate
from assortium.results.result import Result


def write_sweep(
    results: dict[int, Result | Certificate], table: FilePath | None, plot: FilePath | None
) -> None:
    if table is not None:
        fields = ("status", "revenue", "reach", "bound", "gap", "seconds")
        rows = [
            [size, *(getattr(result, name) for name in fields), joined(result.assortment)]
            for size, result in results.items()
        ]
        headings = ["size", *fields, "assortment"]
        if any(result.forecast for result in results.values()):
            headings += ["forecast", "forecast_low", "forecast_high"]
            for row, result in zip(rows, results.values(), strict=True):
                found = result.forecast and result.forecast.of(result.objective)
                row += [found[0], *found[1]] if found else [None] * 3
        write_csv(table, [headings, *rows])
    if plot is not None:
        from assortium.report.canvas import save_figure
        from assortium.report.size_curve import draw_sweep

        save_figure(draw_sweep(results), plot)
