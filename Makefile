PYTHON ?= python3
BIN := .venv/bin
export PYO3_PYTHON := $(abspath $(BIN)/python)
export VIRTUAL_ENV := $(abspath .venv)

# Cargo cannot reach make's job server, and would warn of it.
unexport MAKEFLAGS MFLAGS

# Zig links against glibc 2.17 whatever this machine has, so that clusters with an old Linux can install the wheel.
OLD_GLIBC := --zig --compatibility manylinux_2_17
export CARGO_ZIGBUILD_PYTHON_PATH := $(PYO3_PYTHON)

OLDEST := target/oldest
# Each "name>=version" that pyproject.toml declares for users, as name==version. The oldest need Python 3.10.
MINIMUMS = $(shell sed -n '/^\[project\]/,/^\[dependency-groups\]/p' pyproject.toml \
	| grep -oE '"[a-z][^"]*>=[0-9.]+"' | sed 's/>=/==/')

.PHONY: demo test test-python test-rust test-oldest lint docs build bench calibration wheel

demo: build
	$(BIN)/python -m extremal.demo

# The release build spends minutes on one core, so the checks that do not need it run beside it.
test: .venv/tools
	$(MAKE) --no-print-directory --jobs 2 test-python test-rust

# The workers fill the cores, so threads of BLAS would only spin.
test-python: build .venv/test.stamp .venv/lint.stamp
	$(BIN)/python docs/check_docstrings.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q --numprocesses auto --maxprocesses 4

test-rust: lint
	cargo test --locked --quiet --package extremal-core

test-oldest: wheel
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python -m pip install --quiet --upgrade "pip>=25.1"
	$(OLDEST)/bin/python -m pip install --quiet --group test $(MINIMUMS) dist/*.whl
	$(OLDEST)/bin/python -m pytest -q tests

lint: .venv/lint.stamp .venv/test.stamp
	cargo fmt --check
	cargo clippy --locked --quiet --all-targets -- -D warnings
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

docs: build .venv/test.stamp .venv/docs.stamp
	rm -rf site docs/generated target/plot_directive
	$(BIN)/sphinx-build --fail-on-warning --quiet --doctree-dir target/doctrees --fresh-env docs site

bench: build .venv/test.stamp .venv/bench.stamp
	$(BIN)/python -m benches.speed

calibration: build
	$(BIN)/python -m benches.calibration

build: .venv/tools
	$(BIN)/maturin develop --locked --release --quiet

wheel: .venv/wheel.stamp
	rm -rf dist
	$(BIN)/maturin build --locked --release --sdist --out dist $(if $(filter Linux,$(shell uname)),$(OLD_GLIBC))

.venv/tools:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --upgrade "pip>=25.1" "maturin>=1.9,<2" numpy scipy
	touch $@

# One pip at a time.
.venv/lint.stamp: | .venv/test.stamp

.venv/%.stamp: pyproject.toml .venv/tools
	$(BIN)/python -m pip install --quiet --no-compile --group $*
	touch $@
