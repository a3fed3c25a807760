PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-slow test-lowest lint benchmark

demo: $(VENV)/installed
	mkdir -p output
	$(BIN)/roughgpu run examples/hemispheres.toml -o "$$(mktemp -d output/demo-XXXX)/hemispheres.zarr"

test: $(VENV)/installed-dev
	$(BIN)/pytest -n auto

test-slow: $(VENV)/installed-dev
	$(BIN)/pytest -n auto -m slow

# The main job on the oldest libraries that pyproject.toml allows. The test that is left out
# holds a text format that SurfaceTopography 1.20 refuses unless the map is square.
test-lowest: $(VENV)/installed-dev
	$(BIN)/python -m venv $(VENV)/lowest
	$(VENV)/lowest/bin/pip install --quiet -e '.[scans]' pytest hypothesis $$($(BIN)/python .ci/lowest.py)
	$(VENV)/lowest/bin/pytest tests/cli/test_commands.py tests/readers/test_scan_files.py \
		tests/study/test_posterior.py tests/solver/test_quantities.py \
		-k "(from_init or scan_files or closed_form or fluid or sea_water) and not by_its_content"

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
