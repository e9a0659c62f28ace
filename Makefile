PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo serve test test-slow lint bench docs clean-install setup

demo: setup
	$(BIN)/python examples/bending_torsion.py demo-results

serve: setup
	$(BIN)/python -m notchwise serve

test: setup
	$(BIN)/python -m pytest -q -n 2 --dist loadfile -m "not examples and not slow"

test-slow: setup
	$(BIN)/python -m pytest -q -n 2 --dist loadfile -m slow

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: setup
	$(BIN)/python -m pip install -q -e ".[bench]"
	for name in kt outlines solid swept keyway start_up run page critical_plane short_crack total_life history files results study; do $(BIN)/python benchmarks/$$name.py || exit 1; done

docs: setup
	for name in api_page shapes_page key_tables validation_page; do $(BIN)/python scripts/$$name.py || exit 1; done

clean-install:
	$(PYTHON) scripts/check_packaging.py git

setup: $(VENV)/installed
	@$(BIN)/python scripts/system_libraries.py

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q -e ".[dev]"
	$(BIN)/python -m compileall -q notchwise
	touch $@
