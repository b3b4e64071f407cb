"""Names and numbers as the page writes them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from string import ascii_uppercase

from assortium.analysis.sizes import TIE
from assortium.problem.summary import counted
from assortium.report.page.blocks import Entry, Grid, elided, grid
from assortium.results.analysis import Analysis, WhatIf

LONGEST_NAME = 18  # ems, where a name is only mentioned
RANGE_NOTE = "Where a search was not finished, the small print gives the range of the true figure."
_ABSENT = re.compile(r"(no|none|not|without)([\W_].*)?", re.IGNORECASE)


def percent(share: float, digits: int = 1) -> str:
    """Never rounded to none or all."""
    least = 10.0**-digits
    if TIE < share < least / 200:
        return f"<{least:g}%"
    if TIE < 1 - share < least / 200:
        return f">{100 - least:g}%"
    return f"{decimal(100 * share, digits)}%"


def decimal(value: float, digits: int) -> str:
    return f"{round(value, digits) + 0.0:,.{digits}f}".replace("-", "−")


def joined(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].rstrip('.')}." if text else ""


def inert(text: str) -> str:
    """A user's text, unable to disturb the line around it, even if it runs from right to left."""
    text = re.sub(r"[\x00-\x1f\x7f\u202a-\u202e\u2066-\u2069]", " ", text)
    backwards = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)
    return f"\u2068{text}\u2069" if backwards else text


def _letters(number: int) -> str:
    """A, B, ..., Z, AA, AB and so on, from 0."""
    before, last = divmod(number, len(ascii_uppercase))
    return (_letters(before - 1) if before else "") + ascii_uppercase[last]


