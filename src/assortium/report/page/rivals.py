"""The sections on other assortments: the current one, runners-up, and those of other rules."""

import re
from collections.abc import Iterator

from assortium.analysis.rules import REMOVED
from assortium.analysis.sizes import where_judged
from assortium.problem.summary import counted
from assortium.report.findings import difference
from assortium.report.page import forecast
from assortium.report.page.blocks import Bar, Bars, Block, Entry, Text, grid
from assortium.report.page.wording import RANGE_NOTE, Wording, joined, percent, sentence
from assortium.results.analysis import Rule
from assortium.results.certificate import is_proved

_COMPLETE = "No other assortment beats one of these, unless it is padded with an unsold product."


def current(words: Wording) -> Iterator[Block]:
    if (compared := words.analysis.current) is None or compared.gain is None:
        return
    now, gain = compared.current, compared.gain
    before, after = words.of(now) or 0.0, words.of(compared.best) or 0.0
    if words.is_tie(gain):
        yield Text(f"The current assortment {words.verb} as much, so a change gains nothing.")
    else:
        verb = "gains" if gain > 0 else "loses"
        change = f"to this assortment {verb} {words.change_in_full(abs(gain), before)}."
        lead = f"Changing {change}"
        if gain > 0 and words.analysis.command == "solve":
            lead += f" It was chosen for {words.customers}, so others may give a smaller gain."
        if expected := compared.best.forecast:
            lead = f"{forecast.gain(words, expected)} Under the fitted model, changing {change}"
        yield Text(lead)
    if not compared.obeys_limits:
        unequal = "The recommendation has to keep to them, so this is not like for like."
        yield Text(unequal, "The current assortment breaks the rules given.", "warning")
    bars = [
        Bar("Current", before, words.value(before), tone="other"),
        Bar("Recommended", after, words.value(after)),
    ]
    under = "Under the fitted model." * (compared.best.forecast is not None)
    yield Bars(words.measure.capitalize(), bars, under)
    shares = {product.name: product.share for product in words.analysis.products}
    lines = [
        [
            words.name(name),
            action,
            *(percent(each[name]) if name in each else "–" for each in (now.shares, shares)),
        ]
        for action, names in (
            ("Add", difference(shares, now.assortment)),
            ("Drop", compared.drop),
            ("Keep", difference(now.assortment, compared.drop)),
        )
        for name in names
    ]
    if lines:
        headings = ["Product", "Action", "Share now", "Share after"]
        yield grid("What changes", headings, lines, "Shares are of all customers.", [1])


def alternatives(words: Wording) -> Iterator[Block]:
    ranked, answer = words.analysis.alternatives, words.analysis.answer
    if len(ranked) < 2 or answer is None:
        return
    best, top = ranked[0].assortment, words.of(ranked[0]) or 0.0
    behind = [top - (words.of(each) or 0.0) for each in ranked]
    if ties := sum(map(words.is_tie, behind[1:])):
        lead = (
            f"{counted(ties, 'other assortment')} here {'do' if ties > 1 else 'does'} just as well."
        )
    else:
        lead = f"The runner-up is behind by {words.change_in_full(behind[1], top)}."
    if len(ranked) > 2 and not words.is_tie(behind[-1]):
        lead += f" All {len(ranked):,} are within {words.change_in_full(behind[-1], top)}."
    always = [name for name in best if all(name in each.assortment for each in ranked)]
    if len(always) > 5:
        lead += f" {len(always):,} of the recommended products are in every one."
    elif best:
        lead += (
            f" Every one has {words.names(always)}." if always else " No product is in them all."
        )
    folds = words.analysis.folds
    if folds and behind[-1] < folds.standard_error:
        lead += " They differ by less than one standard error, so other grounds may decide."
    yield Text(lead)
    if not (proved := is_proved(answer)):
        yield Text("Better ones may be missing.", "These are only the best found.", "warning")
    changes = [
        words.swap(difference(each.assortment, best), difference(best, each.assortment))
        for each in ranked[1:]
    ]
    if not words.is_tie(behind[-1]):
        yield _distances(words, behind, top)
    lines = [
        [
            str(rank),
            words.value(words.of(each)),
            words.change(gap) if rank > 1 else "",
            change,
        ]
        for rank, (each, gap, change) in enumerate(
            zip(ranked, behind, ["The recommendation", *changes], strict=True), start=1
        )
    ]
    headings = ["Rank", words.heading, "Behind", "What differs from the best"]
    proof = _COMPLETE * proved
    yield grid(f"The {len(ranked):,} best assortments", headings, lines, proof, [3])


