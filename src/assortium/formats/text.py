"""From the bytes of a file to its text."""

import codecs
import gzip
import io
import locale
import re
import sys
import unicodedata
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path

from assortium.errors import InputError, described, suggestion, warn
from assortium.formats.codes import Codes, Values, code_key, code_pairs, comma_separated, texts_of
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
_SPACING = str.maketrans("", "", " _-\xa0\r\n")
ZIP_MARK = b"PK\x03\x04"

ROLES = (
    "product", "revenue", "fixed_cost", "weight", "none", "customer", "rank", "question",
    "segment", "transaction", "chosen", "available", "respondent", "count", "position", "store",
    "share", "best", "worst",
)  # fmt: skip
Roles = str | Iterable[str] | Mapping[str, str | Iterable[str]]


class Spelling:
    """What the caller says about files that do not say it themselves.

    `column` gives the headings of roles, as `{"product": "SKU"}` or `["product=SKU"]`. One
    `Spelling` serves all the tables of a call, and keeps track of the roles that they took.
    `codes` and `missing` change no cell until a reader applies them to its columns of answers.
    """

    def __init__(
        self,
        encoding: str | None = None,
        decimal: str | None = None,
        column: Roles | None = None,
        *,
        sheet: Values | None = None,
        codes: Codes | None = None,
        missing: Values | None = None,
    ) -> None:
        if not (decimal is None or (isinstance(decimal, str) and decimal in (".", ","))):
            raise InputError(f"the decimal mark must be '.' or ',', not {described(decimal)}")
        try:
            "a".encode("utf-8" if encoding in (None, "") else encoding)
        except (LookupError, TypeError, ValueError):
            raise InputError(f"unknown encoding {described(encoding)}") from None
        self.encoding, self.decimal, self._pairs = encoding, decimal, role_pairs(column)
        self.sheets = [clean(title) for title in texts_of(sheet, "sheet")]
        pairs = (clean(pair).split("=") for pair in code_pairs(codes))
        self.codes = {code_key(code): meaning for code, meaning in pairs}
        texts = texts_of(missing, "missing")
        self.missing = {code_key(clean(code)) for code in comma_separated(texts)}
        self.sheets_read: set[str] = set()
        self._taken: set[tuple[str, str]] = set()
        self._asked: dict[str, list[str]] = {}

    def headings(self, role: str) -> list[str]:
        """The headings given for `role`."""
        return [heading for each, heading in self._pairs if each == role]

    def names_sheet(self, title: str | None) -> bool:
        return column_key(title or "") in map(column_key, self.sheets)

    def unread_sheets(self) -> list[str]:
        read = set(map(column_key, self.sheets_read))
        return [title for title in self.sheets if column_key(title) not in read]

    def record(self, role: str, taken: Iterable[str], header: Iterable[str] = ()) -> None:
        """Note that a table with this `header` has a use for `role`, and has these headings."""
        if self.headings(role):
            self._taken.update((role, heading) for heading in taken)
            self._asked.setdefault(role, []).extend(header)

    def refuse_unused_roles(self) -> None:
        """Call it once all tables are read: a role passed over would change the answer."""
        for title in self.unread_sheets():
            raise InputError(f"--sheet {title}: no table was read from a worksheet of that name")
        for role, heading in self._pairs:
            if role not in self._asked:
                raise InputError(f"--column {role}={heading}: this input has no use for a {role!r}")
            if (role, heading) not in self._taken:
                hint = suggestion(heading, self._asked[role])
                raise InputError(f"--column {role}={heading}: there is no such column{hint}")


def role_pairs(column: object) -> list[tuple[str, str]]:
    """Roles and their headings, from any of the forms of `Roles`."""
    pairs = []
    if isinstance(column, Mapping):
        for role, headings in column.items():
            several = isinstance(headings, list | tuple)
            pairs += [(str(role), str(each)) for each in (headings if several else [headings])]
    elif column is not None:
        for text in column if isinstance(column, list | tuple) else [column]:
            if not isinstance(text, str) or "=" not in text:
                raise InputError(f"--column takes ROLE=HEADING, not {described(text)}")
            role, _, heading = text.partition("=")
            pairs.append((role, heading))
    known = {column_key(role): role for role in ROLES}
    for role, heading in pairs:
        if column_key(role) not in known:
            hint = suggestion(role, ROLES) or f"; the roles are {', '.join(ROLES)}"
            raise InputError(f"--column: unknown role {role!r}{hint}")
        if not clean(heading):
            raise InputError(f"--column {role}=: the heading is missing")
    return list(dict.fromkeys((known[column_key(role)], clean(name)) for role, name in pairs))


def column_key(label: str) -> str:
    """What two spellings of a column name have in common: `Fixed Cost` is `fixed_cost`."""
    return label.casefold().translate(_SPACING)


GUESS = Spelling()


def clean(text: str) -> str:
    """Text without the differences that nobody can see."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.strip(_BLANK).replace("\xa0", " "))


def respelling(names: Iterable[str]) -> tuple[str, str] | None:
    """Two names that differ only in case, spacing or a full stop, and are probably one."""
    seen: dict[str, str] = {}
    for name in names:
        key = " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
        if (first := seen.setdefault(key, name)) != name:
            return first, name
    return None


def check_path(path: object, what: str = "a file") -> None:
    if not isinstance(path, str | PathLike) or "\0" in str(path):
        raise InputError(f"expected the path of {what}, not {described(path)}")


def read_bytes(path: FilePath) -> bytes:
    check_path(path)
    try:
        size = Path(path).stat().st_size
        if size > MAX_FILE_BYTES:
            raise InputError(
                f"{path}: {size:,} bytes are more than the limit of {MAX_FILE_BYTES:,}"
            )
        with Path(path).open("rb") as file:
            return file.read() if size else b"".join(_blocks(file, path))  # a pipe has no size
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None


def read_unpacked(path: FilePath) -> bytes:
    """The content of a file that may be gzipped, or alone in a zip archive."""
    data = read_bytes(path)
    try:
        if data.startswith(b"\x1f\x8b"):
            # The size that gzip records wraps at 4 GB, so measure before keeping anything.
            for _ in _blocks(gzip.GzipFile(fileobj=io.BytesIO(data)), path):
                pass
            return gzip.GzipFile(fileobj=io.BytesIO(data)).read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the compressed file is damaged: {error}") from None
    return _only_member(data, path) if data.startswith(ZIP_MARK) else data


def _only_member(data: bytes, path: FilePath) -> bytes:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        parts = [part for part in archive.infolist() if not part.filename.startswith("__MACOSX")]
        if sum(part.file_size for part in parts) <= MAX_FILE_BYTES:
            files = [part for part in parts if not part.is_dir()]
            return archive.read(files[0]) if len(files) == 1 else data
    except Exception:  # not an archive that we can open; the workbook reader says so
        return data
    raise _too_large(path)


def _blocks(file: io.BufferedIOBase, path: FilePath) -> Iterator[bytes]:
    size = 0
    while block := file.read(2**22):
        if (size := size + len(block)) > MAX_FILE_BYTES:
            raise _too_large(path)
        yield block


def _too_large(path: FilePath) -> InputError:
    return InputError(f"{path}: it unpacks to more than the limit of {MAX_FILE_BYTES:,} bytes")


def read_text(path: FilePath, spelling: Spelling = GUESS) -> str:
    return decode(read_unpacked(path), path, spelling)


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
        warn(f"{path} is not UTF-8; read as Windows-1252 (--encoding overrides this)")
    return text
