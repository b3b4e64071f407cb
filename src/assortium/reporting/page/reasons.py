"""The sections on why this assortment, and what any other would cost."""

import re
from collections.abc import Iterator

from assortium.analysis.findings import Product, Rule, WhatIf
from assortium.analysis.tables import difference
from assortium.problem.summary import counted
from assortium.reporting.page.blocks import Bar, Bars, Block, Entry, Text, grid
from assortium.reporting.page.wording import Wording, inert, joined, percent, sentence

MOST_SWITCHES = 3
MOST_SEGMENTS = 8  # side by side
FEW_CUSTOMERS = 30
_RANGE = "Where a search was not finished, the small print gives the range of the true figure."


def current(words: Wording) -> Iterator[Block]:
    if (compared := words.analysis.current) is None or compared.gain is None:
        return
    now, gain = compared.current, compared.gain
    before, after = words.of(now) or 0.0, words.of(compared.best) or 0.0
    if words.is_tie(gain):
        yield Text(f"The current assortment {words.verb} as much, so a change gains nothing.")
    else:
        verb = "gains" if gain > 0 else "loses"
        lead = f"Changing to this assortment {verb} {words.change_in_full(abs(gain), before)}."
        if gain > 0 and words.analysis.command == "solve":
            lead += f" It was chosen for {words.customers}, so others may give a smaller gain."
        yield Text(lead)
    if not compared.obeys_limits:
        unequal = "The recommendation has to keep to them, so this is not like for like."
        yield Text(unequal, "The current assortment breaks the rules given.", "warning")
    bars = [
        Bar("Current", before, words.value(before), tone="other"),
        Bar("Recommended", after, words.value(after)),
    ]
    yield Bars(words.measure.capitalize(), bars)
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


def why(words: Wording) -> Iterator[Block]:
    if not (products := words.analysis.products):
        return
    losses = {each.name: each.loss for each in products if each.loss is not None}
    if len(losses) > 1:
        yield Text(_most_and_least(words, losses))
    if len(products) > 1:
        yield _contributions(words, products, bool(losses))
    yield _each_product(words, products, bool(losses))
    if replaced := [(each.name, each.without) for each in products if each.without]:
        lines = [
            [
                words.name(name),
                words.what_if(found, as_cost=True),
                _outcome(words, found, "No assortment without it meets the rules"),
            ]
            for name, found in replaced
        ]
        caption = "Other products may take its place, under the same rules. "
        caption += _RANGE * any(found.change_range and not found.proved for _, found in replaced)
        yield grid("The best without each", ["Without", "Lost", "Change"], lines, caption, [2])


def _outcome(words: Wording, found: WhatIf, if_impossible: str) -> Entry:
    if found.status == "infeasible":
        return if_impossible
    if found.value is None:
        return sentence(words.relabelled(found.message))
    return words.swap(found.add, found.drop)


def _each_product(words: Wording, products: list[Product], explained: bool) -> Block:
    columns: dict[str, list[Entry]] = {"Product": [words.name(each.name) for each in products]}
    shares: list[Entry] = [percent(each.share) for each in products]
    losses: list[Entry] = [words.change(each.loss) for each in products]
    if not words.is_reach:
        columns |= {"Share": shares, "Revenue": [words.value(each.revenue) for each in products]}
        columns |= {"Lost if dropped": losses} if explained else {}
        caption = "Shares are of all customers, and amounts are per customer of the whole market."
    else:
        alone: list[Entry] = [words.value(each.alone) for each in products]
        columns |= {"Reach by itself": alone, "Lost if dropped": losses} if explained else {}
        columns["Share"] = shares
        caption = "Shares are of all customers, each counted once."
        if words.analysis.market and words.analysis.market.choice == "first":
            caption += (
                " One who likes several products equally counts as a buyer of the first in the "
                "input, so on like-or-not data, go by the other figures."
            )
    if explained:
        columns["Its buyers then take"] = [_switches(words, each) for each in products]
    lines = zip(*columns.values(), strict=True)
    return grid("Each product", list(columns), lines, caption, [-1] * explained)


def _most_and_least(words: Wording, losses: dict[str, float]) -> str:
    most, least = max(losses, key=losses.__getitem__), min(losses, key=losses.__getitem__)
    total = words.of(words.analysis.answer)
    largest = words.change_in_full(losses[most], total)
    if words.is_tie(losses[most] - losses[least]):
        return f"Dropping any one of them loses {largest}."
    if words.is_tie(losses[least]):
        smallest = "loses nothing"
    elif losses[least] < 0:
        smallest = f"would gain {words.change_in_full(-losses[least], total)}"
    else:
        smallest = f"loses the least, {words.change_in_full(losses[least], total)}"
    return (
        f"Dropping {words.called(most)} loses the most, {largest}. "
        f"Dropping {words.called(least)} {smallest}."
    )


