PYTHON ?= python3
JOBS ?= 2
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet -c constraints.txt -e

.PHONY: figures test quick lab book lint

figures: .venv/.installed
	$(BIN)/coastrel run

test: .venv/.installed-test
	$(BIN)/python -m pytest -n $(JOBS) --dist loadgroup

quick: .venv/.installed-quick
	$(BIN)/python -m pytest -n $(JOBS) --dist loadgroup -m "not slow" --ignore tests/browser --quiet

lab: .venv/.installed
	$(BIN)/jupyter lab $(firstword $(sort $(wildcard notebooks/*.ipynb)))

book: .venv/.installed
	$(BIN)/coastrel book

lint: .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

.venv/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("coastrel needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

# One of the extras of pyproject.toml, added when a target first needs it.
.venv/.installed-%: .venv/.installed
	$(INSTALL) ".[$*]"
	touch $@
