"""Each table of an analysis, defined once, for any medium to show."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from assortium.analysis.sizes import where_judged
from assortium.results.analysis import Analysis, WhatIf
from assortium.results.certificate import is_proved
from assortium.results.result import Result

# An amount is revenue per customer, a share is a fraction shown in percent, and a number is as the
# user gave it. A cell of names holds a list of products.
Form = Literal["text", "names", "amount", "share", "count", "number", "flag"]
Value = str | float | bool | list[str] | None
NO_PURCHASE = "(no purchase)"
FORECAST_SCOPE = (
    "A proof or bound covers the fitted model only, and another assortment may do better in the "
    "market. The forecast allows for error in the fit and for having picked the best. It does not "
    "allow for the wrong type of model, for data that misrepresents the market, or for a market "
    "that changes."
)


class Field(NamedTuple):
    key: str  # a DataFrame's label
    heading: str
    form: Form = "text"


@dataclass(frozen=True)
class DataTable:
    key: str
    title: str  # short enough to name a worksheet
    columns: list[Field]
    rows: list[list[Value]]
    note: str = ""

    def texts(self, most: int) -> list[list[str]]:
        """The first rows, as text."""
        forms = [column.form for column in self.columns]
        return [list(map(shown, row, forms)) for row in self.rows[:most]]

    def note_for(self, most: int) -> str:
        """The note to go under those rows."""
        cut = f"The first {most:,} of {len(self.rows):,} rows." if len(self.rows) > most else ""
        return f"{cut} {self.note}".strip()


def shown(value: Value, form: Form) -> str:
    """A cell as text."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, list):
        return ", ".join(value)
    if form == "flag":
        return "yes" if value else "no"
    if form == "amount":
        return f"{value + 0.0:,.4f}" if value == 0 or abs(value) >= 0.01 else f"{value:.3g}"
    return format(value + 0.0, {"share": ".2%", "count": ",.0f"}.get(form, ",.10g"))


def tables_of(analysis: Analysis) -> dict[str, DataTable]:
    """The tables that have any rows, by key, in the order in which to read them."""
    makers = (
        _forecast, _evaluation, _summary, _products, _sweep, _current, _alternatives, _why,
        _switches, _forced, _segments, _rules, _folds, _market_shares, _levels, _notes,
    )  # fmt: skip
    return {table.key: table for make in makers for table in make(analysis) if table.rows}


_PRODUCT, _PRODUCTS = Field("product", "Product"), Field("assortment", "Products", "names")
_REVENUE, _REACH = Field("revenue", "Revenue", "amount"), Field("reach", "Reach", "share")
_STATUS, _CUSTOMERS = Field("status", "Status"), Field("customers", "Customers", "count")
_CHANGES = [Field("add", "Add", "names"), Field("drop", "Drop", "names")]
_SIZE = Field("size", "Size", "count")
_CHOSEN = Field("chosen", "Folds that choose it", "share")


def _measure(analysis: Analysis, key: str, heading: str) -> Field:
    """A column in the objective's unit."""
    return Field(key, heading, "share" if analysis.objective == "reach" else "amount")


def _named(first: Sequence[Field], names: Iterable[str], form: Form) -> list[Field]:
    """`first`, then a column for each of the user's names, with no key there twice."""
    columns, taken = list(first), {column.key for column in first}
    for name in names:
        key = name
        while key in taken:
            key += "_"
        taken.add(key)
        columns.append(Field(key, name, form))
    return columns


def _standing(found: WhatIf, analysis: Analysis, sign: int = -1) -> str:
    """Whether a cost is proved. It is the change times `sign`, and cannot be below 0."""
    if found.change_range is None:
        return found.message
    if found.proved:
        return "proved"
    form = _measure(analysis, "", "").form
    low, high = sorted(max(0.0, sign * end) for end in found.change_range)
    return f"not proved: {shown(low, form)} to {shown(high, form)}"


def _cost(found: WhatIf) -> float | None:
    return None if found.change is None else 0.0 - found.change