def _distances(words: Wording, behind: list[float], top: float) -> Bars:
    """Beside a yardstick, without which the slightest difference would fill the chart."""
    bars = [
        Bar(f"Rank {rank}", gap, words.change(gap), tone="other")
        for rank, gap in enumerate(behind[1:], start=2)
    ]
    folds = words.analysis.folds
    label, size = (
        ("Standard error", folds.standard_error) if folds else ("1% of the best", top / 100)
    )
    yardstick = Bar(label, abs(size), words.change(abs(size)), tone="behind")
    caption = "The first bar is there for scale."
    return Bars(
        f"{words.measure.capitalize()} given up against the best", [yardstick, *bars], caption
    )


def forced(words: Wording) -> Iterator[Block]:
    if not (cases := words.analysis.forced):
        return
    total, bars, lines = words.of(words.analysis.answer), [], []
    for name, found in cases.items():
        cost = words.what_if(found, as_cost=True)
        change = words.changes(found, sentence(words.relabelled(found.message)))
        lines.append([words.name(name), cost, words.value(found.value), change])
        if found.value is not None:
            text = f"{words.value(found.value)} ({words.change(found.change, signed=True)})"
            bars.append(Bar(words.name(name), found.value, text, tone="other"))
    (name, found), *others = cases.items()
    if not others and found.proved and found.change is not None:
        price = (
            "nothing" if words.is_tie(found.change) else words.change_in_full(-found.change, total)
        )
        yield Text(f"Insisting on {words.called(name)} costs {price}.")
    if bars:
        ours = Bar("Recommended", total or 0.0, words.value(total))
        yield Bars(f"{words.measure.capitalize()} with the product forced in", [ours, *bars])
    caption = "One product at a time, under the same rules. "
    caption += RANGE_NOTE * any(each.change_range and not each.proved for each in cases.values())
    headings = ["With", "Cost", words.heading, "Change"]
    yield grid("The best assortment that has the product", headings, lines, caption, [3])


def rules(words: Wording) -> Iterator[Block]:
    if not (listed := words.analysis.rules):
        return
    names = [
        words.relabelled(re.sub(r"^limit \d+ \((.*)\)$", r"\1", rule.label)) for rule in listed
    ]
    if where := where_judged(words.analysis):
        yield Text(where)
    binding = [f"“{name}”" for name, rule in zip(names, listed, strict=True) if rule.binds]
    if binding:
        yield Text(f"Easing {' or '.join(binding)} would raise {words.heading.lower()}.")
    elif all(rule.binds is False for rule in listed):
        yield Text(f"Easing any one rule would not raise {words.heading.lower()}.")
    pairs = zip(names, listed, strict=True)
    if tight := [f"“{name}”" for name, rule in pairs if rule.at_limit and rule.binds is None]:
        yield Text(f"The assortment is at the limit of {joined(tight)}, which may hold it back.")
    lines: list[list[Entry]] = [
        [name, f"{rule.used:,.10g}", _verdict(rule)]
        for name, rule in zip(names, listed, strict=True)
    ]
    headings, caption = ["Rule", "Used", "Binds?"], ""
    if priced := [rule.eased for rule in listed if rule.eased]:
        headings.append("Gain if eased")
        caption = "A rule binds if the best assortment improves when that rule alone is eased. "
        caption += RANGE_NOTE * any(each.change_range and not each.proved for each in priced)
        for line, rule in zip(lines, listed, strict=True):
            gain = words.what_if(rule.eased, as_cost=False) if rule.eased else "–"
            text, note = (gain, "") if isinstance(gain, str) else gain
            easing = "without the rule" if rule.easing == REMOVED else f"with {rule.easing}"
            line.append((text, ", ".join(filter(None, [note, easing])) if rule.eased else ""))
    yield grid("Each rule", headings, lines, caption, [2])


def _verdict(rule: Rule) -> str:
    if rule.binds is None:
        return "At its limit" if rule.at_limit else "Not known"
    return "Yes" if rule.binds else "No"
