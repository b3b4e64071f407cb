"""Functions in the user's own Python files, named as `file.py:function`."""

import ast
import runpy
import site
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from assortium.errors import InputError

_PACKAGE = Path(__file__).resolve().parents[1]


def function_file(function: str, folder: Path = Path()) -> Path:
    script, colon, _ = function.rpartition(":")
    if not colon:
        raise InputError(f"name the function as 'file.py:function', not {function!r}")
    return folder / script


def load_function(function: str, folder: Path = Path()) -> Callable[..., Any]:
    """Run the file. As when it is run as a script, it can import the files beside it."""
    script, name = function_file(function, folder), function.rpartition(":")[2]
    if (beside := str(script.resolve().parent)) not in sys.path[:1]:
        sys.path.insert(0, beside)
    try:
        namespace = runpy.run_path(str(script))
    except (Exception, SystemExit) as error:
        raise InputError(f"{script} failed to load: {type(error).__name__}: {error}") from error
    if not callable(namespace.get(name)):
        raise InputError(f"{script} defines no function {name!r}")
    return namespace[name]


def source_files(function: str, folder: Path = Path()) -> list[Path]:
    """The function's file, then the user's own files that it imports, at any depth.

    Loading it shows what it imports at once, by whatever means. Reading each file shows what that
    may import later, inside a function.
    """
    script = function_file(function, folder)
    if not script.is_file():
        raise InputError(f"there is no file {str(script)!r}")
    with imports_undone() as loaded:
        load_function(function, folder)
        roots = [root for entry in sys.path if _is_own(root := Path(entry).resolve())]
        pending, reached = [script.resolve(), *loaded().values()], set[Path]()
    while pending:
        if (path := pending.pop()) not in reached:
            reached.add(path)
            pending += _imported_by(path, roots)
    return [script, *sorted(map(_shortened, reached - {script.resolve()}))]


@contextmanager
def imports_undone() -> Iterator[Callable[[], dict[str, Path]]]:
    """Gives the user's modules that get loaded. Another folder may have others of their names."""
    path, before = list(sys.path), set(sys.modules)

    def loaded() -> dict[str, Path]:
        new = {
            name: getattr(sys.modules[name], "__file__", None) for name in {*sys.modules} - before
        }
        files = {name: Path(file).resolve() for name, file in new.items() if isinstance(file, str)}
        return {name: file for name, file in files.items() if file.is_file() and _is_own(file)}

    try:
        yield loaded
    finally:
        sys.path[:] = path
        for name in loaded():
            del sys.modules[name]


def _is_own(path: Path) -> bool:
    installed = [sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages()]
    homes = [_PACKAGE, *(Path(each).resolve() for each in installed)]
    return "site-packages" not in path.parts and not any(map(path.is_relative_to, homes))


def _shortened(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _imported_by(source: Path, roots: list[Path]) -> Iterator[Path]:
    try:
        tree = ast.parse(source.read_bytes())
    except (SyntaxError, ValueError):  # a compiled module, or a fault that the job will report
        return
    for node in ast.walk(tree):
        homes, names = roots, []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module or ''}.{alias.name}" for alias in node.names]
            homes = list(source.parents)[node.level - 1 : node.level] if node.level else roots
        elif isinstance(node, ast.Call) and "import" in ast.unparse(node.func):  # import_module
            names = [str(each.value) for each in node.args[:1] if isinstance(each, ast.Constant)]
        for name in names:
            yield from (path for home in homes for path in _files_of(name, home) if _is_own(path))


def _files_of(name: str, home: Path) -> Iterator[Path]:
    """Importing `a.b.c` runs `a` and `a.b` too, and `c` may be a module or a name in one."""
    for part in filter(str.isidentifier, name.split(".")):
        yield from filter(Path.is_file, [home / f"{part}.py", home / part / "__init__.py"])
        home /= part
