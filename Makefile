PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint

run: .venv/installed
	$(BIN)/teamsim run

# The second pass runs the kernels as plain Python, which checks every index.
test: .venv/installed
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal
	NUMBA_DISABLE_JIT=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal -m "not compiled" tests/agents tests/problems

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy teamsim agents benchmarks

.venv/installed: pyproject.toml setup.py constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@
