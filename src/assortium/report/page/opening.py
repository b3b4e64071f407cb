"""The top of the page: the recommendation, and how far it can be trusted."""

from collections.abc import Iterator, Sequence

from assortium.problem.summary import counted
from assortium.report.page import forecast
from assortium.report.page.blocks import Block, KeyFigure, Names, Text, Top
from assortium.report.page.wording import Wording, percent, sentence
from assortium.report.table import text_width
from assortium.results.analysis import CrossValidation
from assortium.results.certificate import Certificate, is_proved
from assortium.results.result import Result

LONGEST_LIST = 80  # letters of names in the headline
MOST_FIGURES = 4
STOPS = {
    "time_limit": "The search stopped at its time limit",
    "sample_limit": "The samples reached the largest size that fits",
    "interrupted": "The search was interrupted",
}


def opening(words: Wording, answer: Result | Certificate) -> Top:
    if answer.revenue is None:
        return empty_handed(words, answer)
    names = [product.name for product in words.analysis.products] or answer.assortment
    headline = offer(words, names, answer)
    headline = f"Best found so far: {headline}." if answer.status in STOPS else sentence(headline)
    blocks = [*forecast.leading(words, answer), *_standing(words, answer), *cautions(words)]
    return Top(headline, [*blocks, *listing(words, names)], key_figures(words, answer))


def empty_handed(words: Wording, answer: Result | Certificate) -> Top:
    if answer.status == "infeasible":
        headline, advice = "No assortment meets all the rules.", "Ease one of them, and run again."
    else:
        headline = f"{STOPS[answer.status]} before it found an assortment."
        advice = "There may still be one: run again with more time."
    reason = f"{sentence(words.relabelled(answer.message))} {advice}"
    return Top(headline, [Text(reason, "There is no recommendation.", "warning"), *_notes(words)])


def offer(words: Wording, names: Sequence[str], answer: Result | Certificate) -> str:
    value, about = forecast.expected(words, answer), "about " * (answer.forecast is not None)
    if not names:
        return f"offer nothing, as no assortment found {words.verb} more than an empty one"
    if _fit_the_headline(words, names):
        what = words.names(names)
    else:
        what = f"the {len(names):,} products below" if len(names) > 1 else "the product below"
    if value is not None and value < 0:
        return f"offer {what}, at a loss of {about}{words.outcome(-value)}"
    return f"offer {what}, to {'reach' if words.is_reach else 'earn'} {about}{words.outcome(value)}"


def _fit_the_headline(words: Wording, names: Sequence[str]) -> bool:
    return not words.analysis.levels and text_width(words.names(names)) <= LONGEST_LIST


def listing(words: Wording, names: Sequence[str]) -> Iterator[Block]:
    """The products, where the headline does not name them."""
    if names and words.analysis.levels:
        caption = "The page calls each by its letter. Any further letters are explained at the end."
        yield words.attribute_table("The products to offer", names, caption)
    elif not _fit_the_headline(words, names):
        yield Names("The products to offer", list(map(words.name, names)))


def key_figures(words: Wording, answer: Result | Certificate) -> list[KeyFigure]:
    return list(_figures(words, answer))[:MOST_FIGURES]


def _figures(words: Wording, answer: Result | Certificate) -> Iterator[KeyFigure]:
    analysis = words.analysis
    if not answer.assortment:
        return
    expected = answer.forecast or answer
    if words.is_reach:
        yield KeyFigure(percent(expected.reach or 0), "of customers reached")
    else:
        net = ", after fixed costs" if analysis.market and analysis.market.fixed_costs else ""
        yield KeyFigure(words.value(expected.revenue), f"revenue per customer{net}")
    if answer.forecast:
        yield KeyFigure(forecast.margin(words, answer.forecast), "margin of that forecast, at 95%")
    if analysis.folds:
        yield KeyFigure(words.value(analysis.folds.expected), "to expect from new customers")
    if analysis.current and analysis.current.gain is not None:
        gain = words.change((answer.forecast or analysis.current).gain, signed=True)
        yield KeyFigure(gain, "against the current assortment")
    if not words.is_reach:
        yield KeyFigure(percent(expected.reach or 0), "of customers buy")
    if analysis.market:
        size, candidates = len(answer.assortment), counted(analysis.market.candidates, "candidate")
        yield KeyFigure(f"{size:,}", f"product{'s' * (size > 1)}, of {candidates}")


