PYTHON ?= python3
BIN := .venv/bin

.PHONY: lab test lint test-browser notebooks

lab: .venv/.has-test
	$(BIN)/jupyter lab notebooks/00_start_here.ipynb

test: .venv/.has-test
	$(BIN)/pytest -n 2 --dist loadscope --nbval notebooks tests --ignore tests/browser --ignore tests/delivery

lint: .venv/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-browser: .venv/.has-test .venv/.has-browser
	command -v chromium || command -v chromium-browser || $(BIN)/playwright install --with-deps chromium
	$(BIN)/pytest tests/browser

notebooks: .venv/.has-test
	$(BIN)/python scripts/store_outputs.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "cloudrev needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

# .venv/.has-NAME records that the package and its extra NAME are installed.
.PRECIOUS: .venv/.has-%
.venv/.has-%: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
