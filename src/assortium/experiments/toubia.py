"""The Timbuk2 data of Toubia et al.

(2003). Its terms are its authors', so it is fetched, never shipped.
"""

import hashlib
import http.client
import urllib.request
from pathlib import Path

from assortium.errors import InputError
from assortium.io.text import read_bytes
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
TIMEOUT_SECONDS = 60


def blob_id(content: bytes) -> str:
    """The name that git gives to a file's content."""
    return hashlib.sha1(b"blob %d\0" % len(content) + content, usedforsecurity=False).hexdigest()


def ensure_files(folder: Path, url: str) -> None:
    """Download into `folder` whatever it lacks, and verify all three files."""
    for name, expected in BLOB_IDS.items():
        path = folder / name
        present = path.exists()
        content = read_bytes(path) if present else _download(url, name, folder)
        # A checkout on Windows may have changed the line ends.
        if expected not in (blob_id(content), blob_id(content.replace(b"\r\n", b"\n"))):
            raise InputError(
                f"{path if present else f'{url}/{name}'}: its git blob id is {blob_id(content)}, "
                f"not {expected}, so it is not the file that the paper used"
            )
        if not present:
            write_atomically(path, content)


def _download(url: str, name: str, folder: Path) -> bytes:
    try:
        with urllib.request.urlopen(f"{url}/{name}", timeout=TIMEOUT_SECONDS) as response:
            return response.read()
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise InputError(
            f"cannot download {name} ({error}). Get {', '.join(BLOB_IDS)} from {url} "
            f"on another machine, put them in {folder.resolve()}, and run again"
        ) from None
