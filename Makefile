PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: all install test test-slow lint clean

all: $(INSTALLED)
	$(BIN)/ringldpc build unit-216 --arch pmc -o out/unit-216-pmc
	$(BIN)/ringldpc build unit-216 --arch stream -o out/unit-216-stream

install: $(INSTALLED)

$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

test: $(INSTALLED)
	$(BIN)/pytest -q -n auto

test-slow: $(INSTALLED)
	$(BIN)/pytest -q -n auto -m slow --durations=10

# mypy cannot follow package-dir, so it reads the installed layout from a folder of links.
lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p out/typing/ringldpc
	find out/typing/ringldpc -type l -delete
	ln -s $(addprefix ../../../,$(wildcard api/*.py) cli constraints hdl model sim synth) out/typing/ringldpc
	cd out/typing && ../../$(BIN)/mypy --config-file ../../pyproject.toml -p ringldpc

clean:
	rm -rf out build dist
