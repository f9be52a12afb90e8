PYTHON ?= python3
ENGINE ?= docker
BIN := .venv/bin
# A file's tests stay on one worker, so that its module fixtures are made once.
PYTEST := pytest --numprocesses auto --maxprocesses 8 --dist loadfile --no-loadscope-reorder
INSTALLS := tests/test_installed.py
CONFORMANCE := tests/vistula/conformance/test_versions_and_markets.py
APART := --ignore $(INSTALLS) --ignore $(CONFORMANCE)

.PHONY: run install lint bench compare test
.PHONY: test-conformance test-installs test-compiled test-versions test-manifests test-image

run: .venv/serving
	@echo "This is the plain Python form. For load tests, use the compiled one, which is several" >&2
	@echo "times as fast: with a C compiler, 'pip install .' in a new environment, then 'vistula serve'." >&2
	$(BIN)/vistula serve $(ARGS)

install: .venv/testing

test: .venv/testing
	$(BIN)/$(PYTEST) $(APART) $(ARGS)

# Repeats the whole conformance suite in the other FIX versions and on the other markets.
test-conformance: .venv/testing
	$(BIN)/pytest $(CONFORMANCE)

# Builds the sdist and the wheels, and installs them beside a broker's own packages.
test-installs: .venv/testing
	$(BIN)/pytest --numprocesses 2 $(INSTALLS)

# The same tests, in a copy of the checkout whose order path is compiled.
test-compiled: build/compiled
	cd build/compiled && PYTHONPATH=$$PWD ../../$(BIN)/$(PYTEST) $(APART) $(ARGS)

# Installs Vistula with the lowest versions that it allows, and on Python 3.13, and trades on each.
test-versions: build/compiled
	$(BIN)/python -m tests.versions build/compiled/dist/*.whl

# Checks the Kubernetes manifests against the schema of the API.
test-manifests: .venv/testing
	$(BIN)/kubernetes-validate --strict deploy/kubernetes/*.yaml

# Builds the image, trades with it, and restarts it on its data. ENGINE may also be podman.
test-image: .venv/serving
	$(BIN)/python -m tests.image $(ENGINE) $(ARGS)

lint: .venv/testing
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: build/compiled
	$(BIN)/python -m bench $(ARGS)

# Sends the same traffic to a commit and to the working tree, and compares their answers.
compare: .venv/serving
	$(BIN)/python -m tests.compare $(BASE) $(ARGS)

build/compiled: .venv/testing $(shell git ls-files 2>/dev/null)
	rm -rf $@ $@.new && mkdir -p $@.new
	git ls-files | tar -c -T - | tar -x -C $@.new
	cd $@.new && VISTULA_COMPILE=1 ../../$(BIN)/python -m build --wheel --no-isolation .
	cd $@.new && ../../$(BIN)/python -m zipfile --extract dist/*.whl . && cp -R vistula/_private/. .
	cd $@.new && rm -r vistula/_private vistula/data *.dist-info && ls engine/book/side.*.so gateway/codec/wire/native.*.so
	mv $@.new $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/serving: pyproject.toml | $(BIN)/python
	VISTULA_COMPILE=0 $(BIN)/python -m pip install --quiet --editable . >&2
	@touch $@

.venv/testing: pyproject.toml | $(BIN)/python
	@echo "Installing the test tools. The first time, quickfix compiles for about 7 minutes."
	VISTULA_COMPILE=0 $(BIN)/python -m pip install --quiet --editable '.[test]'
	@touch $@ .venv/serving
