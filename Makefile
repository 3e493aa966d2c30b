PYTHON ?= python3
VENV ?= .venv
RELEASED = 044fcc5 2ab74c6
# The share of the property tests' seeds. With all, a slow machine of two cores passes ten minutes.
export CUTCORE_SEEDS ?= 0.4
BIN = $(VENV)/bin
PIP = $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: help demo serve test lint promises install develop

help:
	@echo "make demo     stream an example order through a server, and show the plan"
	@echo "make serve    run a server and its dashboard until Ctrl-C"
	@echo "make test     run the tests; ARGS=... goes to pytest"
	@echo "make lint     run ruff, mypy, import-linter and buf, and check that the stubs are current"
	@echo "make promises check the protocol and the Python interface against each released version"
	@echo "make install  install cutcore into $(VENV); make develop adds the test and lint tools"

demo: install
	@$(BIN)/python scripts/demo.py examples/paper-mill.json

serve: install
	$(BIN)/cutcore-server --listen $(or $(GRPC),127.0.0.1:50051) --http $(or $(HTTP),127.0.0.1:8080)

test: develop
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal $(ARGS)

lint: develop
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/buf lint
	PYTHON="$(abspath $(BIN))/python" scripts/stubs.sh --check

promises: develop
	set -e; for commit in $(RELEASED); do \
		git archive $$commit | $(BIN)/buf breaking --against "-#format=tar"; \
		$(BIN)/python scripts/interface.py $$commit; \
	done

install: $(VENV)/.installed
develop: $(VENV)/.developing

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("cutcore needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(PIP) --editable .
	@touch $@

$(VENV)/.developing: pyproject.toml | $(BIN)/pip
	$(PIP) --editable '.[cluster,test,lint]'
	@touch $@ $(VENV)/.installed
