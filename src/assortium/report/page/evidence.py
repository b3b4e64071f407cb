"""The sections on whether the answer will hold, and how it was reached."""

from collections.abc import Iterator

from assortium.report.findings import difference
from assortium.report.page.blocks import Bar, Bars, Block, Entry, Text, Tone, grid
from assortium.report.page.opening import expectation, steady_products
from assortium.report.page.wording import Wording, inert, percent
from assortium.results.analysis import CrossValidation
from assortium.results.certificate import Certificate
from assortium.results.result import Result

_CHOICES = {
    "first": "Each customer buys their first choice among the products offered, or nothing.",
    "logit": "Each customer is split among the products and not buying, by logit shares.",
    "model": "Customers choose as the model says.",
}


def holding(words: Wording) -> Iterator[Block]:
    analysis = words.analysis
    if (found := analysis.folds) is None:
        yield from _forecast(words)
        if analysis.command == "solve" and analysis.products:
            advice = (
                f"Run again with {words.option('folds', '5')}, which chooses an assortment for "
                "some of the customers and scores it on the others."
            )
            yield Text(advice, "This was not checked.", "warning")
        return
    drop = found.in_sample - found.expected
    against = f"{words.change(drop)} less" if drop > 0 and not words.is_tie(drop) else "no less"
    yield Text(
        f"{expectation(words, found)} That is {against} than among {words.customers}. To find it, "
        f"they were dealt into {len(found.folds):,} folds, and each fold was offered the best "
        "assortment for the others."
    )
    if not found.proved:
        rough = "Their assortments may not be the best, so these figures are rougher."
        yield Text(rough, "Some folds stopped at the time limit.", "warning")
    bars = [
        _estimate(words, "These customers", found.in_sample, tone="other"),
        _estimate(words, "New customers", found.expected, found.interval),
    ]
    error = (
        f"The line is the 95% interval; the standard error is {words.change(found.standard_error)}."
    )
    yield Bars(words.measure.capitalize(), bars, error)
    yield from _products_across_folds(words, found)
    yield from _levels_across_folds(words, found)


def _forecast(words: Wording) -> Iterator[Block]:
    answer = words.analysis.answer
    if answer is None or (found := answer.forecast) is None or not answer.assortment:
        return
    allowance = "Having picked the best calls for no further allowance here."
    if not words.is_tie(found.optimism):
        allowance = (
            "Picking the best favours products that the data happened to flatter, so "
            f"{words.change(found.optimism)} is taken off for that."
        )
    yield Text(
        "Other data from the same market would have given another fit. The interval comes from "
        f"valuing this assortment under many such fits. {allowance}"
    )
    bars = [
        _estimate(words, "The fitted model", words.of(answer) or 0.0, tone="other"),
        _estimate(words, "Forecast", *found.of(words.analysis.objective)),
    ]
    yield Bars(words.measure.capitalize(), bars, "The line is the 95% interval.")


def _estimate(
    words: Wording,
    label: str,
    value: float,
    interval: tuple[float, float] | None = None,
    tone: Tone = "main",
) -> Bar:
    """The value joins the label, as at the bar's end it would be taken for the interval's."""
    ends = " to ".join(map(words.value, interval or ()))
    return Bar(f"{label}: {words.value(value)}", value, ends, interval=interval, tone=tone)


def _times(share: float, found: CrossValidation) -> str:
    return f"{round(share * len(found.folds))} of {len(found.folds)}"


def _products_across_folds(words: Wording, found: CrossValidation) -> Iterator[Block]:
    offered = [product.name for product in words.analysis.products]
    same = sum(set(fold.assortment) == set(offered) for fold in found.folds)
    steady = steady_products(words, found)
    if same == len(found.folds):
        yield Text("Every fold chooses this very assortment.")
        return
    yield Text(
        f"This very assortment is chosen by {same or 'none'} of the {len(found.folds):,} folds. "
        f"Of its products, {steady or 'none'} {'are' if steady > 1 else 'is'} chosen by most folds."
    )
    # A design's many near twins say little one by one; its levels follow.
    rivals = [] if found.levels else difference(found.products, offered)
    shares = {name: found.products.get(name, 0.0) for name in [*offered, *rivals]}
    bars = [
        Bar(
            words.name(name), shares[name], _times(shares[name], found), tone=_tone(name in offered)
        )
        for name in sorted(shares, key=lambda name: -shares[name])
    ]
    if any(shares.values()):
        yield (chart := _frequencies("Folds that choose each product", bars))
        if rest := [
            [bar.label, bar.text] for bar in bars[len(chart.shown) :] if bar.tone == "main"
        ]:
            yield grid("The other recommended products", ["Product", "Folds"], rest)


def _tone(is_recommended: bool) -> Tone:
    return "main" if is_recommended else "other"


def _frequencies(title: str, bars: list[Bar], caption: str = "") -> Bars:
    if all(bar.tone == "main" for bar in bars):
        return Bars(title, bars, caption, full=1)
    return Bars(title, bars, caption, [("main", "Recommended"), ("other", "Not recommended")], 1)


