PYTHON ?= python$(shell cat .python-version)
BIN := .venv/bin

.PHONY: install demo test test-slow test-browser lint format

install: .venv/installed

.venv/pyvenv.cfg: .python-version
	@$(PYTHON) -V || { echo "Install Python $$(cat $<), or name it: make PYTHON=/path/to/python"; exit 1; }
	$(PYTHON) -m venv --clear .venv

.venv/installed: .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	$(BIN)/python -m compileall -q src flows solvers expectations
	touch $@

demo: install
	$(BIN)/gridclock demo

test: install
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder --quiet

test-slow: install
	$(BIN)/pytest -m slow --numprocesses 2 --dist loadfile --quiet

test-browser: install
	$(BIN)/pytest -m browser --quiet

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/sqlfluff lint dbt
	$(BIN)/lint-imports

format: install
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
