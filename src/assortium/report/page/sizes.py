"""The page of a sweep: which size to offer."""

from collections.abc import Iterator

from assortium.analysis.sizes import NEAR, suggested_size, values_by_size
from assortium.report.findings import difference
from assortium.report.page import forecast
from assortium.report.page.blocks import Block, Entry, Plot, Text, Top, grid
from assortium.report.page.opening import (
    STOPS,
    cautions,
    empty_handed,
    key_figures,
    listing,
    offer,
)
from assortium.report.page.wording import Wording, joined, percent, sentence
from assortium.results.certificate import Certificate, is_proved
from assortium.results.result import Result

WIDTHS = {"wide": 7.2, "narrow": 3.5}  # inches, at which the text is as large as the page's


def sweep_opening(words: Wording) -> Top:
    results, values = words.analysis.sweep, values_by_size(words.analysis)
    if (size := suggested_size(words.analysis)) is None:
        stopped = [each for each in results.values() if each.status in STOPS]
        return empty_handed(words, (stopped or list(results.values()))[-1])
    chosen, best = results[size], max(values, key=values.__getitem__)
    headline = offer(words, chosen.assortment, chosen)
    headline = f"Best found so far: {headline}." if chosen.status in STOPS else sentence(headline)
    if not words.is_tie(values[best] - values[size]):
        reason = (
            f"The best size tried, {best}, {words.verb} {words.outcome(values[best])}, and this is "
            f"{percent(values[size] / values[best])} of that. It is the smallest size to come "
            f"within {1 - NEAR:.0%}: a rule of thumb, to weigh against the cost of more products."
        )
    else:
        reason = f"No size that was tried {words.verb} more."
        if size == max(results) and len(values) > 1:
            reason += " It is also the largest tried, so a larger one may do better still."
    if chosen.forecast:
        reason = f"Under the fitted model, {reason[0].lower()}{reason[1:]}"
    blocks = [*forecast.leading(words, chosen), Text(reason, "Why this size.")]
    blocks += [*_standing(results), *cautions(words)]
    return Top(headline, [*blocks, *listing(words, chosen.assortment)], key_figures(words, chosen))


def _standing(results: dict[int, Result | Certificate]) -> Iterator[Text]:
    def at(sizes: list[int]) -> str:
        return f"size{'s' * (len(sizes) > 1)} {joined(list(map(str, sizes)))}"

    impossible = [size for size, each in results.items() if each.status == "infeasible"]
    unproved = [size for size, each in results.items() if not is_proved(each)]
    if unproved := [size for size in unproved if size not in impossible]:
        stops = {STOPS.get(results[size].status) for size in unproved}
        cause = stops.pop() if len(stops) == 1 else None
        if any(isinstance(results[size], Certificate) for size in unproved):
            cause = "The model was sampled"
        doubt = f"{cause or 'The search ended early'}, so better assortments may exist there."
        yield Text(doubt, f"Not proved best at {at(unproved)}.", "warning")
    else:
        fitted = any(each.forecast for each in results.values())
        lead = "Proved best for the model." if fitted else "Proved best."
        yield Text("At each size, no other assortment within the rules does better.", lead)
    if impossible:
        yield Text("", f"No assortment meets the rules at {at(impossible)}.", "warning")


def sizes(words: Wording) -> Iterator[Block]:
    analysis, values = words.analysis, values_by_size(words.analysis)
    suggested = suggested_size(analysis)
    if len(values) > 1:
        yield _plot(words, suggested)
    lines: list[list[Entry]] = []
    previous: Result | Certificate | None = None
    fitted = any(each.forecast for each in analysis.sweep.values())
    for size, result in sorted(analysis.sweep.items()):
        label = str(size), "suggested" * (size == suggested)
        if size not in values:
            lines.append([label, *["–"] * (2 + fitted), sentence(words.relabelled(result.message))])
            continue
        doubt = "" if is_proved(result) else f"best is {words.value(result.bound)} at most"
        gain = None if previous is None else values[size] - (words.of(previous) or 0.0)
        lines.append(
            [
                label,
                *[_forecast(words, result)] * fitted,
                (words.value(values[size]), doubt),
                "" if gain is None else words.change(gain, signed=True),
                _products(words, result, previous),
            ]
        )
        previous = result
    if values:
        headings = [
            "Size" if analysis.exact_sizes else "Size limit",
            *(["Forecast", "The model's"] if fitted else [words.heading]),
            "Gain",
            "Products",
        ]
        caption = "Gains and changes are from the row above."
        caption += " Gains are the model's. Under each forecast is its 95% interval." * fitted
        yield grid("The best assortment at each size", headings, lines, caption, [3 + fitted])


def _forecast(words: Wording, result: Result | Certificate) -> Entry:
    if result.forecast is None:
        return "–"
    return words.value(words.of(result.forecast)), forecast.interval(words, result.forecast)


def _products(
    words: Wording, result: Result | Certificate, previous: Result | Certificate | None
) -> Entry:
    names = words.names(result.assortment) or "None"
    if previous is None:
        return names
    now, before = result.assortment, previous.assortment
    add, drop = difference(now, before), difference(before, now)
    if len(drop) == len(before):
        return names
    parts = [f"{verb} {words.names(each)}" for verb, each in (("in:", add), ("out:", drop)) if each]
    return names, "; ".join(parts) or "no change"


def _plot(words: Wording, suggested: int | None) -> Plot:
    from assortium.report.canvas import inline_svg
    from assortium.report.size_curve import draw_sweep

    title, drawn = f"{words.measure.capitalize()} against size", []
    for key, width in WIDTHS.items():
        figure = draw_sweep(words.analysis.sweep, width, words.is_reach, suggested)
        drawn.append(inline_svg(figure, f"sizes-{key}", title))
    return Plot(title, drawn[0], drawn[1], "The ring marks the suggested size.")
