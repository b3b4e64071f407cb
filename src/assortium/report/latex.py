"""Text into LaTeX."""

import re

_SPECIAL = {
    **{symbol: f"\\{symbol}" for symbol in "&%$#_{}"},
    **{symbol: f"{{{symbol}}}" for symbol in "[]*-"},  # else options after \\, or dashes
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}", "±": r"$\pm$", "≥": r"$\ge$", "≤": r"$\le$", "−": "$-$",
    "†": r"\dag{}", "Σ": r"$\Sigma$",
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
    return re.sub(r"(?<=\d) (?=s\b)", "~", "".join(pieces).replace(" = ", "~=~"))
