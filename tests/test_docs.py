"""The tutorials and the README's example, run block by block."""

import inspect
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, enumerate_best, random_instance

import assortium
from assortium.experiments.startup import load_study
from assortium.problem.constraints import compile_rules
from assortium.solvers.task import Settings, Task

REFERENCE = runpy.run_path(str(ROOT / "docs/make_reference.py"))
BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page", sorted((ROOT / "docs/tutorials").glob("*.md")), ids=lambda page: page.stem
)
def test_tutorial_prints_what_it_says(page, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    names, checked = {}, 0
    for language, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            Path(title).write_text(text)
        elif language == "python":
            Path("block.py").write_text(text)
            names = runpy.run_path("block.py", names)
        elif language == "sh":
            subprocess.run(["sh", "-ec", text], check=True)
        else:
            printed = capfd.readouterr().out
            assert [line for line in text.splitlines() if line not in printed] == []
            checked += 1
    assert checked


def test_readme_example(capsys):
    blocks = BLOCK.findall((ROOT / "README.md").read_text(encoding="utf-8"))
    (code,) = (text for language, _, text in blocks if language == "python")
    exec(code, {})
    assert capsys.readouterr().out.strip() == code.rpartition("# ")[2].strip()


def test_readme_commands(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    blocks = BLOCK.findall((ROOT / "README.md").read_text(encoding="utf-8"))
    commands, page = (text for _, _, text in blocks if text.startswith("assortium"))
    done = subprocess.run(["sh", "-ec", commands], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "warning" not in done.stderr, done.stderr
    assert "water" in done.stdout.rpartition("Product")[2]  # which rules.yaml asks for
    subprocess.run(["sh", "-ec", page], cwd=tmp_path / "demo", check=True)
    shown = (tmp_path / "demo/page.html").read_text(encoding="utf-8")
    assert "to earn 22.04 per customer" in shown  # as in docs/page.png


def test_readme_sweep(tmp_path):
    blocks = BLOCK.findall((ROOT / "README.md").read_text(encoding="utf-8"))
    (sweep,) = (text for language, _, text in blocks if language == "yaml")
    (tmp_path / "config.yaml").write_text(sweep)
    assert set(load_study([tmp_path / "config.yaml"]).tables) == {"my_sweep-time", "my_sweep-gap"}


def test_the_recipes_engine_is_exact(tmp_path):
    ((_, _, code),) = BLOCK.findall((ROOT / "docs/extending.md").read_text(encoding="utf-8"))
    (tmp_path / "engine.py").write_text(code)
    engine = runpy.run_path(str(tmp_path / "engine.py"))["solve_by_dearest"]
    for seed in range(10):
        instance = random_instance(np.random.default_rng(seed), ("plain",), most=7, costs=True)
        products = instance.products
        rules = compile_rules(products, max_size=3)
        outcome = engine(Task(instance, rules, products.mask([]), Settings(gap=0)))
        assert outcome.status == "optimal"
        assert instance.value(outcome.offered) == pytest.approx(
            enumerate_best(instance, max_size=3)
        )


def test_the_examples_overwrite_nothing(tmp_path):
    (tmp_path / "sales.csv").write_text("mine")
    with pytest.raises(assortium.InputError, match=r"sales\.csv already exists"):
        assortium.copy_examples(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_reference_and_the_page_of_commands_are_current():
    for path, text in REFERENCE["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, "make reference"


def test_each_public_name_is_in_one_group():
    grouped = [name for names in REFERENCE["groups"]().values() for name in names]
    assert sorted(grouped) == sorted(assortium.__all__), "put it under a heading of __init__.pyi"


def test_public_docstrings_name_each_parameter_and_the_result():
    for name, thing in REFERENCE["public"](assortium.__all__):
        lead, parts = REFERENCE["sections"](thing)
        assert lead, name
        if inspect.isroutine(thing):
            named = set(re.findall(r"\w+", parts.get("Parameters", "")))
            assert {each.name for each in REFERENCE["parameters"](thing)} <= named, name
            returns = inspect.signature(thing).return_annotation not in (None, "None")
            assert "Returns" in parts or not returns, name


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them from the headings. A repeated one gets a number."""
    headings = re.findall(r"(?m)^#+ (.+)", prose(page))
    plain = [re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings]
    repeats = [plain[:place].count(each) for place, each in enumerate(plain)]
    return {f"{each}-{n}" if n else each for each, n in zip(plain, repeats, strict=True)}


def test_links_lead_to_a_file_and_a_heading():
    broken = []
    for page in [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")]:
        for name, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", prose(page)):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name} links to {name}#{anchor}")
    assert not broken


def test_the_readme_links_to_every_page():
    linked = set(re.findall(r"\]\((docs/[^)#]+\.md)", prose(ROOT / "README.md")))
    assert {page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/**/*.md")} == linked
