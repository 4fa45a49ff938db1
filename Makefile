PYTHON ?= python3
BIN := .venv/bin
# The tests' peer for the steel codes. It declares its documentation's tools as dependencies.
CODE_PEER := steelsnakes==0.0.1a11

.PHONY: run test check

run: .venv/.run
	$(BIN)/structtui roof-truss-tubes

# The tests start the program many times, so it is compiled first even where Python is told not to.
# Each worker keeps to one BLAS thread, since an idle second one spins on the other's core.
test: .venv/.dev
	$(BIN)/python -m compileall -q structtui
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 2

check: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e ".[dev]"
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps $(CODE_PEER)
	touch $@ .venv/.run
