PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-slow lint benchmark

demo: $(VENV)/installed
	mkdir -p output
	$(BIN)/roughgpu run examples/hemispheres.toml -o "$$(mktemp -d output/demo-XXXX)/hemispheres.zarr"

test: $(VENV)/installed-dev
	$(BIN)/pytest -n auto

test-slow: $(VENV)/installed-dev
	$(BIN)/pytest -n auto -m slow

lint: $(VENV)/installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/clang-format --dry-run --Werror $$(find kernels -type f) benchmarks/*.c

benchmark: $(VENV)/installed
	$(BIN)/python benchmarks/run.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e .
	touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e '.[dev]'
	touch $@ $(VENV)/installed
