"""Finding the Timbuk2 data of Toubia et al. (2003).

Its terms are its authors', so it is fetched, never shipped.
"""

import hashlib
from pathlib import Path

from assortium.errors import InputError
from assortium.formats.text import read_bytes
from assortium.io.writing import write_atomically

COMMIT = "2d235b3bef9f5e4b64a985e1c061d6e80fd392b8"
URL = (
    f"https://raw.githubusercontent.com/vvmisic/optimalPLD/{COMMIT}"
    "/optimalPLD_data/toubia2003_neq3584_Keq330_v2"
)
BLOB_IDS = {
    "orderings_mat.csv": "9d8fc2e509e065441aa64e230a080f12776bc0e0",
    "revenues_mat.csv": "02b501c86f12b15821a810e3ad1c5efe67d3d5fd",
    "lambda_mat.csv": "d32f589e36aaeefb3c15b2e6831bfe7957762ae5",
}
# The part-worths, as they circulate and with a line of headings.
PARTWORTHS_NAME = "partworths_small_v2-1.csv"
PARTWORTHS_IDS = (
    "b87db250276fd8c73dd23f154801c866ec4d12a9",
    "90b0a8f64dca49846376c6bd53172ef8cd855f1a",
)
PARTWORTHS_BYTES = 100_000  # no larger file can be them
TIMEOUT_SECONDS = 60


def blob_id(content: bytes) -> str:
    """The name that git gives to a file's content."""
    return hashlib.sha1(b"blob %d\0" % len(content) + content, usedforsecurity=False).hexdigest()


def _ids(content: bytes) -> set[str]:
    """A checkout on Windows, or from it, may have changed the line ends."""
    unix = content.replace(b"\r\n", b"\n")
    return {blob_id(content), blob_id(unix), blob_id(unix.replace(b"\n", b"\r\n"))}


def find_partworths(folder: Path) -> Path | None:
    """The part-worths, under any name, unless the folder holds the orderings themselves."""
    if all((folder / name).exists() for name in BLOB_IDS):
        return None
    small = [
        path
        for path in sorted(folder.glob("*"))
        if path.is_file() and path.stat().st_size < PARTWORTHS_BYTES
    ]
    found = next((path for path in small if _ids(read_bytes(path)) & {*PARTWORTHS_IDS}), None)
    if found is None and (path := folder / PARTWORTHS_NAME).exists():
        raise _not_the_papers(path, read_bytes(path), PARTWORTHS_IDS[0])
    return found


def _not_the_papers(source: object, content: bytes, expected: str) -> InputError:
    return InputError(
        f"{source}: its git blob id is {blob_id(content)}, not {expected}, so it is not the file "
        "that the paper used"
    )


def ensure_orderings(folder: Path, url: str) -> None:
    """Download into `folder` whatever it lacks, and verify all three files."""
    for name, expected in BLOB_IDS.items():
        path = folder / name
        present = path.exists()
        content = read_bytes(path) if present else _download(url, name, folder)
        if expected not in _ids(content):
            raise _not_the_papers(path if present else f"{url}/{name}", content, expected)
        if not present:
            write_atomically(path, content)


def _download(url: str, name: str, folder: Path) -> bytes:
    import http.client
    import urllib.request

    try:
        with urllib.request.urlopen(f"{url}/{name}", timeout=TIMEOUT_SECONDS) as response:
            return response.read()
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise InputError(
            f"cannot download {name} ({error}). Get {', '.join(BLOB_IDS)} from {url} "
            f"on another machine, put them in {folder.resolve()}, and run again. The part-worths, "
            f"{PARTWORTHS_NAME}, will do in their place"
        ) from None
