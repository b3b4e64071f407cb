"""The kernel cache, on a toy package that compiles in a moment."""

import os
import subprocess
import sys

import numba
import numpy as np
import pytest

from assortium.compiled.lean import Kernel

CALLER = """
from assortium.compiled import kernel
from callee import number
@kernel
def twice():
    return 2 * number()
"""
CALLEE = "from assortium.compiled import kernel\n@kernel\ndef number():\n    return {}\n"
SCRIPT = "from caller import twice; print(twice(), len(twice.stats.cache_hits))"


@pytest.fixture
def start(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))

    def process(cache, **variables):
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / cache), **variables}
        command = [sys.executable, "-B", "-c", SCRIPT]
        return subprocess.Popen(
            command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True
        )

    return process


def output(process):
    return process.communicate()[0].split()


def test_parallel_cold_starts_then_a_hit_then_an_edited_callee(start, tmp_path):
    assert [output(each)[0] for each in [start("cache") for _ in range(3)]] == ["2"] * 3
    assert output(start("cache")) == ["2", "1"]
    (tmp_path / "callee.py").write_text(CALLEE.format(5))
    assert output(start("cache")) == ["10", "0"]
    assert not (tmp_path / "__pycache__").exists()  # so a read-only install is no obstacle


def test_each_kind_of_processor_has_its_own_folder(start, tmp_path):
    both = [start("cache"), start("cache", NUMBA_CPU_NAME="generic")]
    assert [output(each) for each in both] == [["2", "0"]] * 2
    assert len(list((tmp_path / "cache").glob("caller-*"))) == 2


def test_an_imported_constant_counts_and_the_python_around_it_does_not(start, tmp_path):
    caller = CALLER.replace("2 *", "FACTOR *").replace("@", "from plain import FACTOR, other\n@")
    (tmp_path / "caller.py").write_text(caller)
    found = []
    for factor, other in ((2, 1), (2, 7), (3, 7)):
        (tmp_path / "plain.py").write_text(f"FACTOR = {factor}\ndef other():\n    return {other}\n")
        found.append(output(start("cache")))
    assert found == [["2", "0"], ["2", "1"], ["3", "0"]]


def test_the_engines_folders_are_the_same_in_every_process_and_follow_their_constants(tmp_path):
    script = """
import pkgutil, sys
from assortium.solvers.search import pool
pool.TIE *= int(sys.argv[1])
import assortium.solvers as solvers
for module in pkgutil.walk_packages(solvers.__path__, "assortium.solvers."):
    if "backends" not in module.name:
        __import__(module.name)
"""
    found = []
    for run, factor in enumerate("12"):
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache := tmp_path / str(run))}
        subprocess.run([sys.executable, "-c", script, factor], env=environment, check=True)
        found.append({path.name for path in cache.iterdir()})
    changed = {name.partition("-")[0] for name in found[0] - found[1]}
    assert "visit" in changed and not changed & {"relax", "restrict", "explore", "chain"}


def test_without_a_writable_cache_a_private_temporary_one_serves(start, tmp_path):
    (temporary := tmp_path / "temporary").mkdir()

    def hits():
        return output(start("caller.py/not a folder", TMPDIR=str(temporary)))[1]

    assert [hits(), hits()] == ["0", "1"]
    [folder] = temporary.iterdir()
    folder.chmod(0o777)  # so that anyone could have put code there
    assert hits() == "0"


def test_a_moved_package_keeps_its_cache_and_a_damaged_file_is_replaced(tmp_path):
    script = "print(total(pair), len(total.stats.cache_hits))"
    cache, places = tmp_path / "cache", [tmp_path / place / "package" for place in "ab"]
    for hits, place in enumerate(places):
        place.mkdir(parents=True)
        assert run(place, script, NUMBA_CACHE_DIR=str(cache)) == ["12.0", str(hits)]
    [stored] = cache.glob("*/*")
    stored.write_bytes(stored.read_bytes()[:-9])
    assert run(places[0], script, NUMBA_CACHE_DIR=str(cache)) == ["12.0", "0"]


NESTED = """
from typing import NamedTuple
import numpy as np
from assortium.compiled import kernel
class Pair(NamedTuple):
    left: np.ndarray
    right: np.ndarray
@kernel
def flipped(pair):
    left = pair.left
    return Pair(pair.right.copy(), left)
@kernel
def total(pair):
    for _ in range(3):
        pair = flipped(pair)
    return pair.left[0] + 10 * pair.right[0]
"""