class Wording:
    """The words of one page. A design's product gets the next letter when it is first named."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, market = analysis, analysis.market
        self.is_reach = analysis.objective == "reach" or bool(market and market.unit_revenues)
        self.heading = "Reach" if self.is_reach else "Revenue"
        self.measure = "reach" if self.is_reach else "revenue per customer"
        self.verb = "reaches" if self.is_reach else "earns"
        self.letters: dict[str, str] = {}
        answers = [analysis.answer, *analysis.sweep.values()]
        self.scale = max(abs(self.of(answer) or 0.0) for answer in answers) or 1.0
        self.digits = 0 if self.scale >= 1e4 else max(2, 2 - math.floor(math.log10(self.scale)))
        for product in analysis.products:
            self.name(product.name)

    def of(self, found: object) -> float | None:
        """The objective of anything that has a revenue and a reach."""
        return getattr(found, self.analysis.objective, None)

    def value(self, value: float | None) -> str:
        if value is None:
            return "–"
        return percent(value) if self.is_reach else decimal(value, self.digits)

    def outcome(self, value: float | None) -> str:
        """With its unit, to follow `verb`."""
        return f"{self.value(value)} {'of customers' if self.is_reach else 'per customer'}"

    def is_tie(self, change: float) -> bool:
        return abs(change) <= TIE * self.scale

    def change(self, change: float | None, signed: bool = False) -> str:
        """A difference, with more digits if it would otherwise read as none."""
        if change is None:
            return "–"
        size, digits = (100 * change, 1) if self.is_reach else (change, self.digits)
        if self.is_tie(change):
            size = 0.0
        elif abs(size) < 10.0**-digits:
            digits = -math.floor(math.log10(abs(size)))
        return "+" * (signed and size > 0) + decimal(size, digits) + " points" * self.is_reach

    def change_in_full(self, change: float, base: float | None) -> str:
        """For a sentence. Revenue is also given as a share of `base`."""
        if self.is_reach:
            return f"{self.change(change)} of reach"
        share = f" ({percent(change / base)})" if base and base > 0 else ""
        return f"{self.change(change)} per customer{share}"

    def what_if(self, found: WhatIf | None, as_cost: bool) -> Entry:
        """What a changed question costs or gains, and how sure that is."""
        if found is None or found.change is None:
            return "impossible" if found and found.status == "infeasible" else "not known"
        sign = -1 if as_cost else 1
        text = self.change(sign * found.change)
        if found.proved:
            return text
        ends = sorted(sign * end for end in found.change_range or () if math.isfinite(end))
        return text, " to ".join(map(self.change, ends)) if len(ends) == 2 else "not proved"

    def option(self, name: str, value: str = "") -> str:
        """As the reader would type it, in the language of this run."""
        if self.analysis.repeat and self.analysis.repeat.language == "python":
            return f"{name}={value or True}"
        return f"--{name} {value}".rstrip()

    def name(self, product: str) -> str:
        if product not in self.analysis.levels:
            return inert(product)
        return self.letters.setdefault(product, _letters(len(self.letters)))

    def called(self, product: str) -> str:
        """For a sentence, in which a name could be taken for two, or for a figure."""
        name = self.name(product)
        if product in self.analysis.levels:
            return f"product {name}"
        return f"“{name}”" if re.search(r"[,;]| and |^[\d.]+$", name) else name

    def names(self, products: Iterable[str]) -> str:
        if not self.analysis.levels:
            return joined(list(map(self.called, products)))
        return joined(sorted(map(self.name, products), key=lambda name: (len(name), name)))

    def brief(self, product: str) -> str:
        """A recommended product, shortened unless it could then be taken for another."""
        short = elided(product, LONGEST_NAME)
        alike = [
            each for each in self.analysis.products if elided(each.name, LONGEST_NAME) == short
        ]
        return self.names([product if product in self.analysis.levels or len(alike) > 1 else short])

    def relabelled(self, text: str) -> str:
        """A message of the library's, with letters for the products of a design."""
        for product in sorted(self.analysis.levels, key=len, reverse=True):
            if "+" in product and product in text:
                text = text.replace(product, self.called(product))
        return inert(text)

    def swap(self, add: Sequence[str], drop: Sequence[str]) -> Entry:
        """How to get one assortment from another. The small print compares a design's levels."""
        new, old = self.names(add), self.names(drop)
        if not (add and drop):
            return f"Add {new}" if add else f"Drop {old}" if drop else "No change"
        nearest = (self._nearest(product, drop) for product in sorted(add, key=self.name))
        return f"Replace {old} with {new}", " ".join(filter(None, nearest))

    def changes(self, found: WhatIf, if_impossible: str) -> Entry:
        if found.status == "infeasible":
            return if_impossible
        if found.value is None:
            return sentence(self.relabelled(found.message))
        return self.swap(found.add, found.drop)

    def _nearest(self, product: str, others: Sequence[str]) -> str:
        if not (levels := self.analysis.levels):
            return ""
        differences = {
            other: [key for key, level in levels[product].items() if levels[other][key] != level]
            for other in others
        }
        other = min(others, key=lambda name: len(differences[name]))
        if len(differences[other]) > 3:
            return ""
        changed = [self.level(key, levels[product][key]) for key in differences[other]]
        return f"{self.name(product)} is {self.name(other)} with {joined(changed)}."

    def level(self, attribute: str, level: str) -> str:
        """With its attribute, unless its own name holds that."""
        return inert(level if attribute.lower() in level.lower() else f"{attribute} {level}")

    def attribute_table(self, title: str, products: Sequence[str], caption: str = "") -> Grid:
        attributes, levels = self.analysis.attributes, self.analysis.levels
        lines = [
            [self.name(product), *(inert(levels[product][key]) for key in attributes)]
            for product in products
        ]
        absent = filter(_ABSENT.fullmatch, (text for line in lines for text in line[1:]))
        first = "Letter" if "product" in map(str.lower, attributes) else "Product"
        headings = [first, *map(inert, attributes)]
        return grid(title, headings, lines, caption, range(1, len(headings)), absent)

    @property
    def customers(self) -> str:
        market = self.analysis.market
        if market is None or market.customers == 1:
            return "the customers given"
        if market.customers is None:
            return "the model's customers"
        return f"these {counted(market.customers, 'customer')}"
