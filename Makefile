PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: book test test-browser test-install lint lab bench readme-figure pins clean

# From scratch, so that every cell runs and no page is stale. The first import of Matplotlib may
# print a notice about fonts, which would fail the build from inside a cell.
book: $(READY)
	rm -rf _build
	$(BIN)/python -c "import zalms.display"
	$(BIN)/jupyter-book build . -W -n --keep-going

test: $(READY)
	$(BIN)/pytest --nbval-lax --nbval-current-env tests notebooks book

test-browser: book
	$(BIN)/pytest tests/browser

test-install: $(READY)
	$(BIN)/pytest tests/install

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

lab: $(READY)
	$(BIN)/jupyter lab

bench: $(READY)
	$(BIN)/python -m benchmarks

readme-figure: $(READY)
	$(BIN)/python book/_tools/readme_figure.py

pins: $(READY)
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --extra dev --no-annotate \
		--custom-compile-command "make pins" pyproject.toml -o requirements.txt

clean:
	rm -rf _build .venv

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'zalms needs Python 3.11 or newer: make PYTHON=python3.11')"
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -c requirements.txt uv
	$(BIN)/uv pip install -q --python .venv -r requirements.txt -e .
	touch $@