def run(folder, script, before="", **variables):
    if not (folder / "nested.py").exists():  # older numba goes by the file's date
        (folder / "nested.py").write_text(NESTED)
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "cache"), **variables}
    start = "from nested import *\npair = Pair(np.array([1.0]), np.array([2.0]))\n"
    command = [sys.executable, "-B", "-c", f"{before}\n{start}{script}"]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).split()


def test_a_callee_that_python_calls_later_keeps_its_references(tmp_path):
    script = """
from numba.core.runtime import rtsys
print(total(pair), flipped(pair).left[0], len(flipped.stats.cache_hits))
counts = rtsys.get_allocation_stats()
print(counts.mi_alloc - counts.mi_free)
"""
    for hits in "01":
        assert run(tmp_path, script, NUMBA_NRT_STATS="1") == ["12.0", "2.0", hits, "0"]


@pytest.mark.parametrize(
    "change",
    [
        "import sys; sys.modules['assortium.compiled.linking'] = None",
        "from assortium.compiled.linking import LazyLibrary; del LazyLibrary._optimize",
        "from assortium.compiled.linking import LazyLibrary; del LazyLibrary._linked",
    ],
)
def test_kernels_compile_in_the_ordinary_way_if_numba_has_changed(tmp_path, change):
    script = "print(total(pair), len(total.stats.cache_hits))"
    assert [run(tmp_path, script, change) for _ in "ab"] == [["12.0", "0"], ["12.0", "1"]]


@pytest.mark.parametrize("library", ["numba", "llvmlite"])
def test_an_untested_release_is_left_to_compile_in_its_own_way(tmp_path, library):
    before = f"import numba, llvmlite, sys; {library}.__version__ = '9.0.0'"
    script = """
print(total(pair), len(total.stats.cache_hits), "assortium.compiled.lowering" in sys.modules)
"""
    found = [run(tmp_path, script, before) for _ in "ab"]
    assert found == [["12.0", "0", "False"], ["12.0", "1", "False"]]


def test_the_installed_numba_compiles_in_the_short_way_and_still_serves_others(tmp_path):
    script = """
import numba
print(total(pair), total.is_lean, flipped.signatures, len(flipped.body.signatures))
print(numba.njit(lambda pair: flipped(pair).left.copy()[-1])(pair))
"""
    assert run(tmp_path, script) == ["12.0", "True", "[]", "1", "2.0"]


def test_elements_are_read_and_written_as_in_python():
    def shuffle(whole, single, place):
        whole[-1] = single[place] * 2.5
        single[np.uint8(0)] = whole[-2]
        return whole[place] + single[np.int32(-3)]

    def arguments():
        return np.array([1, -2, 3], np.int8), np.array([4.5, 5.5, 6.5], np.float32), -1

    ours, theirs = arguments(), arguments()
    assert Kernel(shuffle, {}, None)(*ours) == shuffle(*theirs) == 14
    assert all(map(np.array_equal, ours, theirs))


def test_a_caller_shares_the_machine_code_of_a_long_callee_and_carries_it_along(tmp_path):
    before = "from assortium.compiled import linking; linking.LONGEST_INLINED = 0"
    script = """
flipped(pair)
print(total(pair), *(len(each.library.hosts) for each in total.overloads.values()))
"""
    assert run(tmp_path, script, before) == ["12.0", "1"]
    script = "print(total(pair), flipped(pair).left[0], len(total.stats.cache_hits))"
    assert run(tmp_path, script) == ["12.0", "2.0", "1"]


def test_the_calls_written_in_place_give_what_numba_gives():
    def calls(count, number):
        small = np.int32(count)
        arrays = (
            np.zeros(small),
            np.zeros((count, 2), np.bool_),
            np.full(count, number),
            np.full((2, count), -1, np.int8),
            np.full(count, True),
            np.zeros(count, dtype=np.float32),
            np.empty((count, 0), np.uint64),
        )
        numbers = min(small, 2), max(number, np.float32(1), small), min(np.nan, number), max((1, 2))
        return arrays, numbers, max(number, np.nan), min(np.uint64(count), np.uint64(1) << 63)

    ours = Kernel(calls, {}, None)
    assert repr(ours(3, 2.5)) == repr(numba.njit(calls)(3, 2.5)) and Kernel.is_lean
    with pytest.raises(ValueError, match="negative dimensions"):
        ours(-1, 0.0)