def _forecast(analysis: Analysis) -> Iterator[DataTable]:
    best = "the best" if analysis.command == "evaluate" else "recommended"
    cases = [
        ("this one", analysis.forecast, analysis.evaluation),
        (best, analysis.answer and analysis.answer.forecast, analysis.answer),
        *((f"size {size}", each.forecast, each) for size, each in analysis.sweep.items()),
    ]
    headings = {"forecast": "Forecast", "low": "95% from", "high": "95% to", "model": "The model's"}
    columns = [Field("which", "Assortment"), *(_measure(analysis, *e) for e in headings.items())]
    if compared := any(found and found.gain is not None for _, found, _ in cases):
        gains = {"gain": "Gain", "gain_low": "Gain from", "gain_high": "Gain to"}
        columns += [_measure(analysis, *each) for each in gains.items()]
        columns.append(Field("chance_of_gain", "Chance of a gain", "share"))
    rows: list[list[Value]] = []
    for which, found, modelled in cases:
        if found:
            value, ends = found.of(analysis.objective)
            gain = [found.gain, *(found.gain_interval or (None, None)), found.chance_of_gain]
            own = getattr(modelled, analysis.objective)
            rows.append([which, value, *ends, own, *gain * compared])
    what = "Reach" if analysis.objective == "reach" else "Revenue per customer"
    yield DataTable("forecast", "Forecast", columns, rows, f"{what}. {FORECAST_SCOPE}")


def _evaluation(analysis: Analysis) -> Iterator[DataTable]:
    if given := analysis.evaluation:
        row: list[Value] = [len(given.assortment), given.revenue, given.reach]
        yield DataTable("evaluation", "This assortment", [_SIZE, _REVENUE, _REACH], [row])


def _summary(analysis: Analysis) -> Iterator[DataTable]:
    if (answer := analysis.answer) is None:
        return
    cells: list[tuple[Field, Value]] = [
        (_STATUS, answer.status),
        (Field("objective", "Objective"), answer.objective),
        (_SIZE, len(answer.assortment)),
        (_REVENUE, answer.revenue),
        (_REACH, answer.reach),
    ]
    if answer.frequency is not None:
        cells.append((Field("frequency", "Frequency", "number"), round(answer.frequency, 6)))
    bound = answer.bound if isinstance(answer, Result) else answer.upper_bound
    if not isinstance(answer, Result) and answer.approach != "exact":
        low, high = getattr(answer, f"{answer.objective}_interval") or (None, None)
        cells += [
            (_measure(analysis, "low", "At least"), low),
            (_measure(analysis, "high", "At most"), high),
            (Field("confidence", "Confidence", "share"), answer.confidence),
        ]
    cells += [
        (_measure(analysis, "bound", "Bound"), bound),
        (Field("gap", "Gap", "share"), answer.gap),
        (Field("seconds", "Seconds", "number"), round(answer.seconds, 3)),
    ]
    title = "The best" if analysis.command == "evaluate" else "Summary"
    columns, row = [column for column, _ in cells], [value for _, value in cells]
    yield DataTable("summary", title, columns, [row], answer.message)


def _products(analysis: Analysis) -> Iterator[DataTable]:
    figures = [Field("share", "Share", "share"), _REVENUE]
    attributes = _named([_PRODUCT, *figures], analysis.attributes, "text")[3:]
    rows: list[list[Value]] = [
        [each.name, *analysis.levels.get(each.name, {}).values(), each.share, each.revenue]
        for each in analysis.products
    ]
    note = "Revenue is per customer of the whole market, net of any fixed cost."
    yield DataTable("products", "Products", [_PRODUCT, *attributes, *figures], rows, note)


def _sweep(analysis: Analysis) -> Iterator[DataTable]:
    size = Field("size", "Size" if analysis.exact_sizes else "Size, at most", "count")
    proof = [_STATUS, _measure(analysis, "bound", "Bound"), Field("gap", "Gap", "share")]
    rows: list[list[Value]] = [
        [limit, each.revenue, each.reach, each.status, each.bound, each.gap, each.assortment]
        for limit, each in analysis.sweep.items()
    ]
    yield DataTable("sweep", "Sizes", [size, _REVENUE, _REACH, *proof, _PRODUCTS], rows)


