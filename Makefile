PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
NATIVE := $(wildcard rlzarc/_native/*.pyx rlzarc/_native/*/*)
DEMO := build/demo.rlz

.PHONY: demo test lint clean

demo: $(VENV)/installed
	@mkdir -p build
	$(BIN)/rlzarc pack -f -o $(DEMO) fixtures/demo/strain*.fa
	$(BIN)/rlzarc faidx $(DEMO) chr2@strain3:101-200
	@echo "text:   $$(cat fixtures/demo/strain*.fa | wc -c) bytes"
	@echo "gzip:   $$(cat fixtures/demo/strain*.fa | $(BIN)/python -m gzip --best | wc -c) bytes"
	@echo "rlzarc: $$(wc -c < $(DEMO)) bytes"

test: $(VENV)/installed
	$(BIN)/pytest

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(VENV)/installed: pyproject.toml setup.py $(NATIVE)
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[test,lint]'
	$(BIN)/python -m compileall -q rlzarc
	touch $@

clean:
	rm -rf $(VENV) build dist *.egg-info rlzarc/_native/*.so