def _contributions(words: Wording, products: list[Product], explained: bool) -> Bars:
    if not explained:
        brings = {each.name: each.share if words.is_reach else each.revenue for each in products}
        bars = [Bar(words.name(name), value, words.value(value)) for name, value in brings.items()]
        return Bars(f"{words.measure.capitalize()}, by product", bars)
    bars = []
    for each in products:
        if each.loss is not None:
            whole = each.alone if words.is_reach else each.revenue
            text = f"{words.change(each.loss)} of {words.value(whole)}"
            if each.loss < 0 and not words.is_tie(each.loss):
                text = f"a gain of {words.change(-each.loss)}"
            bars.append(Bar(words.name(each.name), each.loss, text, whole))
    if words.is_reach:
        caption = "The difference is the customers whom another of the products also reaches."
    else:
        caption = "The difference is won back from its buyers who take another of the products."
    return Bars(
        f"What each product {words.verb}, and what is lost without it",
        sorted(bars, key=lambda bar: -bar.value),
        caption,
        [
            ("main", "Lost if dropped"),
            ("behind", "Reach by itself" if words.is_reach else "Revenue per customer"),
        ],
    )


def _switches(words: Wording, product: Product) -> str:
    if product.leaving is None:
        return "–" if product.loss is None else "It has no buyers"
    moves = [(name, share) for name, share in product.switches.items() if share > 0]
    named = moves if len(moves) <= MOST_SWITCHES + 1 else moves[:MOST_SWITCHES]
    parts = [(words.brief(name), share) for name, share in named]
    if rest := moves[len(named) :]:
        parts.append((f"{len(rest)} others", sum(share for _, share in rest)))
    parts.append(("none of ours", product.leaving))
    return ", ".join(f"{name}\xa0({percent(share, 0)})" for name, share in parts if share > 0)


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
    if answer.status != "optimal":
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
    proof = "No assortment outside this list beats one in it." * (answer.status == "optimal")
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
        change = _outcome(words, found, sentence(words.relabelled(found.message)))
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
    caption += _RANGE * any(each.change_range and not each.proved for each in cases.values())
    headings = ["With", "Cost", words.heading, "Change"]
    yield grid("The best assortment that has the product", headings, lines, caption, [3])


def segments(words: Wording) -> Iterator[Block]:
    analysis = words.analysis
    values = {
        each.name: value for each in analysis.segments if (value := words.of(each)) is not None
    }
    if not values or not analysis.products:
        return
    ranked = sorted(values, key=lambda name: -values[name])
    high, low = (
        f"{words.value(values[name])} in “{inert(name)}”" for name in (ranked[0], ranked[-1])
    )
    if len(values) > 1:
        if not words.is_tie(values[ranked[0]] - values[ranked[-1]]):
            yield Text(f"{words.measure.capitalize()} runs from {low} to {high}.")
        bars = [Bar(inert(name), values[name], words.value(values[name])) for name in ranked]
        yield Bars(f"{words.measure.capitalize()}, by {inert(analysis.segment_column)}", bars)
    lines: list[list[Entry]] = [
        [
            inert(each.name),
            (f"{each.customers:,}", "few" * (each.customers < FEW_CUSTOMERS)),
            percent(each.weight),
            *([] if words.is_reach else [words.value(each.revenue)]),
            "–" if each.reach is None else percent(each.reach),
        ]
        for each in analysis.segments
    ]
    headings = ["Segment", "Customers", "Of market"]
    headings += ["Reach"] if words.is_reach else ["Revenue", "Who buy"]
    caption = "The same assortment is offered to all."
    if any(each.customers < FEW_CUSTOMERS for each in analysis.segments):
        caption += f" Figures from fewer than {FEW_CUSTOMERS} customers are rough."
    yield grid("Each segment", headings, lines, caption)
    shown, caption = analysis.segments, "Each product's share of the segment's customers."
    if len(shown) > MOST_SEGMENTS:
        shown = sorted(shown, key=lambda each: -each.weight)[:MOST_SEGMENTS]
        caption += f" Only the {MOST_SEGMENTS} largest segments are shown."
    lines = [
        [words.name(product.name), *(percent(each.shares.get(product.name, 0)) for each in shown)]
        for product in analysis.products
    ]
    yield grid("Who buys what", ["Product", *(inert(each.name) for each in shown)], lines, caption)


def rules(words: Wording) -> Iterator[Block]:
    if not (listed := words.analysis.rules):
        return
    names = [
        words.relabelled(re.sub(r"^limit \d+ \((.*)\)$", r"\1", rule.label)) for rule in listed
    ]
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
        caption += _RANGE * any(each.change_range and not each.proved for each in priced)
        for line, rule in zip(lines, listed, strict=True):
            gain = words.what_if(rule.eased, as_cost=False) if rule.eased else "–"
            text, note = (gain, "") if isinstance(gain, str) else gain
            easing = "without the rule" if rule.easing == "without it" else f"with {rule.easing}"
            line.append((text, ", ".join(filter(None, [note, easing])) if rule.eased else ""))
    yield grid("Each rule", headings, lines, caption, [2])


def _verdict(rule: Rule) -> str:
    if rule.binds is None:
        return "At its limit" if rule.at_limit else "Not known"
    return "Yes" if rule.binds else "No"
