"""What all plots share."""

import io
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from assortium.formats.text import FilePath
from assortium.io.writing import write_atomically

# Okabe and Ito's palette, which stays distinct for colour-blind readers.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000")
MARKERS = "osD^vP"


def canvas(panels: int = 1, height: float = 3.3) -> tuple[Figure, list[Axes]]:
    columns = min(panels, 3 if panels % 3 == 0 else 2)
    rows = -(-panels // columns)
    figure = Figure(
        figsize=(6.4, height * (rows if rows == 1 else 0.8 * rows)), layout="constrained"
    )
    axes = [figure.add_subplot(rows, columns, place + 1) for place in range(panels)]
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
        each.grid(color="#e5e5e5", linewidth=0.6)
        each.set_axisbelow(True)
    return figure, axes


def plain(text: str) -> str:
    """Matplotlib would read the text between two dollar signs as a formula."""
    return text.replace("$", r"\$")


def save_figure(figure: Figure, path: FilePath) -> None:
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "assortium", "pdf.fonttype": 42}):
        figure.savefig(buffer, format=Path(path).suffix[1:].lower(), dpi=160)
    write_atomically(path, buffer.getvalue())
