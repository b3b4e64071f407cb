"""Numbers as spreadsheets spell them: `1 234,50 €`, `($12)`, `15%`."""

import math
import re
from collections.abc import Iterable

_CURRENCY = re.compile(
    r"(?:US|AU|CA|NZ|HK|[ACRS])?\$|[€£¥₹₩₽₪₺₫฿₴₦₱]|zł|Kč|kr\.?|Fr\.?|Ft"
    r"|USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|INR|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR"
)
_SPACES = str.maketrans("\xa0\u202f\u2009'’−–", "     --")
_WIDE = {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # full-width forms of ASCII
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # a thousand and more, or one and a bit
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[ {group}]\d{{2,3}})*[ {group}]\d{{3}}|\d+)(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


def spell(number: float) -> str:
    """A numeric cell as text. A whole number has no point, so that 7.0 is the name 7."""
    return str(int(number)) if number.is_integer() and abs(number) < 1e16 else repr(number)


def _bare(text: str) -> str:
    text = text.translate(_WIDE)
    text = _CURRENCY.sub("", text.translate(_SPACES), count=1).removesuffix("%").strip()
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-") and not text.endswith((",-", ".-")):
        text = "-" + text[:-1]
    return re.sub(r"^([+-]) +", r"\1", text.strip())


def currency(text: str) -> str | None:
    found = _CURRENCY.search(text)
    return found.group() if found else None


def is_ambiguous(text: str) -> bool:
    return bool(_EITHER.fullmatch(_bare(text)))


def evident_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks of those cells that can be read in only one way."""
    marks = set()
    for cell in cells:
        if "." in cell or "," in cell:
            bare = _bare(cell)
            fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(bare)]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks


def parse_number(text: str, mark: str) -> float | None:
    """The finite number that `text` spells with the decimal `mark`, or None."""
    bare = _bare(text)
    if not _FORMS[mark].fullmatch(bare):
        return None
    digits = bare.replace(" ", "").replace("," if mark == "." else ".", "").replace(",", ".")
    value = float(digits) / (100 if text.endswith("%") else 1)
    return value if math.isfinite(value) else None


def is_number(text: str) -> bool:
    """Whether `text` spells a number with either decimal mark."""
    if _FORMS["."].fullmatch(text):
        return True
    bare = _bare(text)
    return any(form.fullmatch(bare) for form in _FORMS.values())
