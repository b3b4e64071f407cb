"""What the page says of a forecast."""

from collections.abc import Iterator

from assortium.report.findings import FORECAST_SCOPE
from assortium.report.page.blocks import Text
from assortium.report.page.wording import Wording, percent
from assortium.results.certificate import Certificate
from assortium.results.result import Forecast, Result


def expected(words: Wording, answer: Result | Certificate) -> float | None:
    """The objective to expect: its forecast, if there is one."""
    return words.of(answer.forecast or answer)


def interval(words: Wording, forecast: Forecast) -> str:
    return " to ".join(map(words.value, forecast.of(words.analysis.objective)[1]))


def margin(words: Wording, forecast: Forecast) -> str:
    value, (low, high) = forecast.of(words.analysis.objective)
    return f"±{words.change(max(high - value, value - low))}"


def leading(words: Wording, answer: Result | Certificate) -> Iterator[Text]:
    if (forecast := answer.forecast) is None or not answer.assortment:
        return
    text = (
        f"In the real market, expect {'to reach ' * words.is_reach}"
        f"{words.outcome(words.of(forecast))} (95% interval {interval(words, forecast)}). "
        f"The fitted model itself gives {words.value(words.of(answer))}."
    )
    yield Text(f"{text} {gain(words, forecast)}".strip(), "Forecast.")


def gain(words: Wording, forecast: Forecast) -> str:
    if forecast.gain_interval is None or forecast.gain_interval == (0, 0):
        return ""
    low, high = (words.change(end, signed=True) for end in forecast.gain_interval)
    return (
        f"Against the current assortment, expect {words.change(forecast.gain, signed=True)} "
        f"(95% interval {low} to {high}); the chance that the change is a gain is "
        f"{percent(min(max(forecast.chance_of_gain or 0, 0.001), 0.999), 0)}."
    )


def limits(words: Wording) -> Text:
    """What the figures of a model leave out."""
    analysis = words.analysis
    if any(each and each.forecast for each in (analysis.answer, *analysis.sweep.values())):
        doubt = FORECAST_SCOPE
    else:
        doubt = "The figures take the model as true, with no allowance for error in fitting it."
    ours = analysis.answer.assortment if analysis.answer else []
    if any(set(each.best.assortment) != set(ours) for each in analysis.market_shares):
        doubt += (
            " The figures also rest on an assumed market share, and at others the best differs."
        )
    return Text(doubt, "Only as good as the model.", "warning")
