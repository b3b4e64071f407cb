"""Writes the jobs' conda environment from pyproject.toml and requirements.txt."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
FILE = ROOT / "workflow/envs/assortium.yaml"
HEAD = """\
# The jobs' libraries under `--sdm conda`, as `make lock` writes them. Assortium and Snakemake are
# not among them: each job is handed those that planned it.
name: assortium
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
"""


def _name(requirement: str) -> str:
    return re.split(r"[<>=\[ ]", requirement)[0].lower().replace("_", "-")


def environment() -> str:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    wanted = {*map(_name, project["dependencies"] + project["optional-dependencies"]["files"])}
    pins = {_name(pin): pin for pin in (ROOT / "envs/requirements.txt").read_text().split()}
    return HEAD + "".join(f"      - {pins[name]}\n" for name in sorted(wanted - {"snakemake"}))


if __name__ == "__main__":
    FILE.write_text(environment())
