PYTHON ?= python3
BIN := .venv/bin
# snakefmt looks for shfmt on the path.
RUN := PATH="$$PWD/$(BIN):$$PATH"
WORKFLOW := Snakefile workflow/rules

.PHONY: env report results test lint format reference benchmark lock lowest

env: .venv/.installed

.venv/.installed: envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit("Assortium needs Python 3.11 or later: make PYTHON=python3.11" * (sys.version_info < (3, 11)) or 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	@touch $@

report: env
	$(BIN)/python -m snakemake --cores all --rerun-incomplete $(ARGS)

results: env
	$(MAKE) report ARGS="--configfile workflow/configs/reproduce.yaml $(ARGS)"
	cp report/reproduce/results.md docs/results.md

test: lint
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadgroup

lint: env
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(RUN) $(BIN)/snakefmt --check $(WORKFLOW)
	$(BIN)/mypy
	$(BIN)/lint-imports

format: env
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .
	$(RUN) $(BIN)/snakefmt $(WORKFLOW)

reference: env
	$(BIN)/python docs/make_reference.py

benchmark: env
	$(BIN)/python -m benchmarks $(ARGS)

# Pins the newest versions that pyproject.toml allows.
lock:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev,cluster,files]'
	$(BIN)/python -m pip list --format=freeze --exclude-editable --exclude pip --exclude setuptools > envs/requirements.txt
	$(BIN)/python envs/make_conda.py

# Runs the tests on the lowest versions that pyproject.toml allows, with kernels cached apart.
lowest: env
	$(PYTHON) -m venv --clear .lowest
	sed -nE 's/.*"([a-z0-9-]+)>=([0-9.]+)".*/\1==\2/p' pyproject.toml | grep -v hatchling > .lowest/versions.txt
	.lowest/bin/python -m pip install --quiet --requirement .lowest/versions.txt --editable '.[dev,cluster,files]'
	NUMBA_CACHE_DIR="$$PWD/.lowest/kernels" .lowest/bin/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadgroup
