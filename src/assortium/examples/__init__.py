"""Small files to try the commands on. Their products and customers are made up."""

from pathlib import Path

from assortium.formats.text import FilePath
from assortium.io.writing import as_path, write_new_files


def copy_examples(folder: FilePath = ".") -> list[Path]:
    """Copy the example files, whose products and customers are made up, into a folder.

    Parameters
    ----------
    folder : path
        It is made if it is not there.

    Returns
    -------
    list of Path
        The copies.

    Raises
    ------
    InputError
        If a file of one of their names is there and differs. Nothing is written then.
    """
    sources = [path for path in Path(__file__).parent.iterdir() if path.suffix in (".csv", ".yaml")]
    copies = {as_path(folder) / path.name: path.read_bytes() for path in sorted(sources)}
    write_new_files(copies)
    return list(copies)