def _standing(words: Wording, answer: Result | Certificate) -> Iterator[Text]:
    bound = answer.bound if isinstance(answer, Result) else answer.upper_bound
    stop = f"{STOPS[answer.status]}. " if answer.status in STOPS else ""
    ceiling = f"no assortment within the rules {words.verb} more than {words.outcome(bound)}"
    short = f"so this one is at most {percent(answer.gap or 0, 2)} short of the best"
    if isinstance(answer, Certificate) and answer.approach != "exact":
        confidence = f"With {100 * answer.confidence:g}% confidence"
        lead = "Estimated by sampling, not proved."
        yield Text(f"{stop}{confidence}, {ceiling}, {short}.", lead, "warning")
    elif stop:
        yield Text(stop + sentence(f"{ceiling}, {short}"), "Not proved best.", "warning")
    elif not is_proved(answer):
        allowed = "The search ended within the gap that it was allowed"
        yield Text(f"{allowed}: {ceiling}, {short}.", "Proved close to the best.", "warning")
    else:
        limits = [rule.label for rule in words.analysis.rules]
        within = " within the rules" * bool(limits)
        if len(limits) == 1 and limits[0].startswith("size "):
            within = f" of {limits[0]}"
        claim = f"For {words.customers}, no other assortment{within} {words.verb} more."
        yield Text(claim, "Proved best for the model." if answer.forecast else "Proved best.")
    if not answer.assortment:
        gains = "the products that the rules allow have any buyers"
        gains += "" if words.is_reach else ", and earn more than they cost"
        yield Text(f"Check that {gains}.", "The assortment is empty.", "warning")
    if answer.message:
        yield Text(sentence(words.relabelled(answer.message)), "Take care.", "warning")


def expectation(words: Wording, found: CrossValidation) -> str:
    value, low, high = map(words.value, (found.expected, *found.interval))
    expected = (
        f"to reach {value} of new customers" if words.is_reach else f"{value} per new customer"
    )
    return f"Expect {expected} (95% interval {low} to {high})."


def steady_products(words: Wording, found: CrossValidation) -> int:
    """How many of those recommended are chosen by most folds."""
    return sum(found.products.get(each.name, 0) > 0.5 for each in words.analysis.products)


def cautions(words: Wording) -> Iterator[Text]:
    analysis = words.analysis
    if analysis.market and analysis.market.choice == "model":
        yield forecast.limits(words)
    elif analysis.folds:
        yield Text(expectation(words, analysis.folds), "Checked on held-out customers.")
        steady, size = steady_products(words, analysis.folds), len(analysis.products)
        if steady < size / 2:
            doubt = (
                f"{f'Only {steady}' if steady else 'None'} of these products "
                f"{'are' if steady > 1 else 'is'} picked again in most of the checks, so another "
                "sample of customers would probably give others."
            )
            yield Text(doubt, "The choice is unsteady.", "warning")
    elif analysis.sweep or analysis.products:
        doubt = (
            f"The products were chosen for {words.customers} and scored on the same ones. "
            f"If they are a sample, expect a lower {words.heading.lower()} in the market."
        )
        yield Text(doubt, "Not checked on new customers.", "warning")
    yield from _notes(words)


def _notes(words: Wording) -> Iterator[Text]:
    for note in words.analysis.notes:
        text = words.relabelled(note.removeprefix("Warning: "))
        yield Text(f"{text.rstrip('.')}.", "Note:", "warning")
