# Each target makes the virtual environment that it needs.
#   make lab DIR=my-lessons FLAGS="--port 9000"
PYTHON ?= python3
DIR =
FLAGS =
PARALLEL = -n auto --maxprocesses 4 --dist loadgroup --no-loadscope-reorder

.PHONY: lab quick test oldest lint bench notebooks

lab: .venv/installed
	.venv/bin/python -m workbench lab $(if $(DIR),"$(DIR)") $(FLAGS)

quick test lint bench notebooks: export PATH := $(CURDIR)/.venv-dev/bin:$(PATH)

# The tests start hundreds of Pythons, which must not each compile the package again.
unexport PYTHONDONTWRITEBYTECODE
quick test oldest: export PYTHONPATH := $(CURDIR)/tests/startup
# gmpy2 makes mpmath quicker. Most users lack it, so these do without.
oldest bench notebooks: export MPMATH_NOGMPY := 1
oldest bench notebooks: export SYMPY_GROUND_TYPES := python

quick: .venv-dev/installed
	.venv-dev/bin/pytest $(PARALLEL) -m "not slow" $(FLAGS)

test: .venv-dev/installed
	.venv-dev/bin/pytest $(PARALLEL) $(FLAGS)

# The quick tests, with every dependency at its lower bound.
oldest: .venv-oldest/installed
	.venv-oldest/bin/pytest $(PARALLEL) -m "not slow" $(FLAGS)

lint: .venv-dev/installed
	.venv-dev/bin/ruff check .
	.venv-dev/bin/ruff format --check .
	.venv-dev/bin/mypy
	.venv-dev/bin/lint-imports

bench: .venv-dev/installed
	.venv-dev/bin/python -m benchmarks $(FLAGS)

notebooks: .venv-dev/installed
	.venv-dev/bin/python tools/store_outputs.py notebooks/*.ipynb notebooks/solutions/*.ipynb
	.venv-dev/bin/python tools/release_sheets.py

.venv/installed: pyproject.toml
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --disable-pip-version-check -e .
	touch $@

.venv-dev/installed: pyproject.toml
	test -x .venv-dev/bin/pip || $(PYTHON) -m venv .venv-dev
	.venv-dev/bin/python -m pip install --disable-pip-version-check -e ".[dev,teach]"
	touch $@

.venv-oldest/installed: pyproject.toml
	test -x .venv-oldest/bin/pip || $(PYTHON) -m venv .venv-oldest
	grep -oE '[[:alnum:]_-]+>=[0-9.]+' pyproject.toml | sed 's/>=/==/' > .venv-oldest/bounds.txt
	.venv-oldest/bin/python -m pip install --disable-pip-version-check \
		-c .venv-oldest/bounds.txt -e ".[dev,teach]"
	touch $@
