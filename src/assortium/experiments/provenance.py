"""Where and with what a result was made."""

import platform
import re
import subprocess
from functools import cache
from pathlib import Path

from assortium import __version__

LIBRARIES = (
    "snakemake",
    "numpy",
    "scipy",
    "numba",
    "statsmodels",
    "highspy",
    "pyscipopt",
    "gurobipy",
)


def processor() -> str:
    info = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    return found.group(1) if found else platform.processor() or platform.machine()


@cache
def commit() -> str:
    """Of the checkout that the library runs from."""
    root = Path(__file__).parents[3]
    command = [
        "git",
        "-C",
        str(root),
        "describe",
        "--always",
        "--dirty",
        "--abbrev=12",
        "--exclude=*",
    ]
    try:
        if (root / ".git").exists():
            return subprocess.run(
                command, capture_output=True, text=True, check=True
            ).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        pass
    return f"unknown (installed release {__version__})"


def versions() -> str:
    from importlib.metadata import version

    own = [f"assortium {__version__}", f"Python {platform.python_version()}"]
    return ", ".join([*own, *(f"{name} {version(name)}" for name in LIBRARIES)])
