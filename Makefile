PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
LOCKED := $(PYTHON) -c 'import fcntl, subprocess, sys; \
	fcntl.flock(lock := open("Makefile"), fcntl.LOCK_EX); sys.exit(subprocess.call(sys.argv[1:]))'

.PHONY: all install install-if-needed test test-slow lint clean

all: $(INSTALLED)
	$(BIN)/ringldpc build unit-216 --arch pmc -o out/unit-216-pmc
	$(BIN)/ringldpc build unit-216 --arch stream -o out/unit-216-stream

install: $(INSTALLED)

# A lock on this file makes a second `make` wait, and then find the work done.
$(INSTALLED): pyproject.toml
	@$(LOCKED) $(MAKE) --no-print-directory install-if-needed

# In compat mode the install is a plain path to src, which type checkers can follow.
install-if-needed:
	@[ $(INSTALLED) -nt pyproject.toml ] || { set -x; $(PYTHON) -m venv .venv && \
	$(BIN)/pip install --quiet --editable '.[dev]' --config-settings editable_mode=compat && \
	touch $(INSTALLED); }

# Each worker starts on a stretch of its own, so that a file's fixtures are seldom built twice.
test: $(INSTALLED)
	$(BIN)/pytest -q -n auto --dist worksteal

test-slow: $(INSTALLED)
	$(BIN)/pytest -q -n auto -m slow --durations=10

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

clean:
	rm -rf out build dist
