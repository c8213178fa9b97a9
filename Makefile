# Every target sets up what it needs in .venv. The README has the plain commands for Windows.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
# One thread a process, since the tests already use every core. The many processes share their bytecode.
PYTEST := PYTHONDONTWRITEBYTECODE= OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --dist loadgroup --no-loadscope-reorder

.PHONY: demo test test-slow test-lowest lint docs site serve bench

demo: .venv/product ## Simulate a book in ./demo and refresh it
	@$(BIN)/crosscred demo

test: .venv/tools ## The quick tests
	$(PYTEST) -m "not slow"

test-slow: .venv/tools ## The tests that start servers, install the package or simulate at length
	$(PYTEST) -m slow

# The readers, the statistics, SQL and one refresh meet every dependency. All the tests would take too long.
LOWEST_TESTS := tests/sources/formats tests/sources/audit tests/files tests/regression tests/campaign/selection \
	tests/credibility/test_lognormal.py tests/sql tests/pipelines/cli/test_explain.py

test-lowest: ## Some quick tests, with each dependency at the lowest version that pyproject.toml allows
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) .ci/lowest.py > .venv-lowest/constraints.txt
	.venv-lowest/bin/pip install --quiet --disable-pip-version-check --no-compile -c .venv-lowest/constraints.txt \
		-e ".[postgres,s3]" glum hypothesis openpyxl psutil pymysql pytest pytest-xdist statsmodels xlwt
	$(subst $(BIN),.venv-lowest/bin,$(PYTEST)) -m "not slow" $(LOWEST_TESTS)

# mypy and import-linter do not follow setuptools' package-dir, so they get the unpacked wheel.
lint: .venv/tools ## Style, types and layers
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build
	$(BIN)/python -m pip install --quiet --no-deps --no-compile --target build/unpacked .
	cd build/unpacked && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache crosscred
	cd build/unpacked && ../../$(BIN)/lint-imports --no-cache ../../pyproject.toml

docs: .venv/tools ## Write the reference pages from the code, and the tutorial's output from a run
	$(BIN)/python docs/_reference/write.py
	$(BIN)/python docs/_tutorial.py

site: .venv/tools ## Build the manual in build/site; a broken link or anchor fails
	$(BIN)/zensical build --clean --strict

serve: .venv/tools ## Show the manual at http://localhost:8000
	$(BIN)/zensical serve

bench: .venv/tools ## Time and memory on simulated books; about ten minutes
	$(BIN)/python benchmarks/refresh.py
	$(BIN)/python benchmarks/selection.py
	$(BIN)/python benchmarks/lognormal.py

.venv/product: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("crosscred needs Python 3.11 or later: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	@echo "Installing crosscred in .venv; the first time takes a minute or two."
	@$(PYTHON) -m venv .venv
	@$(INSTALL) -e .
	@touch $@

.venv/tools: .venv/product
	@echo "Installing the development tools in .venv."
	@$(INSTALL) -e ".[dev]"
	@touch $@
