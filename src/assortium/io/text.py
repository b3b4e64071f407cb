"""From the bytes of a file to its text."""

import codecs
import locale
import logging
import re
import sys
import unicodedata
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from assortium.errors import InputError
from assortium.limits import MAX_FILE_BYTES

FilePath = str | PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What other code pages look like when read as Windows-1252: runs of accents, or symbols in words.
_GARBLED = re.compile(
    r"[\xc0-\xff]{3}|[\ufffdƒ‚†‡ˆ‰‹›˜¤¦¨¬¯¸]|[a-z][ŠŽŒŸ]|[¡¢£¥§¶³¹¾][a-z]|[ÂÃ][\x80-\xbf]"
)
_BLANK = " \t\r\n\xa0\u2007\u202f\u200b\u200e\u200f\u3000\ufeff"

logger = logging.getLogger("assortium")


@dataclass(frozen=True)
class Spelling:
    """What the caller says about files that do not say it themselves."""

    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark must be '.' or ',', not {self.decimal!r}")
        try:
            "a".encode(self.encoding or "utf-8")
        except LookupError:
            raise InputError(f"unknown encoding {self.encoding!r}") from None


GUESS = Spelling()


def clean(text: str) -> str:
    """Text without the differences that nobody can see."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.strip(_BLANK).replace("\xa0", " "))


def read_bytes(path: FilePath) -> bytes:
    try:
        size = Path(path).stat().st_size
        if size > MAX_FILE_BYTES:
            raise InputError(
                f"{path}: {size:,} bytes are more than the limit of {MAX_FILE_BYTES:,}"
            )
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None


def decode(data: bytes, path: FilePath, spelling: Spelling = GUESS) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(data[:4000])
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{path}, byte {error.start}: not valid {error.encoding} text"
            ) from None
        text = _decode_legacy(data, path, spelling.encoding)
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) // 8:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _decode_legacy(data: bytes, path: FilePath, encoding: str | None) -> str:
    if not encoding and sys.platform == "win32" and locale.getencoding() != "cp1252":
        encoding = locale.getencoding()  # what this machine's Excel writes
    text = data.decode(encoding or "cp1252", errors="replace")
    if fault := (re.search("\ufffd", text) if encoding else _GARBLED.search(text)):
        line = text.count("\n", 0, fault.start()) + 1
        raise InputError(
            f"{path}, line {line}: the text is neither UTF-8 nor {encoding or 'Windows-1252'}; "
            "save it as UTF-8, or name its code page, as in --encoding cp1251"
        )
    if not encoding:
        logger.warning("%s is not UTF-8; read as Windows-1252 (--encoding overrides this)", path)
    return text
