PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SOURCES := pyproject.toml setup.py $(wildcard bin/* rlzarc/_native/*.pyx rlzarc/_native/*/*)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable
DEMO := build/demo.rlz

.PHONY: demo tools test completeness lint clean

demo: $(VENV)/has-product
	@mkdir -p build
	$(BIN)/rlzarc pack -f -o $(DEMO) fixtures/demo/strain*.fa
	$(BIN)/rlzarc faidx $(DEMO) chr2@strain3:101-200
	@echo "text:   $$(cat fixtures/demo/strain*.fa | wc -c) bytes"
	@echo "gzip:   $$(cat fixtures/demo/strain*.fa | $(BIN)/python -m gzip --best | wc -c) bytes"
	@echo "rlzarc: $$(wc -c < $(DEMO)) bytes"

tools: $(VENV)/has-tools

test: tools
	$(BIN)/pytest

completeness: tools
	PYTHONPATH=.:tests $(BIN)/python tests/spec/completeness.py

lint: tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-product: $(SOURCES) | $(VENV)/pyvenv.cfg
	$(INSTALL) . --no-compile
	$(BIN)/python -m compileall -q rlzarc
	touch $@

$(VENV)/has-tools: $(SOURCES) | $(VENV)/pyvenv.cfg
	$(INSTALL) '.[test,lint]'
	$(BIN)/python -m compileall -q rlzarc
	touch $@ $(VENV)/has-product

clean:
	rm -rf $(VENV) build dist *.egg-info rlzarc/_native/*.so
