"""Which of the library's code a script depends on, read from its imports."""

import ast
import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
# Code that is loaded on first use is named in a string, as `assortium.module:attribute`.
_NAMED = re.compile(rf"({PACKAGE.name}(?:\.\w+)+)(?::[\w.]+)?")


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Every node that can run, which leaves out what only a type checker reads."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING"):
            pending += node.orelse
        else:
            pending += ast.iter_child_nodes(node)


def _names(source: Path) -> Iterator[str]:
    for node in _statements(ast.parse(source.read_bytes(), source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [node.module] if node.module else []
            if node.level:
                base = [*source.parents[node.level - 1].relative_to(PACKAGE.parent).parts, *base]
            yield from (".".join([*base, alias.name]) for alias in node.names)
        elif isinstance(node, ast.Constant) and (named := _NAMED.fullmatch(str(node.value))):
            yield named[1]


@cache
def _imported_by(source: Path) -> frozenset[Path]:
    """Importing `a.b.c` runs `a` and `a.b` too, and `c` may be a module or a name in one."""
    candidates = set()
    for parts in {tuple(name.split(".")) for name in _names(source)}:
        for depth in range(1, len(parts) + 1) if parts[0] == PACKAGE.name else ():
            path = PACKAGE.parent.joinpath(*parts[:depth])
            candidates |= {path / "__init__.py", path.with_suffix(".py")}
    return frozenset(filter(Path.is_file, candidates))


def modules_of(script: Path) -> list[Path]:
    """The library's files that `script` can reach, through imports at any depth."""
    reached: set[Path] = set()
    pending = [script]
    while pending:
        new = _imported_by(pending.pop()) - reached
        reached |= new
        pending += new
    return sorted(reached)


@cache
def code_digest(script: Path) -> str:
    """Changes whenever the script, or any module that it can reach, does."""
    digest = hashlib.sha256()
    for path in [script, *modules_of(script)]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
