# Every target sets up .venv first. Choose its Python with, for example, make PYTHON=python3.12
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
LINTERS := node_modules/.installed
NPM := PATH="$(CURDIR)/$(BIN):$$PATH" npm

.PHONY: book pdf test lab bench clean

book: $(INSTALLED)
	$(BIN)/jupyter-book build . --warningiserror --keep-going
	@echo "The book is built. Open _build/html/index.html in a browser."

# The site is only brought up to date, so a chapter that has been built does not run again.
pdf: book
	PYTHONPATH=book/_ext $(BIN)/python -m robustbw_site.pdf

# The quickest checks come first. The browser tests come last, since they need the site.
test: $(INSTALLED) $(LINTERS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(NPM) run check
	$(BIN)/pytest -m "not browser" --numprocesses 2
	PYTHONSTARTUP="$(CURDIR)/tests/support/in_nbval.py" $(BIN)/pytest --nbval-lax --nbval-current-env --numprocesses 2 --dist loadscope book/*.ipynb
	$(MAKE) book
	$(BIN)/pytest -m browser --numprocesses 2 tests/site

# Containers often have only the root user, whom Jupyter would otherwise refuse.
lab: $(INSTALLED)
	JUPYTER_CONFIG_PATH="$(CURDIR)/.jupyter" $(BIN)/jupyter lab book/index.ipynb --ServerApp.root_dir=. --allow-root

# The sliders are timed in a browser, on the built site.
bench: book
	$(BIN)/python -m benchmarks

clean:
	rm -rf _build build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache

$(INSTALLED): requirements.txt pyproject.toml
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('Python 3.11 or later is needed: try make PYTHON=python3.11')"
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --disable-pip-version-check -r requirements.txt -e .
	touch $@

$(LINTERS): package-lock.json | $(INSTALLED)
	$(NPM) ci --no-audit --no-fund
	touch $@
