"""LaTeX into PDF."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from assortium.errors import InputError
from assortium.formats.text import FilePath
from assortium.io.writing import write_atomically

PACKAGES = ("booktabs", "caption", "geometry", "graphicx", "hyperref", "lmodern", "longtable")


def is_installed() -> bool:
    """Whether pdflatex is there, with the packages that the report loads."""
    if not (shutil.which("pdflatex") and shutil.which("kpsewhich")):
        return False
    packages = [f"{name}.sty" for name in PACKAGES]
    return (
        subprocess.run(["kpsewhich", *packages], capture_output=True, check=False).returncode == 0
    )


def compile_pdf(tex: FilePath, pdf: FilePath) -> None:
    source = Path(tex)
    with tempfile.TemporaryDirectory() as scratch:
        options = ["-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error"]
        command = ["pdflatex", *options, f"-output-directory={scratch}", source.name]
        for _ in range(2):  # references and long tables settle in the second pass
            run = subprocess.run(command, cwd=source.parent, capture_output=True, check=False)
            if run.returncode:
                log = run.stdout.decode(errors="replace")
                raise InputError(
                    f"{source}: pdflatex failed: {log[log.find(chr(10) + '!') :][:400].strip()}"
                )
        write_atomically(pdf, (Path(scratch) / source.with_suffix(".pdf").name).read_bytes())
