"""What all plots share."""

import html
import io
import re
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from assortium.formats.text import FilePath
from assortium.io.writing import write_atomically


def canvas(
    panels: int = 1, height: float = 3.3, width: float = 6.4, columns: int = 1
) -> tuple[Figure, list[Axes]]:
    """`height` is that of one row of panels."""
    rows = -(-panels // columns)
    figure = Figure(figsize=(width, height * rows), layout="constrained")
    return figure, [tidy(figure.add_subplot(rows, columns, place + 1)) for place in range(panels)]


def tidy(axes: Axes) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e5e5e5", linewidth=0.6)
    axes.set_axisbelow(True)
    return axes


def plain(text: str) -> str:
    """Matplotlib would read the text between two dollar signs as a formula."""
    return text.replace("$", r"\$")


def save_figure(figure: Figure, path: FilePath) -> None:
    buffer = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "assortium", "pdf.fonttype": 42}):
        figure.savefig(buffer, format=Path(path).suffix[1:].lower(), dpi=160)
    write_atomically(path, buffer.getvalue())


def inline_svg(figure: Figure, key: str, title: str) -> str:
    """The figure as an element of a page, with its text as text. Each id starts with `key`."""
    buffer = io.StringIO()
    with matplotlib.rc_context({"svg.hashsalt": key, "svg.fonttype": "none"}):
        figure.savefig(buffer, format="svg")
    drawing = buffer.getvalue()
    body = drawing[drawing.index('<g id="figure_1">') :]  # without the style, which would leak
    body = re.sub(r'( id="|href="#|url\(#)', rf"\1{key}-", body).replace("xlink:href", "href")
    width, height = 72 * figure.get_size_inches()
    opening = f'<svg role="img" viewBox="0 0 {width:g} {height:g}">'
    return f"{opening}<title>{html.escape(title)}</title>{body}"