def _current(analysis: Analysis) -> Iterator[DataTable]:
    if (compared := analysis.current) is None or compared.gain is None:
        return
    now, best = compared.current, compared.best
    found = "best" if best.status == "optimal" else "best found"
    notes = ["The current assortment breaks the limits given."] * (not compared.obeys_limits)
    notes += ["These are the fitted model's own figures."] * (best.forecast is not None)
    gain = _measure(analysis, "gain", "Gain")
    yield DataTable(
        "current",
        "Against the current one",
        [Field("which", "Assortment"), _REVENUE, _REACH, gain, *_CHANGES],
        [
            ["current", now.revenue, now.reach, None, [], []],
            [found, best.revenue, best.reach, compared.gain, compared.add, compared.drop],
        ],
        " ".join(notes),
    )


def _alternatives(analysis: Analysis) -> Iterator[DataTable]:
    if not (ranked := analysis.alternatives) or analysis.answer is None:
        return
    best, top = ranked[0].assortment, getattr(ranked[0], analysis.objective)
    proved = is_proved(analysis.answer)
    rows: list[list[Value]] = [
        [
            rank,
            each.revenue,
            each.reach,
            top - getattr(each, analysis.objective),
            difference(each.assortment, best),
            difference(best, each.assortment),
            each.assortment,
        ]
        for rank, each in enumerate(ranked, start=1)
    ]
    figures = [_REVENUE, _REACH, _measure(analysis, "behind", "Behind the best")]
    columns = [Field("rank", "Rank", "count"), *figures, *_CHANGES, _PRODUCTS]
    note = "No other assortment does better than these." if proved else "These are not proved best."
    yield DataTable("alternatives", "Alternatives", columns, rows, note)


def difference(names: Iterable[str], others: Iterable[str]) -> list[str]:
    """The names that are not among `others`, in their order."""
    known = set(others)
    return [name for name in names if name not in known]


def _why(analysis: Analysis) -> Iterator[DataTable]:
    explained = [each for each in analysis.products if each.loss is not None]
    alone = Field("alone", "Alone", "share")
    columns = [_PRODUCT, alone, _measure(analysis, "loss_if_dropped", "Loss if dropped")]
    rows: list[list[Value]] = [[each.name, each.alone, each.loss] for each in explained]
    note = "Alone: who would buy it if it were the only product. Dropped: nothing takes its place."
    if any(each.without for each in explained):
        columns += [_measure(analysis, "loss_if_replaced", "Loss if replaced"), _STATUS, *_CHANGES]
        note += " Replaced: the best assortment without it, under the same rules."
        for row, each in zip(rows, explained, strict=True):
            found = each.without or WhatIf("not_solved", message="not solved")
            row += [_cost(found), _standing(found, analysis), found.add, found.drop]
    yield DataTable("why", "Why these products", columns, rows, note)


def _switches(analysis: Analysis) -> Iterator[DataTable]:
    rows: list[list[Value]] = [
        [each.name, name, share]
        for each in analysis.products
        for name, share in [*each.switches.items(), (NO_PURCHASE, each.leaving)]
        if share
    ]
    columns = [_PRODUCT, Field("to", "Its buyers take"), Field("share", "Share of them", "share")]
    note = "If the product is dropped, and nothing takes its place."
    yield DataTable("switches", "Where buyers would go", columns, rows, note)


def _forced(analysis: Analysis) -> Iterator[DataTable]:
    rows: list[list[Value]] = [
        [name, _cost(found), _standing(found, analysis), found.add, found.drop]
        for name, found in analysis.forced.items()
    ]
    columns = [_PRODUCT, _measure(analysis, "cost", "Cost"), _STATUS, *_CHANGES]
    note = "The best assortment that has the product, under the same rules."
    yield DataTable("forced", "Forcing a product in", columns, rows, note)


def _segments(analysis: Analysis) -> Iterator[DataTable]:
    if not (segments := analysis.segments):
        return
    name, weight = Field("segment", analysis.segment_column), Field("weight", "Market", "share")
    yield DataTable(
        "segments",
        "Segments",
        [name, _CUSTOMERS, weight, _REVENUE, _REACH],
        [[each.name, each.customers, each.weight, each.revenue, each.reach] for each in segments],
        "Revenue and reach are per customer of the segment.",
    )
    yield DataTable(
        "segment_shares",
        "Shares by segment",
        _named([_PRODUCT], (each.name for each in segments), "share"),
        [
            [product.name, *(each.shares.get(product.name) for each in segments)]
            for product in analysis.products
        ],
    )


