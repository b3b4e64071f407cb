"""Which of the library's code a step depends on, read from its imports."""

import ast
import hashlib
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
RUNNER = f"{PACKAGE.name}.experiments.running"
# Code that is loaded on first use is named in a string, as `assortium.module:attribute`.
_NAMED = re.compile(rf"{PACKAGE.name}(?:\.\w+)+(?::[\w.]+)?")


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


def _names(source: Path, strings: bool) -> Iterator[str]:
    for node in _statements(ast.parse(source.read_bytes(), source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [node.module] if node.module else []
            if node.level:
                base = [*source.parents[node.level - 1].relative_to(PACKAGE.parent).parts, *base]
            yield from (".".join([*base, alias.name]) for alias in node.names)
        elif strings and isinstance(node, ast.Constant) and _NAMED.fullmatch(str(node.value)):
            yield str(node.value)


def _files(names: Iterable[str]) -> frozenset[Path]:
    """Importing `a.b.c` runs `a` and `a.b` too, and `c` may be a module or a name in one."""
    candidates = set()
    for parts in {tuple(name.partition(":")[0].split(".")) for name in names}:
        for depth in range(1, len(parts) + 1) if parts[0] == PACKAGE.name else ():
            path = PACKAGE.parent.joinpath(*parts[:depth])
            candidates |= {path / "__init__.py", path.with_suffix(".py")}
    return frozenset(filter(Path.is_file, candidates))


@cache
def _imported_by(source: Path, strings: bool = True) -> frozenset[Path]:
    return _files(_names(source, strings))


def modules_of(step: str, named: Iterable[str] | None = None) -> list[Path]:
    """The library's files that `step`, named as `module:function`, can reach by imports.

    The table of methods names the code of them all. With `named`, only that code is taken instead.
    """
    table = None if named is None else PACKAGE / "solvers" / "methods.py"
    reached = set(_files([RUNNER, step, *(named or ())]))
    pending = list(reached)
    while pending:
        source = pending.pop()
        new = _imported_by(source, source != table) - reached
        reached |= new
        pending += new
    return sorted(reached)


def _digest(paths: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:12]


@cache
def code_digest(step: str, named: tuple[str, ...] | None = None) -> str:
    """Changes whenever any module that the step can reach does."""
    return _digest(modules_of(step, named))


@cache
def library_digest() -> str:
    """For the user's code, which may call any part of it."""
    return _digest(sorted(PACKAGE.rglob("*.py")))


def imports_library(sources: Iterable[str]) -> bool:
    return any(PACKAGE.name.encode() in Path(source).read_bytes() for source in sources)
