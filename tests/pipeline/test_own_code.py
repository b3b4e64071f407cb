"""The user's own methods and models: what they may return, and what they depend on."""

from pathlib import Path

import numpy as np
import pytest
from support import ROOT, enumerate_best

import assortium
from assortium import InputError
from assortium.experiments.own_methods import in_a_path
from assortium.experiments.startup import load_study
from assortium.experiments.steps import own_method
from assortium.io.user_code import imports_undone, load_function, source_files
from assortium.problem.products import Products
from assortium.problem.request import Request

INSTANCE = assortium.Instance.from_rankings(
    {"tea": 1, "jam": 3, "figs": 4}, [["tea", "figs"], ["jam"], ["figs"], ["tea"]]
)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with imports_undone():
        yield


@pytest.fixture
def in_this_process(monkeypatch):
    """A new Python costs a second."""
    monkeypatch.setattr(own_method, "_in_its_own_process", own_method._call)
    monkeypatch.setattr(own_method.signal, "setitimer", lambda *_: None)


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True, parents=True)
        Path(name).write_text(text)


def run(body, signature="instance, **keywords", **keywords):
    write({"mine.py": f"import assortium, os\ndef solve({signature}):\n    {body}"})
    request = Request(method="mine.py:solve", **{"max_size": 2, "time_limit": 60} | keywords)
    return own_method.run_own(INSTANCE, request)


@pytest.mark.parametrize(
    ("body", "status", "revenue"),
    [
        ("return ['jam', 'figs']", "feasible", 2.75),
        ("return (name for name in ['tea'])", "feasible", 0.5),
        ("return assortium.solve(instance, **keywords)", "optimal", 2.75),
        ("return assortium.solve(instance.subset([True, True, False, False]))", "feasible", 2.75),
    ],
)
def test_the_answer_is_scored_here(body, status, revenue, in_this_process):
    found, result = run(body)
    assert (found, result.revenue) == (status, pytest.approx(revenue))
    assert (result.bound is None) == (status == "feasible")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return 1 / 0", "at line 3, raised ZeroDivisionError"),
        ("raise SystemExit", "raised SystemExit"),
        ("return instance.products.names", "3 products that break a rule: .*2"),
        ("return ['fig']", "unknown product 'fig'"),
        ("return [0, 1]", "names as text"),
        ("return None", "must return product names or a Result"),
    ],
)
def test_a_fault_names_the_file(body, message, in_this_process):
    with pytest.raises(InputError, match=f"mine.py:solve.*{message}"):
        run(body)


def test_a_method_that_hangs_or_dies_is_named(monkeypatch):
    with pytest.raises(InputError, match=r"mine\.py:solve ended its process, with status 7"):
        run("os._exit(7)")
    monkeypatch.setattr(own_method, "GRACE_SECONDS", 0.0)
    with pytest.raises(InputError, match=r"mine\.py:solve hangs"):
        run("while True: pass", time_limit=0.01)


def test_a_method_gets_the_keywords_that_it_takes(in_this_process):
    run(
        "assert keywords == dict(max_size=2, time_limit=60, threads=1, seed=0); return []",
        threads=1,
    )
    run("assert (size, seed) == (None, 4); return []", "instance, size, seed=0", seed=4)
    assert run("return 1 / 0", max_size=None, size=9)[0] == "infeasible"


def test_the_example_heuristics():
    rng = np.random.default_rng(0)
    logit = assortium.MNL(rng.normal(size=6)).mixture(Products.of(rng.uniform(1, 9, 6)))
    ordered, greedy = (
        load_function(f"{ROOT}/workflow/methods/{name}.py:solve")
        for name in ("revenue_ordered", "greedy")
    )
    assert logit.evaluate(ordered(logit)).revenue == pytest.approx(assortium.solve(logit).revenue)
    assert INSTANCE.evaluate(greedy(INSTANCE)).revenue == enumerate_best(INSTANCE)
    for method in ordered, greedy:
        assert (method(INSTANCE, max_size=1), len(method(INSTANCE, size=3))) == (["figs"], 3)


def test_the_users_imports_are_found_in_every_form():
    write({
        "code/mine.py": "import importlib, json, sys, numpy\nsys.path.append('lib')\nimport far\n"
        "importlib.import_module('na' + 'med')\ndef solve():\n    from pack import late",
        "code/named.py": "", "code/unused.py": "", "lib/far.py": "",
        "code/pack/__init__.py": "", "code/pack/late.py": "from . import near",
        "code/pack/near.py": "",
    })  # fmt: skip
    found = {path.as_posix() for path in source_files("code/mine.py:solve")}
    assert found == {each.as_posix() for each in Path().rglob("*.py")} - {"code/unused.py"}


def test_each_model_file_has_its_own_rows_and_its_own_helper():
    write({"products.csv": "product,revenue\ntea,2\n"})
    for name in "ab":
        write({
            f"{name}/model.yaml": "{type: python, function: 'tastes.py:draw'}",
            f"{name}/tastes.py": f"from helper import {name} as draw",
            f"{name}/helper.py": f"def {name}(rng, count): pass",
        })  # fmt: skip
    write({
        "config.yaml": "experiments: {e: {tables: gap, data: model, "
        "files: {products: products.csv}, model: [a/model.yaml, b/model.yaml]}}"
    })  # fmt: skip
    study = load_study(["config.yaml"])
    rows = study.table("e-gap").rows
    assert [row.setting["model"] for row in rows] == ["a/model.yaml", "b/model.yaml"]
    for name, row in zip("ab", rows, strict=True):
        files = study.model_files(row.runs[0].customers.split("/")[3])
        assert files[1:] == [f"{name}/{each}" for each in ("model.yaml", "tastes.py", "helper.py")]


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("gone.py:solve", "there is no file 'gone.py'"),
        ("mine.py:solver", "mine.py defines no function 'solver'"),
        ("mine.py", "your own as file.py:function"),
    ],
)
def test_a_method_that_cannot_be_loaded_is_refused_with_the_config(method, message):
    config = f"experiments: {{e: {{tables: time, methods: '{method}'}}}}"
    write({"mine.py": "def solve(instance): pass", "config.yaml": config})
    with pytest.raises(InputError, match=f"config.yaml.*methods.*{message}"):
        load_study(["config.yaml"])


def test_methods_that_read_alike_have_paths_of_their_own():
    assert in_a_path("a/b.py:f") != in_a_path("a_b.py:f")
