"""The objective against size, for a sweep's plot and for its page."""

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from assortium.report.canvas import canvas
from assortium.report.palette import COLOURS
from assortium.results.certificate import Certificate
from assortium.results.result import Result


def draw_sweep(
    results: dict[int, Result | Certificate],
    width: float = 6.4,
    as_reach: bool = False,
    ring: int | None = None,
) -> Figure:
    """`as_reach` is for revenues that are all 1. A ring marks the point at that size."""
    found = {size: each for size, each in sorted(results.items()) if each.revenue is not None}
    values = {size: getattr(result, result.objective) for size, result in found.items()}
    forecasts = {
        size: each.forecast.of(each.objective) for size, each in found.items() if each.forecast
    }
    label = "under the model" if forecasts else "best found"
    figure, (axes,) = canvas(width=width)
    axes.plot(list(values), list(values.values()), "o-", color=COLOURS[0], label=label)
    if forecasts:
        middles, ends = zip(*forecasts.values(), strict=True)
        lows, highs = zip(*ends, strict=True)
        axes.fill_between(list(forecasts), lows, highs, color=COLOURS[1], alpha=0.2, lw=0)
        axes.plot(list(forecasts), middles, "s-", color=COLOURS[1], label="forecast, 95% interval")
        axes.legend(frameon=False)
    if ring is not None:
        axes.plot(ring, values[ring], "o", color=COLOURS[0], markersize=14, markerfacecolor="none")
    if bounds := {
        size: each.bound or 0.0 for size, each in found.items() if each.status != "optimal"
    }:
        label = "bound, where not proved"
        axes.plot(list(bounds), list(bounds.values()), "v", color=COLOURS[3], label=label)
        axes.legend(frameon=False)
    axes.update_datalim([(min(values, default=0), 0)])  # from zero, so that gains look their size
    axes.margins(y=0.08)
    if min(values.values(), default=0) >= 0:
        axes.set_ylim(bottom=0)
    reach = as_reach or any(result.objective == "reach" for result in results.values())
    axes.set(xlabel="Assortment size", ylabel="Reach" if reach else "Revenue per customer")
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    plain = FuncFormatter(lambda value, _: f"{value:,.10g}")
    axes.yaxis.set_major_formatter(PercentFormatter(1) if reach else plain)
    return figure
