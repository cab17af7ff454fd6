# Each target makes the virtual environment that it needs, from Python 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: run test lint docs

run: $(VENV)/.product
	@$(BIN)/tmf sweep studies/stratified-pipe.toml

test: $(VENV)/.tools
	$(BIN)/python -m pytest -n 2 --dist loadgroup

# The wheel puts flows/ inside the package, so types and imports are checked in that layout.
lint: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/lint && mkdir -p build/lint
	cp -R tmf benchmarks docs pyproject.toml build/lint && cp -R flows meshes studies build/lint/tmf
	cd build/lint && $(abspath $(BIN))/mypy --cache-dir ../mypy --explicit-package-bases tmf benchmarks docs
	cd build/lint && $(abspath $(BIN))/lint-imports --no-cache

docs: $(VENV)/.tools
	$(BIN)/python docs/write_reference.py
	$(BIN)/python -m benchmarks.validation $(if $(VIRKLER),--virkler $(VIRKLER))

$(BIN)/python:
	@$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml | $(BIN)/python
	@echo "Installing tmf into $(VENV), which takes a minute or two"
	@$(PIP) --editable .
	@touch $@

$(VENV)/.tools: pyproject.toml | $(BIN)/python
	@echo "Installing tmf and its test tools into $(VENV), which takes a minute or two"
	@$(PIP) --editable ".[dev]"
	@touch $@ $(VENV)/.product
