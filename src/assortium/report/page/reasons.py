"""The sections on why these products, and who buys them."""

from collections.abc import Iterator

from assortium.report.page.blocks import Bar, Bars, Block, Entry, Text, grid
from assortium.report.page.wording import RANGE_NOTE, Wording, inert, percent
from assortium.results.analysis import Product

MOST_SWITCHES = 3
MOST_SEGMENTS = 8  # side by side
FEW_CUSTOMERS = 30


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
                words.changes(found, "No assortment without it meets the rules"),
            ]
            for name, found in replaced
        ]
        caption = "Other products may take its place, under the same rules. "
        caption += RANGE_NOTE * any(
            found.change_range and not found.proved for _, found in replaced
        )
        yield grid("The best without each", ["Without", "Lost", "Change"], lines, caption, [2])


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
    if losses[most] < 0 or words.is_tie(losses[most]):
        return "Dropping any one of them would lose nothing."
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
