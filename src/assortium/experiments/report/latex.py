"""Text into LaTeX, and LaTeX into PDF."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from assortium.errors import InputError
from assortium.formats.text import FilePath
from assortium.io.writing import write_atomically

_SPECIAL = {
    **{symbol: f"\\{symbol}" for symbol in "&%$#_{}"},
    **{symbol: f"{{{symbol}}}" for symbol in "[]*-"},  # else options after \\, or dashes
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}", "±": r"$\pm$", "≥": r"$\ge$", "≤": r"$\le$", "−": "$-$",
    "†": r"\dag{}",
}  # fmt: skip
_TYPESET = set(
    bytes(range(32, 256)).decode("cp1252", "ignore") + bytes(range(161, 256)).decode("cp1250")
)
_TYPESET -= set("\x7f\xad˛˙˝ˇ˘")
_LONGEST_WORD = 18


class Raw(str):
    """LaTeX that is already safe."""


def escape(value: object) -> str:
    """Any text as LaTeX that prints it. A character that pdflatex lacks becomes its code point."""
    if isinstance(value, Raw):
        return value
    pieces, unbroken = [], 0
    for letter in str(value):
        fallback = (
            letter
            if letter in _TYPESET
            else " "
            if letter.isspace()
            else f"{{[}}U+{ord(letter):04X}]"
        )
        pieces.append(_SPECIAL.get(letter, fallback))
        unbroken = 0 if letter.isspace() else unbroken + (1 if letter in _TYPESET else 8)
        if letter in "+/" or unbroken >= _LONGEST_WORD:
            pieces.append(r"\allowbreak{}")
            unbroken = 0
    return "".join(pieces)


def is_installed() -> bool:
    """Whether pdflatex is there, with the packages that the report loads."""
    if not (shutil.which("pdflatex") and shutil.which("kpsewhich")):
        return False
    packages = [
        f"{name}.sty" for name in ("booktabs", "geometry", "lmodern", "longtable", "graphicx")
    ]
    return (
        subprocess.run(["kpsewhich", *packages], capture_output=True, check=False).returncode == 0
    )


def compile_pdf(tex: FilePath, output: FilePath) -> None:
    source = Path(tex)
    with tempfile.TemporaryDirectory() as scratch:
        options = ["-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error"]
        command = ["pdflatex", *options, f"-output-directory={scratch}", source.name]
        for _ in range(2):  # long tables find their column widths in the second pass
            run = subprocess.run(command, cwd=source.parent, capture_output=True, check=False)
            if run.returncode:
                log = run.stdout.decode(errors="replace")
                raise InputError(
                    f"{source}: pdflatex failed: {log[log.find(chr(10) + '!') :][:400].strip()}"
                )
        write_atomically(output, (Path(scratch) / source.with_suffix(".pdf").name).read_bytes())