def _levels_across_folds(words: Wording, found: CrossValidation) -> Iterator[Block]:
    if not found.levels:
        return
    levels = words.analysis.levels
    offered = {pair for each in words.analysis.products for pair in levels[each.name].items()}
    in_doubt = [
        Bar(
            words.level(key, level),
            share,
            _times(share, found),
            tone=_tone((key, level) in offered),
        )
        for key, shares in found.levels.items()
        for level, share in shares.items()
        if share != ((key, level) in offered)
    ]
    if in_doubt:
        caption = "On every other level, all folds agree with the recommendation."
        yield _frequencies("Folds that choose each level in doubt", in_doubt, caption)
    lines = []
    for key, shares in found.levels.items():
        always = [inert(level) for level, share in shares.items() if share == 1]
        some = [f"{inert(level)} ({_times(s, found)})" for level, s in shares.items() if 0 < s < 1]
        never = [inert(level) for level, share in shares.items() if share == 0]
        if some or never:
            lines.append([inert(key), *(", ".join(each) for each in (always, some, never))])
    headings = ["Attribute", "In every fold", "In some", "In none"]
    caption = "A fold chooses a level if any of its products has it."
    if not lines:
        yield Text(f"Every fold chooses every level. {caption}")
        return
    if len(lines) < len(found.levels):
        caption += " Of the attributes not listed, every fold chooses every level."
    yield grid("Levels across folds", headings, lines, caption, [1, 2, 3])


def market_shares(words: Wording) -> Iterator[Block]:
    answer, cases = words.analysis.answer, words.analysis.market_shares
    if answer is None or not cases:
        return
    lines: list[list[Entry]] = []
    for each in cases:
        best, ours = each.best.assortment, answer.assortment
        value = words.of(each.best)
        proved = each.best.status == "complete" and each.best.approach == "exact"
        lines.append(
            [
                f"{100 * each.market_share:g}%",
                words.value(each.kept),
                (words.value(value), "" if proved else "not proved"),
                "None found"
                if value is None
                else words.swap(difference(best, ours), difference(ours, best)),
            ]
        )
    same = sum(set(each.best.assortment) == set(answer.assortment) for each in cases)
    yield Text(
        "Sales records hold nobody who left without buying, so the share who would buy with every "
        f"product on offer is an assumption. This assortment is the best found at {same or 'none'} "
        f"of the {len(cases)} shares tried."
    )
    headings = ["Market share", "This assortment", "The best", "What the best changes"]
    yield grid(f"{words.measure.capitalize()} at each share", headings, lines, worded=[3])


def certificate(words: Wording) -> Iterator[Block]:
    found = words.analysis.answer
    if not isinstance(found, Certificate) or (value := words.of(found)) is None:
        return
    bound, interval = found.upper_bound or 0.0, getattr(found, f"{found.objective}_interval")
    if found.approach == "exact":
        yield Text(
            "The model was solved as it stands, with no sampling. Under it, this assortment "
            f"{words.verb} {words.outcome(value)}, and it is proved that none {words.verb} more "
            f"than {words.value(bound)}: a gap of {percent(found.gap or 0, 2)}."
        )
        return
    low, high = map(words.value, interval)
    yield Text(
        f"With {100 * found.confidence:g}% confidence, this assortment {words.verb} between {low} "
        f"and {high}, and none {words.verb} more than {words.value(bound)}. The gap, from the "
        f"lower figure to that ceiling, is {percent(found.gap or 0, 2)}."
    )
    bars = [
        _estimate(words, "This assortment", value, interval),
        _estimate(words, "Ceiling on any", bound, tone="other"),
    ]
    yield Bars(words.measure.capitalize(), bars, "The line is the confidence interval.")
    yield Text(
        f"Of {found.replications:,} samples of {found.samples:,} simulated customers, "
        f"{found.solved_replications:,} were solved to the end. The assortment was then scored on "
        f"{found.test_samples:,} more.",
        tone="aside",
    )


def other_products(words: Wording, shown: list[str]) -> Iterator[Block]:
    """It lists the letters given out so far, so it follows every section that names a product."""
    if others := difference(words.letters, shown):
        yield words.attribute_table("Products that are named above but not recommended", others)


def repeating(words: Wording) -> Iterator[Block]:
    analysis = words.analysis
    if market := analysis.market:
        summary = market.summary.replace("; every product earns 1", "")
        summary = summary.replace("buy nothing", "buy nothing even with all on offer")
        yield Text(f"{inert(summary)}. {_CHOICES[market.choice]}", "Input:")
    if analysis.repeat:
        answers = [each for each in (analysis.answer, *analysis.sweep.values()) if each]
        methods = sorted({each.method for each in answers if isinstance(each, Result)})
        how = f" with {' and '.join(methods)}" * bool(methods)
        seconds = max(0.01, sum(each.seconds for each in answers))
        where = " in the same folder" * (analysis.repeat.language == "sh")
        yield Text(f"To get this page again, run this{where}:")
        yield Text(analysis.repeat.text, tone="code")
        made = (
            f"Made by Assortium {analysis.repeat.version}. The search took {seconds:,.2f} s{how}."
        )
        yield Text(made, tone="aside")
        yield from _further_questions(words)


def _further_questions(words: Wording) -> Iterator[Block]:
    analysis = words.analysis
    if analysis.command != "solve" or not analysis.products:
        return
    unasked = [
        f"{option} for {subject}"
        for option, subject, answered in (
            (words.option("alternatives", "10"), "the runners-up", analysis.alternatives),
            (
                words.option("explain"),
                "what a larger size gains, and each product's best replacement",
                analysis.products[0].without,
            ),
        )
        if not answered
    ]
    if unasked:
        yield Text(f"Add {', or '.join(unasked)}.", tone="aside")
