# The first Python that can install DOLFINx. With pyenv, .python-version selects it.
PYTHON ?= $(shell for p in python3 python3.12 python3.13 python3.14; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 12))' 2>/dev/null && echo $$p && break; done)
BIN := .venv/bin
READY := .venv/.ready
JS_BIN := node_modules/.bin
JS_READY := node_modules/.ready

.PHONY: demo test lint lint-js docs site pictures lowest benchmarks validity gmsh-libraries

demo: $(READY)
	$(BIN)/slfem run cases/quay-wall.toml --out out/demo
	$(BIN)/slfem plan examples/car-park.toml --out out/car-park
	@echo
	@echo "To do the same in a browser, start: $(BIN)/slfem app"

test: $(READY)
	$(BIN)/pytest -n 2 --dist worksteal $(PYTEST_FLAGS)

lint: $(READY) lint-js
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The types of the server's answers are written afresh from the Python ones, so they cannot be stale.
lint-js: $(READY) $(JS_READY)
	@mkdir -p out
	$(BIN)/python -m tests.app.view_schema > out/api.schema.json
	$(JS_BIN)/json2ts --additionalProperties=false out/api.schema.json out/api.d.ts
	$(JS_BIN)/tsc
	$(JS_BIN)/biome check --error-on-warnings

docs: $(READY)
	$(BIN)/python docs/write_keys.py
	$(BIN)/python -m tests.case.combinations_page
	$(MAKE) site

# CI builds the site alone: rewriting the generated pages would hide a stale one from the tests.
site: $(READY)
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --doctree-dir out/doctrees docs out/manual
	@echo "The manual: out/manual/index.html"

pictures: $(READY)
	$(BIN)/python docs/draw_pictures.py
	$(BIN)/python docs/write_app_picture.py

lowest: $(READY)
	$(BIN)/python .ci/lowest.py

benchmarks: $(READY)
	set -e; for script in benchmarks/[a-z]*.py; do $(BIN)/python $$script; done

validity: $(READY)
	$(BIN)/python -m research.validity

$(READY): pyproject.toml constraints.txt
	@test -n "$(PYTHON)" || { echo "make needs Python 3.12 or later. On 3.11, use: pip install ."; exit 1; }
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -c constraints.txt -e '.[sections,cluster,app,docs,dev]'
	@$(BIN)/python -c 'import gmsh' 2>/dev/null || $(MAKE) gmsh-libraries
	touch $@

$(JS_READY): package.json package-lock.json
	@command -v npm >/dev/null || { echo "Checking the app's JavaScript needs Node.js and npm."; exit 1; }
	npm ci --no-audit --no-fund
	touch $@

# The gmsh wheel links against these. Without them only sections are unavailable.
GMSH_PACKAGES = $(shell $(BIN)/python -c 'from slfem.solvers.dolfinx.runtime import GMSH_PACKAGES as p; print(p)')
gmsh-libraries:
	@if [ "$$(id -u)" = 0 ] && command -v apt-get >/dev/null; \
	then apt-get update -qq && apt-get install -y -qq --no-install-recommends $(GMSH_PACKAGES); \
	else echo "For sections, gmsh needs system libraries: sudo apt-get install $(GMSH_PACKAGES)"; fi
