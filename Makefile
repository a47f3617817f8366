PYTHON ?= python3
BIN := .venv/bin
# In a container the user is often root, for whom JupyterLab does not start unless told to.
AS_ROOT := $(if $(filter 0,$(shell id -u)),--allow-root)
PROOF_CHAPTERS := $(wildcard notebooks/0[02-8]_*.ipynb notebooks/A[13]_*.ipynb)
MANAGE := $(BIN)/python assignments/manage.py
LIMIT := $(if $(TIMEOUT),--timeout $(TIMEOUT))
REPORT := $(if $(ROSTER),--roster "$(ROSTER)") $(if $(filter yes 1 true,$(SHOW_TESTS)),--show-tests)

.PHONY: lab notebooks reference book slides problem assignments grade formgrader marks lint test test-thorough test-slow test-browser test-delivery test-releases chromium new-venv

lab: .venv/.has-test
	$(BIN)/jupyter-lab $(AS_ROOT) --notebook-dir . notebooks/00_start_here.ipynb

notebooks: .venv/.has-test
	$(BIN)/python scripts/store_results.py
	$(BIN)/python scripts/store_map.py
	$(BIN)/python scripts/store_outputs.py

reference: .venv/.has-test
	$(BIN)/python scripts/store_reference.py

book: .venv/.has-book
	rm -rf build/book build/doctrees
	CLOUDREV_REPOSITORY="$(REPOSITORY)" $(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir book --doctree-dir build/doctrees . build/book
	@echo "The book is in build/book. Open index.html there."

slides: .venv/.has-book
	rm -rf build/slides build/slide-doctrees
	$(BIN)/sphinx-build --quiet --fail-on-warning --builder revealjs --doctree-dir build/slide-doctrees slides build/slides
	@echo "The lecture is build/slides/lecture.html. Open it, and press S for the speaker's notes."

problem: .venv/.has-grading
	$(if $(SET),,$(error Name the set: make problem SET=6_mine KIND=code))
	$(MANAGE) problem "$(SET)" $(if $(KIND),--kind $(KIND)) $(if $(POINTS),--points $(POINTS))

assignments: .venv/.has-grading
	$(MANAGE) release $(LIMIT)

grade: .venv/.has-grading
	$(if $(SUBMISSIONS),,$(error Name the folder or the zip: make grade SUBMISSIONS=submissions.zip))
	$(MANAGE) grade "$(SUBMISSIONS)" $(LIMIT) $(if $(JOBS),--jobs $(JOBS)) $(if $(filter yes 1 true,$(REPLACE)),--replace) $(REPORT)

formgrader: .venv/.has-grading
	$(MANAGE) formgrader $(OPTIONS)

marks: .venv/.has-grading
	$(MANAGE) marks $(REPORT)

lint: .venv/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test: .venv/.has-test
	$(BIN)/pytest -n 2 --dist loadscope --nbval notebooks --doctest-modules cloudrev docs/reference.md \
		--doctest-glob reference.md tests --ignore tests/thorough --ignore tests/browser --ignore tests/delivery --ignore tests/releases

test-thorough: .venv/.has-test
	$(BIN)/pytest -n 2 --dist loadfile tests/thorough

test-slow: .venv/.has-test
	$(BIN)/python scripts/share_of_a_core.py 5 $(BIN)/pytest --nbval $(PROOF_CHAPTERS)

test-browser: .venv/.has-test chromium
	$(BIN)/pytest tests/browser

test-delivery: .venv/.has-test .venv/.has-grading .venv/.has-book .venv/.has-delivery chromium
	$(BIN)/pytest -n 2 --dist loadfile tests/delivery

test-releases: .venv/.has-test
	$(BIN)/pytest -n 2 tests/releases

chromium: .venv/.has-browser
	@command -v chromium || command -v chromium-browser || $(BIN)/playwright install --with-deps chromium

# pip does not run if .venv is missing, half made or moved, or if its Python is gone. Then start afresh.
NEW_VENV := $(shell $(BIN)/pip --version >/dev/null 2>&1 || echo new-venv)

new-venv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "cloudrev needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv --clear .venv

# .venv/.has-NAME records that the package and its extra NAME are installed.
.PRECIOUS: .venv/.has-%
.venv/.has-%: requirements.txt pyproject.toml $(NEW_VENV)
	@echo "Installing cloudrev[$*] into .venv. The first time takes a few minutes."
	@# Where the newest Z3 has no wheel, pip would compile it in silence. An older wheel serves as well.
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --prefer-binary --editable ".[$*]"
	@# An editable install leaves out the package's settings for Jupyter.
	@mkdir -p .venv/etc && cp -R jupyter .venv/etc/
	@touch $@
