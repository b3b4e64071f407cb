"""A stage reruns when any module that it imports is edited."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

from assortium.experiments import dependencies
from assortium.experiments.dependencies import code_digest, modules_of
from assortium.solvers.methods import METHOD_TABLE

RULES = "".join(path.read_text() for path in (ROOT / "workflow/rules").glob("*.smk"))
MODULES = sorted(set(re.findall(r'step\(\s*"([\w.]+):', RULES)))
SOLVE = "assortium.experiments.steps.solving:solve"
# Goes as far as a step's import, and lists the library's files that got loaded.
LOADED = """
import sys
from pkgutil import resolve_name
import assortium.experiments.running
resolve_name(sys.argv[1])
print(*(m.__file__ for name, m in sys.modules.items() if name.startswith("assortium")), sep="\\n")
print(*sys.modules, file=sys.stderr)
"""
LIGHT = ("sampling", "validating", "auditing", "fitting", "solving", "building")


@pytest.mark.parametrize("module", MODULES)
def test_every_module_that_python_loads_is_a_known_dependency(module):
    step = f"assortium.experiments.{module}"
    done = subprocess.run(
        [sys.executable, "-c", LOADED, step], capture_output=True, text=True, check=True
    )
    assert set(map(Path, done.stdout.splitlines())) <= set(modules_of(step))
    if module.endswith(LIGHT):
        assert not {"numba", "statsmodels", "pandas", "matplotlib"} & set(done.stderr.split())


@pytest.fixture
def fresh_digest(library, monkeypatch):
    """The digest of a step, over the copy of the library as it now stands."""
    monkeypatch.setattr(dependencies, "PACKAGE", library)
    dependencies._imported_by.cache_clear()
    yield code_digest.__wrapped__
    dependencies._imported_by.cache_clear()


def test_an_edit_to_any_dependency_changes_the_digest(library, fresh_digest):
    modules, digests = modules_of(SOLVE), {fresh_digest(SOLVE)}
    names = {path.relative_to(library).as_posix() for path in modules}
    assert {"compiled/simd.py", "solvers/mip/backends/scip.py", "limits.py"} <= names
    assert not any(name.startswith(("report", "cli", "experiments/tables")) for name in names)
    for path in modules:
        path.write_text(path.read_text() + "# edited\n")
        digests.add(fresh_digest(SOLVE))
    assert len(digests) == len(modules) + 1


@pytest.mark.parametrize(
    ("module", "methods"),
    [
        ("formulations/mip.py", {"mip"}),
        ("benders/phase_one.py", {"abd", "bd", "bd0"}),
        ("rankings/descent.py", {"bnb"}),
        ("backends/highs.py", set(METHOD_TABLE)),
    ],
)
def test_a_solve_depends_on_its_own_method_only(module, methods):
    reached = {name: modules_of(SOLVE, each.named_code) for name, each in METHOD_TABLE.items()}
    assert {
        name for name in reached if any(path.match(module) for path in reached[name])
    } == methods


@pytest.mark.parametrize(
    ("line", "followed"),
    [
        ("import assortium.extra", True),
        ("from assortium import extra", True),
        ("from . import extra", True),
        ("def f():\n    from .extra import x", True),
        ("CODE = 'assortium.extra:x'", True),
        ("if TYPE_CHECKING:\n    import assortium.extra", False),
    ],
)
def test_every_form_of_import_is_followed(line, followed, library, fresh_digest):
    (library / "extra.py").write_text("x = 1\n")
    with (library / "limits.py").open("a") as source:
        source.write(f"{line}\n")
    assert (library / "extra.py" in modules_of(SOLVE)) == followed
