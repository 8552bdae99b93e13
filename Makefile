# Every target creates .venv and installs what it needs. PYTHON must be 3.11 or newer.
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed.stamp
BUILT := _build/built.stamp
SOURCES := _config.yml _toc.yml $(shell find book gradlib -type f -not -path '*/__pycache__/*' \
	-not -path '*/.*' -not -path '* *')

export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book test test-quick lab pdf bench lint pins clean

book: $(INSTALLED)
	rm -f $(BUILT)
	$(BIN)/jupyter-book build . --all --warningiserror --keep-going
	test -s _build/html/book/intro.html
	touch $(BUILT)

# The browser tests read the built book. Without Chromium they skip, and pytest says why.
test: $(INSTALLED)
	@if $(BIN)/python book/_tools/chromium.py; then $(MAKE) $(BUILT); fi
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadscope --nbval-lax \
		tests gradlib book/gradpaper $(wildcard book/*.ipynb book/manual/*.ipynb)

# The chapters must also run on too little data, and then draw no conclusion that it cannot bear.
test-quick: $(INSTALLED)
	$(BIN)/gradlib reproduce --preset quick --out _build/quick >/dev/null
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 tests/chapters_on_quick.py

lab: $(INSTALLED)
	$(BIN)/jupyter lab book/intro.ipynb

pdf: $(INSTALLED)
	@$(BIN)/python book/_tools/chromium.py
	@$(MAKE) $(BUILT)
	$(BIN)/python book/_tools/pdf.py _build/html _build/gradlib.pdf

bench: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --editable '.[bench]'
	for script in tests/benchmarks/bench_*.py; do PYTHONPATH=tests $(BIN)/python $$script || exit; done

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Needs uv. It keeps every pin that still fits the ranges in pyproject.toml.
pins:
	uv pip compile pyproject.toml --extra book --extra dask --extra dev --extra notebooks \
		--universal --python-version 3.11 --no-header --no-annotate --quiet --output-file requirements.txt

clean:
	rm -rf _build build dist

$(BUILT): $(INSTALLED) $(SOURCES)
	$(MAKE) book

$(INSTALLED): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
		|| { echo "gradlib needs Python 3.11 or newer: try make PYTHON=python3.11"; exit 1; }
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	touch $@
