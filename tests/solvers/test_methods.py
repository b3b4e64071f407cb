import subprocess
import sys

import pytest

from assortium import Instance, compare_with_best


def imported_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_the_table_of_methods_imports_no_numerical_library():
    assert not imported_by("import assortium.solvers.methods") & {"numpy", "scipy", "numba"}


def test_the_formulations_load_without_numba():
    code = "from assortium.solvers.methods import *\nload_method('xset'), load_method('mip')"
    modules = imported_by(code)
    assert "assortium.solvers.mip.formulations.mip" in modules and "numba" not in modules


def test_a_comparison_says_what_to_change():
    shop = Instance.from_rankings({"tea": 2, "juice": 5}, [["tea"], ["tea", "juice"]])
    found = compare_with_best(shop, ["tea"], method="xset")
    assert (found.add, found.drop, found.obeys_limits) == (["juice"], ["tea"], True)
    assert found.gain == pytest.approx(0.5) and found.to_dict()["revenue"] == 2
    assert not compare_with_best(shop, ["tea"], size=2, method="xset").obeys_limits
