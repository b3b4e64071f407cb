"""Headings that join a stem and a product, as `price.tea`, `tea price` and `price1` do."""

import re
from collections.abc import Container, Iterable, Mapping, Sequence

from assortium.formats.table import InputTable
from assortium.formats.text import column_key

_GAP = r"[\s._:|-]+"
_LABEL = re.compile(r"\d+|[A-F]")  # as in price1 and priceB
_TAIL = re.compile(r"\d+$|[^\W\d_]+$")


def name_key(name: str) -> str:
    """As `column_key`, but a sign is no spacing: -1 is not 1."""
    return "-" * bool(re.match(r"-\d", name)) + column_key(name) or name


def _tail(name: str) -> str:
    """The number or the word that ends a name."""
    return found[0].casefold() if (found := _TAIL.search(name)) else name


def in_order(names: list[str]) -> list[str]:
    """By the numbers or letters that end them, if they all have one."""
    if all(_LABEL.fullmatch(_tail(name).upper()) for name in names):
        return sorted(names, key=lambda name: (len(_tail(name)), _tail(name)))
    return names


def _ends(heading: str, stem: str) -> list[tuple[str, bool]]:
    """What the heading holds after or before the stem, and whether a separator sets that off."""
    pattern = r"[\s_-]*".join(map(re.escape, column_key(stem)))
    forms = (
        (rf"{pattern}{_GAP}(.+)", True),
        (rf"{pattern}\s*[\[(](.+)[\])]", True),
        (rf"(.+?){_GAP}{pattern}", True),
        (rf"{pattern}(.+)", False),
    )
    matches = ((re.fullmatch(form, heading, re.IGNORECASE), clear) for form, clear in forms)
    return [
        (match[1], clear or bool(_LABEL.fullmatch(match[1]))) for match, clear in matches if match
    ]


class Stems:
    """`splits` holds each way to read a free column's heading: stem, name, and whether clearly."""

    def __init__(self, table: InputTable, stems: Sequence[str], used: Container[int]) -> None:
        self.table, self.stems = table, stems
        self.splits = {
            column: [
                (stem, *end)
                for stem in sorted(stems, key=len, reverse=True)
                if column_key(stem) in column_key(heading)
                for end in _ends(heading, stem)
            ]
            for column, heading in enumerate(table.header)
            if column not in used
        }

    def names(self, stem: str | None = None) -> dict[str, str]:
        """By their keys, the names that headings clearly hold: beside any stem, or this one."""
        names: dict[str, str] = {}
        for splits in self.splits.values():
            own, name = next(((own, name) for own, name, clear in splits if clear), ("", ""))
            if name and stem in (None, own) and name_key(name) not in ("total", "all", "sum"):
                names.setdefault(name_key(name), name)
        return names

    def columns(self, names: Container[str]) -> dict[str, dict[str, int]]:
        """For each stem, the column of each of these keys."""
        found: dict[str, dict[str, int]] = {stem: {} for stem in self.stems}
        for column, splits in self.splits.items():
            for stem, name, _ in [split for split in splits if name_key(split[1]) in names][:1]:
                if (earlier := found[stem].setdefault(name_key(name), column)) != column:
                    cause = f"{self.table.header[earlier]!r} is also the {stem} of {name!r}"
                    raise self.table.error(cause, column=column)
        return found

    def as_headed(self, answers: Iterable[str]) -> dict[str, str]:
        """The headings' names for answers that differ by a prefix: `option1` is 1 in `price1`."""
        answers, headed = list(answers), self.names().values()
        tails = {_tail(name): name for name in headed}
        if any(self.columns(set(map(name_key, answers))).values()) or len(tails) < len(headed):
            return {}
        found = {
            name: tails[_tail(name)] for name in answers if _tail(name) in tails and name[0] != "-"
        }
        prefixes = {column_key(name).removesuffix(_tail(name)) for name in found}
        return found if len(prefixes) == 1 else {}

    def unchosen(
        self, chosen: Mapping[str, str], attributes: Sequence[str], available: str | None
    ) -> dict[str, str]:
        """A product that nobody chose shows only in the headings, and must have every attribute."""
        # `price_before_tea` is no price of a product called `before_tea`.
        others = {
            key: name
            for key, name in self.names().items()
            if key not in chosen
            and not any(column_key(word) in chosen for word in re.split(_GAP, name))
        }
        found = self.columns({*others, *chosen})
        own = [found[stem] for stem in attributes if found[stem].keys() & chosen.keys()]
        if not any(each.keys() & chosen.keys() for each in found.values()):  # the answers are codes
            own = [found[stem] for stem in attributes if found[stem]]
        needed = own or [found.get(available or "", {})]
        return {key: name for key, name in others.items() if all(key in each for each in needed)}
