"""The transactions file: a row for each product offered."""

import re
import unicodedata

from assortium.choice.transactions import RowFault, Transactions, from_records
from assortium.errors import suggestion
from assortium.io.numbers import parse_number
from assortium.io.table import read_table
from assortium.io.text import GUESS, FilePath, Spelling

_LOST = re.compile(r"nan|n/?a|null|-?inf|#[A-Z/0]+[!?]?", re.IGNORECASE)
_WORDS = {"true": 1.0, "yes": 1.0, "y": 1.0, "false": 0.0, "no": 0.0, "n": 0.0}


def _flag(cell: str) -> float | str:
    """The cell's number, or the cell itself for the error to show."""
    value = _WORDS.get(cell.lower(), parse_number(cell, "," if "," in cell else "."))
    return cell if value is None else value


def read_transactions(
    path: FilePath, no_purchase: str | None = None, spelling: Spelling = GUESS
) -> Transactions:
    wanted = ["transaction", "product", "chosen"]
    table = read_table(path, "transactions", wanted, spelling)
    table.refuse_stray_cells()
    id_column, product_column, chosen_column = columns = table.require_all(wanted)
    table.note_unused(columns)
    ids, names = table.texts(id_column, required=True), table.texts(product_column, required=True)
    ids = [unicodedata.normalize("NFKC", label) for label in ids]
    for row, label in enumerate(ids):
        if _LOST.fullmatch(label):
            raise table.error(
                f"{label!r} stands for a lost value, not a transaction", row, id_column
            )
    if no_purchase is not None and no_purchase not in names:
        hint = suggestion(no_purchase, dict.fromkeys(names))
        raise table.error(
            f"the no-purchase name {no_purchase!r} never occurs{hint}", column=product_column
        )
    cells = table.texts(chosen_column, required=True)
    flags = {cell: _flag(cell) for cell in set(cells)}
    try:
        return from_records(ids, names, map(flags.get, cells), no_purchase)
    except RowFault as fault:
        raise table.error(fault.cause, fault.row, table.find(fault.column)) from None
