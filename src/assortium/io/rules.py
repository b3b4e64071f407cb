"""Reading a constraints file."""

from assortium.formats.text import FilePath, Spelling
from assortium.io.layouts.rules import constraints_from
from assortium.problem.constraints import Constraints


def read_constraints(path: FilePath, *, encoding: str | None = None) -> Constraints:
    """Read business rules from a YAML or JSON file.

    Parameters
    ----------
    path : path
        A file with the keys `include`, `exclude` and `limits`.
    encoding : str, optional
        The code page of a file that is not Unicode.

    Returns
    -------
    Constraints

    Raises
    ------
    InputError
        If the file cannot be read. The message gives the line and key.
    """
    return constraints_from(path, Spelling(encoding))
