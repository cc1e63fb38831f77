PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses 2 --dist worksteal
BENCHMARKS := windows discover rectangles expression designs shuffles joint_speed workflow scale peaks pseudobulk report figures

.PHONY: run install test test-slow test-slurm lint fuzz mutants benchmarks pins

run: .venv/installed  # the built-in simulated example
	@$(BIN)/ssa run config/config.yaml --directory .

install: .venv/installed

test: .venv/installed-dev
	@$(BIN)/python -m compileall -q ssa  # or each of the many runs may do it again
	$(PYTEST) -m "not slow and not slurm"

test-slow: .venv/installed-dev  # whole runs with the aligners, kills, and fresh installs
	$(PYTEST) -m slow

test-slurm: .venv/installed-dev  # as root, on a machine whose SLURM has no config
	$(BIN)/pytest -m slurm -k "$(ONLY)"

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	PATH="$$PWD/$(BIN):$$PATH" $(BIN)/snakefmt --check Snakefile workflow

fuzz: .venv/installed-dev
	SSA_FUZZ_ROUNDS=30 $(PYTEST) -k fuzz

mutants: .venv/installed-dev
	$(BIN)/python -m tests.mutants

benchmarks: .venv/installed-dev
	@for name in $(BENCHMARKS); do $(BIN)/python -m benchmarks.$$name || exit; done

pins:  # needs uv
	uv pip compile pyproject.toml $(PIN) -o envs/requirements.txt
	uv pip compile pyproject.toml $(PIN) --extra dev -c envs/requirements.txt -o envs/requirements-dev.txt
PIN := --quiet --upgrade --extra cells --extra r --universal --python-version 3.11 --no-annotate --custom-compile-command "make pins"

.venv/installed: pyproject.toml envs/requirements.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("ssa needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r envs/requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	@touch $@

.venv/installed-dev: .venv/installed envs/requirements-dev.txt
	$(BIN)/pip install --quiet -r envs/requirements-dev.txt
	@touch $@