def _rules(analysis: Analysis) -> Iterator[DataTable]:
    columns = [
        Field("rule", "Rule"),
        Field("used", "Used", "number"),
        Field("at_limit", "At its limit", "flag"),
    ]
    rows: list[list[Value]] = [[rule.label, rule.used, rule.at_limit] for rule in analysis.rules]
    note = ""
    if any(rule.eased for rule in analysis.rules):
        cost, binds = _measure(analysis, "cost", "Cost"), Field("binds", "Binds", "flag")
        columns += [binds, cost, Field("easing", "Against"), _STATUS]
        note = "A rule's cost is what the best assortment gains when that rule alone is eased."
        for row, rule in zip(rows, analysis.rules, strict=True):
            found = rule.eased
            row += (
                [rule.binds, found.change, rule.easing, _standing(found, analysis, 1)]
                if found
                else [None] * 4
            )
    yield DataTable("rules", "Rules", columns, rows, f"{where_judged(analysis)} {note}".strip())


def _folds(analysis: Analysis) -> Iterator[DataTable]:
    if (found := analysis.folds) is None:
        return
    figures = {
        "in_sample": ("These customers", found.in_sample),
        "expected": ("New customers", found.expected),
        "standard_error": ("Standard error", found.standard_error),
        "low": ("95% from", found.interval[0]),
        "high": ("95% to", found.interval[1]),
    }
    yield DataTable(
        "validation",
        "On new customers",
        [_measure(analysis, key, heading) for key, (heading, _) in figures.items()],
        [[value for _, value in figures.values()]],
        f"The {analysis.objective} of each of {len(found.folds):,} folds' best assortments, among "
        "the customers held out from it." + " Not every fold is proved." * (not found.proved),
    )
    scores = [
        _measure(analysis, "training", "Training"),
        _measure(analysis, "held_out", "Held out"),
    ]
    yield DataTable(
        "folds",
        "Folds",
        [Field("fold", "Fold", "count"), _CUSTOMERS, *scores, _STATUS, _PRODUCTS],
        [
            [number, each.customers, each.training, each.held_out, each.status, each.assortment]
            for number, each in enumerate(found.folds, start=1)
        ],
    )
    offered = {each.name for each in analysis.products}
    yield DataTable(
        "fold_products",
        "Products across folds",
        [_PRODUCT, _CHOSEN, Field("in_answer", "In the answer", "flag")],
        [[name, share, name in offered] for name, share in found.products.items()],
    )
    yield DataTable(
        "fold_levels",
        "Levels across folds",
        [Field("attribute", "Attribute"), Field("level", "Level"), _CHOSEN],
        [
            [key, level, share]
            for key, each in found.levels.items()
            for level, share in each.items()
        ],
        "A fold chooses a level if any of its products has it.",
    )


def _market_shares(analysis: Analysis) -> Iterator[DataTable]:
    values = [_measure(analysis, "kept", "This assortment"), _measure(analysis, "best", "The best")]
    columns = [Field("market_share", "Market share", "share"), *values, _STATUS, _PRODUCTS]
    rows: list[list[Value]] = [
        [
            each.market_share,
            each.kept,
            getattr(each.best, analysis.objective),
            each.best.status,
            each.best.assortment,
        ]
        for each in analysis.market_shares
    ]
    yield DataTable("market_shares", "Other market shares", columns, rows)


def _levels(analysis: Analysis) -> Iterator[DataTable]:
    rows: list[list[Value]] = [[name, *each.values()] for name, each in analysis.levels.items()]
    columns = _named([_PRODUCT], analysis.attributes, "text")
    yield DataTable("levels", "Attributes", columns, rows, "Of every product that a table names.")


def _notes(analysis: Analysis) -> Iterator[DataTable]:
    rows: list[list[Value]] = [["Input", analysis.market.summary]] if analysis.market else []
    rows += [["Note", note] for note in analysis.notes]
    if repeat := analysis.repeat:
        rows += [["To repeat it", repeat.text], ["Assortium", repeat.version]]
    yield DataTable("run", "The run", [Field("item", "Item"), Field("text", "Text")], rows)
