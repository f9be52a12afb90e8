PYTHON ?= python3
BIN := .venv/bin

.PHONY: run install test lint bench

run: .venv/serving
	$(BIN)/vistula serve $(ARGS)

install: .venv/testing

test: .venv/testing
	$(BIN)/pytest $(ARGS)

lint: .venv/testing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/testing
	$(BIN)/python -m bench $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/serving: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable . >&2
	@touch $@

.venv/testing: pyproject.toml | $(BIN)/python
	@echo "Installing the test tools. The first time, quickfix compiles for about 7 minutes."
	$(BIN)/python -m pip install --quiet --editable '.[test]'
	@touch $@ .venv/serving
