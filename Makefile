# Each target sets up what it needs in .venv. Without make, see CONTRIBUTING.md.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint benchmarks

demo: .venv/.labdb
	$(BIN)/labdb demo

test: .venv/.test
	$(BIN)/python -m pytest -n auto --maxprocesses 4

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/.benchmarks
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.labdb: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q labdb
	touch $@

# An extra of the same name holds what each of these needs.
.venv/.test .venv/.lint .venv/.benchmarks: .venv/.%: .venv/.labdb
	$(BIN)/python -m pip install --quiet --editable ".[postgresql,$*]"
	touch $@
