"""`read` and `read_products`: instances and products from files or DataFrames."""

from collections.abc import Sequence
from inspect import Parameter, Signature
from textwrap import fill
from typing import Any, Literal, overload

from assortium.errors import InputError, suggestion
from assortium.formats.codes import Values
from assortium.formats.text import Roles, Spelling
from assortium.io.inputs import Inputs
from assortium.io.options import OPTIONS
from assortium.io.products import VARY, products_from
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products, name_list

_TYPES = {
    "table": "path or DataFrame",
    "document": "path or dict",
    "folder": "path",
    "count": "int",
    "number": "float",
    "text": "str",
    "list": "str, list or dict",
}


@overload
def read(*, choice: Literal["first"] = ..., **options: Any) -> Instance: ...
@overload
def read(*, choice: Literal["logit"], **options: Any) -> LogitMixture: ...
def read(**options: Any) -> Instance | LogitMixture:
    """Read an instance. The keywords are the flags of `assortium solve`.

    Give `rankings`, `ranks` or `utilities` with `products`, or `partworths` with `design`, or
    `pld`. A DataFrame means what the same table means as a file.

    Parameters
    ----------
    {options}

    Returns
    -------
    Instance or LogitMixture
        The second if `choice` is "logit".

    Raises
    ------
    InputError
        If the input cannot be read. The message gives the file, the place and the cause.

    Warns
    -----
    InputWarning
        If the input is probably not what it was taken for, or something is passed over.
    """
    for name in options.keys() - OPTIONS.keys():
        raise InputError(f"there is no input {name!r}{suggestion(name, OPTIONS)}")
    return Inputs(**options).read()


def _declare_options(function: Any) -> None:
    """Give `help` and editors the real keywords, which the kinds of input define."""
    options, indent = OPTIONS.values(), " " * 8
    keywords = [
        Parameter(each.name, Parameter.KEYWORD_ONLY, default=each.default) for each in options
    ]
    function.__signature__ = Signature(keywords)
    entries = (
        f"{each.name} : {_TYPES[each.form]}, optional\n"
        + fill(each.help, 100, initial_indent=indent, subsequent_indent=indent)
        for each in options
    )
    text = "\n    ".join(entries)
    if "\n    {options}" not in (function.__doc__ or ""):  # Python 3.13 dedents docstrings
        text = text.replace("\n    ", "\n")
    function.__doc__ = (function.__doc__ or "").replace("{options}", text)


_declare_options(read)


def read_products(
    path: Any,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    column: Roles | None = None,
    sheet: Values | None = None,
    vary: Sequence[str] = VARY,
) -> Products:
    """Read a table of `product`, `revenue`, and optionally `fixed_cost` and other columns.

    Parameters
    ----------
    path : path or DataFrame
    encoding : str, optional
        The code page of a file that is not Unicode.
    decimal : {".", ","}, optional
        The decimal mark, where numbers leave it open.
    column : dict or list of str, optional
        Headings for the roles, as `{"product": "SKU"}` or `["product=SKU"]`.
    sheet : str, optional
        The worksheet to read.
    vary : list of str
        A product may be listed more than once if its rows differ in these columns. They are then
        named like `tea@3.5`, and at most one of them is offered.

    Returns
    -------
    Products

    Raises
    ------
    InputError
        If the table cannot be read. The message gives the row and column.
    """
    spelling = Spelling(encoding, decimal, column, sheet=sheet)
    products = products_from(path, spelling, list(map(str, name_list(vary, "vary"))))
    spelling.refuse_unused_roles()
    return products
