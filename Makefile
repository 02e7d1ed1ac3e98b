# Each target makes the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint wheel-check benchmark

demo: $(VENV)/.installed
	$(BIN)/usimemu run 27.5 --card card.usim
	USIMEMU_CARD=card.usim $(BIN)/usimemu verify --expect 27.5.5

test: $(VENV)/.installed-dev
	$(BIN)/python -m compileall -q usimemu cli
	$(BIN)/pytest -n auto

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin
	$(BIN)/lint-imports

wheel-check:
	PYTHON=$(PYTHON) bash .ci/wheel-check

benchmark: $(VENV)/.installed-dev
	$(BIN)/python benchmarks/run.py

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

# pyscard needs a compiler and libpcsclite-dev. Without it, only the tests of readers are skipped.
$(VENV)/.installed-dev: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable '.[dev,modem,nas]'
	$(BIN)/pip install --quiet --editable '.[pcsc]' || echo "pyscard did not install; the tests of readers will skip"
	touch $@
