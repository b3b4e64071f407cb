"""The user's own methods, named as `file.py:function`, beside those of the library."""

import re

from assortium.experiments.paths import digest
from assortium.solvers.methods import METHOD_TABLE, Method

IN_A_PATH = r"own-[A-Za-z0-9-]+"  # what `in_a_path` gives for one, for a wildcard constraint


def is_own(method: str) -> bool:
    return method not in METHOD_TABLE


def described(method: str) -> Method:
    """What the pipeline must know of any method."""
    return METHOD_TABLE.get(method) or Method(method, method, method, needs_backend=False)


def in_a_path(method: str) -> str:
    """Such as `own-mine-py-solve-0c1d2e`. The digest tells apart names that read alike there."""
    if not is_own(method):
        return method
    return f"own-{re.sub('[^A-Za-z0-9]+', '-', method)[-40:].strip('-')}-{digest(method)[:6]}"
