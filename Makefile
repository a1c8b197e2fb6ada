PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: all install test test-slow lint clean

all: $(INSTALLED)
	$(BIN)/ringldpc build unit-216 --arch pmc -o out/unit-216-pmc
	$(BIN)/ringldpc build unit-216 --arch stream -o out/unit-216-stream

install: $(INSTALLED)

# In this mode the install is a plain path to src, which type checkers can follow.
$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]' --config-settings editable_mode=compat
	touch $@

test: $(INSTALLED)
	$(BIN)/pytest -q -n auto

test-slow: $(INSTALLED)
	$(BIN)/pytest -q -n auto -m slow --durations=10

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

clean:
	rm -rf out build dist
