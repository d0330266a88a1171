PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
BOARD ?= icebreaker
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: compiler demo panel test verify lint build bitstreams benchmarks clean

demo: compiler
	$(BIN)/ledgen demo --out out

panel: compiler
	$(BIN)/ledgen panel --port sim

# Connecting first compiles the virtual board once, and not in every worker.
test: compiler
	$(BIN)/python -c "import ledgen; ledgen.connect('sim').close()"
	$(BIN)/pytest -n auto

verify: compiler $(VENV)/with-verify
	$(BIN)/pytest -n auto --dist loadfile -m verify -rs

lint: $(VENV)/with-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/biome check --error-on-warnings

build: $(VENV)/with-test
	$(BIN)/ledgen build --board $(BOARD)

# Each refresh stays in the history, so make one only when a test says that they are stale.
bitstreams: $(VENV)/with-test
	$(BIN)/python -m ledgen_platforms.shipped

benchmarks: compiler $(VENV)/with-benchmark
	for name in simulators link timeline capture greyscale play check check_worst viewer panel startup flash boards; do \
		$(BIN)/python -m benchmarks.$$name || exit; \
	done

# Without one, the virtual board is thousands of times slower. Whoever sets CXX has chosen their own.
compiler: $(VENV)/with-test
	@[ -n "$$CXX" ] || $(BIN)/python -c "import sys; \
		from ledgen_platforms.virtual.compiler import has_compiler; sys.exit(not has_compiler())" || { \
		echo "No C++ compiler was found, so ledgen's compiler extra is being installed into $(VENV)."; \
		echo "It is a download of about 100 MB, and takes about 400 MB on disk."; \
		$(INSTALL) ".[compiler]" || echo "That failed, so the slow simulator will be used."; }

clean:
	rm -rf $(VENV) build out

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and \
		'ledgen needs Python 3.11 or later: try make PYTHON=python3.11')"
	$(PYTHON) -m venv $(VENV)

# Each target installs only the extra that it needs.
$(VENV)/with-%: pyproject.toml | $(VENV)/pyvenv.cfg
	@echo "Installing ledgen and its $* extra into $(VENV); the first install takes a minute"
	$(INSTALL) ".[$*]"
	@touch $@
