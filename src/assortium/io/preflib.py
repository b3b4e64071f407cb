"""PrefLib's files of orders: `.soc` and `.soi`, and `.toc` and `.toi`, which have ties."""

import re
from os import PathLike

import numpy as np

from assortium.errors import InputError, warn
from assortium.formats.text import FilePath, Spelling, clean, read_text
from assortium.io.customers import checked_instance, from_entries, whole
from assortium.limits import MAX_ENTRIES, check_limit
from assortium.problem.customers import Traits
from assortium.problem.instance import Instance
from assortium.problem.products import Products

_NAME = re.compile(r"#\s*ALTERNATIVE NAME\s+(\d{1,9})\s*:(.*)", re.IGNORECASE)
_VOTERS = re.compile(r"#\s*NUMBER VOTERS\s*:\s*(\d{1,15})", re.IGNORECASE)
_IMBUED = re.compile(r"^#\s*MODIFICATION TYPE\s*:\s*imbued", re.IGNORECASE | re.MULTILINE)
_PLACE = r"(?:\d{1,9}|\{(?:\d{1,9}(?:,\d{1,9})*+)?\})"
_ORDER = re.compile(rf"(\d{{1,15}})[:,]({_PLACE}(?:,{_PLACE})*+)?,?")
Line = tuple[int, str]


def is_preflib(source: object) -> bool:
    is_path = isinstance(source, str | PathLike)
    return is_path and bool(re.search(r"\.[st]o[ci](\.gz)?$", str(source), re.IGNORECASE))


def read_preflib(
    path: FilePath, products: Products | None, spelling: Spelling, cutoff: int | None
) -> Instance:
    """Each line is a customer, weighted by its count of voters."""
    text = read_text(path, spelling)
    numbered = enumerate(map(clean, re.split(r"\r\n?|\n", text)), start=1)
    names, voters, orders = _sections([line for line in numbered if line[1]])
    if not names or not orders:
        raise InputError(f"{path}: expected PrefLib's '# ALTERNATIVE NAME 1: ...', then orders")
    try:
        products = products or Products.counted(names.values())
        positions = _positions(names, products)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    is_imbued = bool(_IMBUED.search(text))
    counts, lengths, items, ranks = [], [], list[int](), list[int]()
    for number, line in orders:
        try:
            count, ranked = _order(line, positions, is_imbued)
        except InputError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        counts.append(count)
        lengths.append(len(ranked))
        items += ranked
        ranks += ranked.values()
        check_limit("ranking entries", len(items), MAX_ENTRIES)
    if voters not in (None, sum(counts)):
        warn(f"{path}: it declares {voters:,} voters but lists {sum(counts):,}; is it complete?")
    owners, source = np.repeat(np.arange(len(counts)), lengths), str(path)
    rankings = from_entries(source, len(counts), owners, np.array(items, int), np.array(ranks))
    weights = np.array(counts, float)
    return checked_instance(
        source, products, rankings, Traits(weights, counts=whole(weights)), cutoff
    )


def _sections(lines: list[Line]) -> tuple[dict[int, str], int | None, list[Line]]:
    """The alternatives' names, the number of voters declared, and the lines of orders."""
    texts = [text for _, text in lines]
    if texts and re.fullmatch(r"\d{1,9}", texts[0]):  # the older form, with no # lines
        end = int(texts[0]) + 1
        pairs = (re.fullmatch(r"(\d{1,9})\s*,(.*)", text) for text in texts[1:end])
        return {int(pair[1]): clean(pair[2]) for pair in pairs if pair}, None, lines[end + 1 :]
    names = {int(match[1]): clean(match[2]) for match in map(_NAME.fullmatch, texts) if match}
    voters = next((int(match[1]) for match in map(_VOTERS.fullmatch, texts) if match), None)
    return names, voters, [line for line in lines if not line[1].startswith("#")]


def _positions(names: dict[int, str], products: Products) -> dict[int, int]:
    """Products go by the alternatives' names, or if none of those is known, by their numbers."""
    by_number = all(products.find(name) is None for name in names.values()) and all(
        products.find(number) is not None for number in names
    )
    return {
        number: products.position(number if by_number else name) for number, name in names.items()
    }


def _order(line: str, positions: dict[int, int], is_imbued: bool) -> tuple[int, dict[int, int]]:
    """The count of voters, and the rank of each product.

    An imbued file completes each order with a last tie of all that the voters left unranked.
    """
    match = _ORDER.fullmatch(re.sub(r"\s*([:,{}])\s*", r"\1", line))
    if not match:
        raise InputError(f"expected an order such as '3: 1,2', not {line[:60]!r}")
    ranked: dict[int, int] = {}
    for rank, place in enumerate(re.findall(r"\{.*?\}|\d+", match[2] or "")):
        for number in map(int, filter(None, place.strip("{}").split(","))):
            if number not in positions:
                raise InputError(f"alternative {number} has no name")
            if positions[number] in ranked:
                raise InputError(f"alternative {number} is ranked twice")
            ranked[positions[number]] = rank
    if is_imbued and (match[2] or "").endswith("}"):
        last = max(ranked.values(), default=0)
        ranked = {position: rank for position, rank in ranked.items() if rank < last}
    return int(match[1]), ranked
