PYTHON ?= python3
BIN := .venv/bin
export PYO3_PYTHON := $(abspath $(BIN)/python)
export VIRTUAL_ENV := $(abspath .venv)

OLDEST := target/oldest

.PHONY: demo test test-oldest lint build bench calibration wheel

demo: build
	$(BIN)/python -m extremal.demo

test: lint build .venv/test.stamp
	cargo test --locked --quiet --package extremal-core
	$(BIN)/python -m pytest -q

test-oldest: wheel
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python -m pip install --quiet --upgrade "pip>=25.1"
	$(OLDEST)/bin/python -m pip install --quiet --group test numpy==1.24.0 scipy==1.10.0 dist/*.whl
	$(OLDEST)/bin/python -m pytest -q tests

lint: .venv/lint.stamp .venv/test.stamp
	cargo fmt --check
	cargo clippy --locked --quiet --all-targets -- -D warnings
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

bench: build .venv/test.stamp .venv/bench.stamp
	$(BIN)/python -m benches.speed

calibration: build
	$(BIN)/python -m benches.calibration

build: .venv/tools
	$(BIN)/maturin develop --locked --release --quiet

wheel: .venv/tools
	rm -rf dist
	$(BIN)/maturin build --locked --release --sdist --out dist

.venv/tools:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --upgrade "pip>=25.1" "maturin>=1.9,<2"
	touch $@

.venv/%.stamp: pyproject.toml .venv/tools
	$(BIN)/python -m pip install --quiet --group $*
	touch $@
