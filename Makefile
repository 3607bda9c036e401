PYTHON ?= python3
WORKERS ?= 3
BIN := .venv/bin
FOLDERS := config engine feeds gateway server
LINKS := $(FOLDERS:%=bumpex/%)
LOWEST := build/lowest
# As an ordinary install does. Where Python may not write bytecode, each start takes half as long.
COMPILE := $(BIN)/python -m compileall -q bumpex $(FOLDERS)

# A compiled copy of the package, beside links to the tests and the benchmark.
COMPILED := build/compiled
IN_COMPILED := cd $(COMPILED) && PYTHONPATH=$$PWD BUMPEX_TEST_DATA=$${BUMPEX_TEST_DATA:-$(CURDIR)/../shared} $(CURDIR)/$(BIN)/python
SOURCES := $(shell find bumpex/ $(FOLDERS) -name __pycache__ -prune -o -type f -print)

.PHONY: run test test-console test-compiled test-lowest lint docs bench bench-compiled install clean

run: .venv/.run  ## Start the exchange; pass options as ARGS="--empty"
	$(BIN)/bumpex serve $(ARGS)

test: .venv/.dev  ## Run the tests; pass pytest's options as ARGS="-k delay"
	$(BIN)/pytest --numprocesses=$(WORKERS) --dist=worksteal $(ARGS)

test-console: .venv/.dev  ## Drive the console in Chromium; fails if there is none
	BUMPEX_NEED_BROWSER=1 $(BIN)/pytest tests/server/web/console $(ARGS)

test-compiled: $(COMPILED)/.built  ## The tests again, on the compiled build
	$(IN_COMPILED) -m pytest --numprocesses=$(WORKERS) --dist=worksteal $(ARGS)

test-lowest: $(LOWEST)/.built  ## The tests again, on the lowest version of every dependency
	$(LOWEST)/bin/pytest --numprocesses=$(WORKERS) --dist=worksteal $(ARGS)

lint: .venv/.dev  ## Style, types and the import rules
	@[ -d bumpex/engine ] || { echo "mypy needs the symbolic links in bumpex/, which are plain files here." \
		"Run: git config core.symlinks true && rm $(LINKS) && git checkout $(LINKS)"; exit 1; }
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.dev  ## Regenerate the pages that come from the code, and build the manual in build/site
	$(BIN)/python docs/generate.py
	$(BIN)/mkdocs build

bench: .venv/.dev  ## Run the benchmark; pick rows with ARGS="crossing mix"
	$(BIN)/python -m benchmarks $(ARGS)

bench-compiled: $(COMPILED)/.built  ## The benchmark, on the compiled build
	$(IN_COMPILED) -m benchmarks --out $(CURDIR)/build/bench-compiled $(ARGS)

install: .venv/.dev  ## Set up .venv with the development tools

clean:
	rm -rf .venv build dist *.egg-info

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 14) and "Bumpex needs Python 3.14 or later: try make PYTHON=python3.14")'
	$(PYTHON) -m venv .venv

$(COMPILED)/.built: $(SOURCES) compiled.txt setup.py .venv/.dev
	rm -rf $(COMPILED) build/lib.* build/temp.*
	BUMPEX_COMPILE=1 $(BIN)/python -m pip install --quiet --disable-pip-version-check \
		--no-deps --no-build-isolation --target $(COMPILED) .
	for name in *; do [ -e $(COMPILED)/$$name -o $$name = build ] || ln -s ../../$$name $(COMPILED); done
	@touch $@

# Each NAME>=FLOOR of the dependencies is installed as NAME==FLOOR.
$(LOWEST)/.built: pyproject.toml | $(BIN)/python
	$(BIN)/python -m venv --clear $(LOWEST)
	sed -n '/^dependencies/,/^]/s/.*"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml > $(LOWEST)/floors.txt
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check \
		--only-binary :all: -r $(LOWEST)/floors.txt -e '.[dev]'
	@touch $@

.venv/.run: pyproject.toml setup.py constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e .
	$(COMPILE)
	@touch $@

.venv/.dev: pyproject.toml setup.py constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt \
		--only-binary :all: quickfix-py 2>/dev/null \
		|| echo "No QuickFIX wheel here: its tests will be skipped."
	$(COMPILE)
	@touch $@ .venv/.run
