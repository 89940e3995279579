PYTHON ?= python3
BIN := .venv/bin

.PHONY: play test test-all lint docs app

play: .venv/play
	$(BIN)/invaders $(ARGS)

test: .venv/test
	$(BIN)/pytest -n 3 --dist worksteal -m 'not long' $(ARGS)

test-all: .venv/test
	$(BIN)/pytest -n 3 --dist worksteal $(ARGS)

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/dev
	$(BIN)/mkdocs build

app: build/venv/app
	build/venv/bin/python packaging/build_app.py

# The app has an environment of its own, which holds nothing but what goes into it.
build/venv/app: pyproject.toml
	$(PYTHON) -m venv build/venv
	build/venv/bin/python -m pip install --quiet --editable '.[app]'
	@touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/play: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/test .venv/dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$(@F)]'
	@touch $@ .venv/test .venv/play
