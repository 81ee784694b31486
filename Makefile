PYTHON ?= python3
BIN := .venv/bin
export PYO3_PYTHON := $(abspath $(BIN)/python)
export VIRTUAL_ENV := $(abspath .venv)

# Cargo cannot reach make's job server, and would warn of it.
unexport MAKEFLAGS MFLAGS

# Zig links against glibc 2.17 whatever this machine has, so that clusters with an old Linux can install the wheel.
OLD_GLIBC := --zig --compatibility manylinux_2_17
export CARGO_ZIGBUILD_PYTHON_PATH := $(PYO3_PYTHON)

# Other Pythons, and Rust for ARM, come from conda-forge. CONDA=mamba or CONDA=conda takes the same arguments.
CONDA ?= micromamba
CREATE = $(CONDA) create --quiet --yes --override-channels --channel conda-forge --prefix

# The workers fill the cores, so threads of BLAS would only spin.
pytest = OPENBLAS_NUM_THREADS=1 $1 -m pytest -q --numprocesses auto --maxprocesses 4

OLDEST := $(abspath target/oldest)
NEWEST := $(abspath target/newest)
# Each "name>=version" that pyproject.toml declares for users, as name==version.
MINIMUMS = $(shell sed -n '/^\[project\]/,/^\[dependency-groups\]/p' pyproject.toml \
	| grep -oE '"[a-z][^"]*>=[0-9.]+"' | sed 's/>=/==/')

ARM := $(abspath target/arm)
ARM_PYTHON := 3.14
# A compiler needs the standard library of its own version. The oldest that is declared gets its test this way.
ARM_RUST := $(shell sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
# Pip takes only the tags that it is given, and the libraries' wheels differ in theirs.
ARM_TAGS := manylinux2014_aarch64 manylinux_2_17_aarch64 manylinux_2_27_aarch64 manylinux_2_28_aarch64
ARM_INSTALL = $(BIN)/python -m pip install --quiet --no-compile --upgrade --only-binary :all: \
	--python-version $(ARM_PYTHON) $(addprefix --platform ,$(ARM_TAGS)) \
	--target $(ARM)/python/lib/python$(ARM_PYTHON)/site-packages
# Emulation is slow, so these are the tests that hold the vector code to independent values.
ARM_TESTS ?= tests/distributions tests/fit/test_likelihood.py tests/reference/test_laws.py \
	tests/reference/test_reference.py tests/reference/test_release.py \
	tests/reference/test_real_records.py::test_annual_extremes \
	tests/selection/test_shortcuts.py::test_scalar_instructions_can_be_forced_and_give_the_same_fit

.PHONY: demo test test-python test-rust test-oldest test-newest test-arm lint docs wording build bench calibration wheel

demo: build
	$(BIN)/python -m extremal.demo

# The release build spends minutes on one core, so the checks that do not need it run beside it.
test: .venv/tools
	$(MAKE) --no-print-directory --jobs 2 test-python test-rust

test-python: build .venv/test.stamp .venv/lint.stamp
	$(BIN)/python -m docs.wording
	$(call pytest,$(BIN)/python)

test-rust: lint
	cargo test --locked --quiet --package extremal-core

# Tests the wheel in a new environment. Its arguments: the folder, conda-forge's Python, and more for pip.
# WITH_PYTHON=python3.10 takes a Python that is already installed, and then conda is not needed.
define test-wheel
	rm -rf $1
	$(if $(WITH_PYTHON),$(WITH_PYTHON) -m venv $1,$(CREATE) $1 $2 pip)
	$1/bin/python -m pip install --quiet --upgrade "pip>=25.1"
	$1/bin/python -m pip install --quiet --no-compile --group test $3 dist/*.whl
	$1/bin/python --version
	$1/bin/python -m pip freeze | grep -E '^(numpy|scipy|pandas|xarray|matplotlib)=='
	$(call pytest,$1/bin/python) tests
endef

test-oldest: wheel
	$(call test-wheel,$(OLDEST),python=3.10,$(MINIMUMS))

# Some libraries have no wheel yet for a new Python, and cannot be built without their C libraries.
test-newest: wheel
	$(call test-wheel,$(NEWEST),python,--only-binary :all:)

test-arm: .venv/wheel.stamp $(ARM)/rust.stamp $(ARM)/python.stamp
	rm -rf $(ARM)/dist
	PATH="$(ARM)/rust/bin:$$PATH" $(BIN)/maturin build --locked --release $(OLD_GLIBC) \
		--target aarch64-unknown-linux-gnu --target-dir $(ARM)/build --out $(ARM)/dist
	$(ARM_INSTALL) --no-deps $(ARM)/dist/*.whl
	$(ARM)/python/bin/emulated -c 'import extremal; assert extremal.INSTRUCTIONS == "neon", extremal.INSTRUCTIONS'
	OPENBLAS_NUM_THREADS=1 $(ARM)/python/bin/emulated -m pytest -q $(ARM_TESTS)

$(ARM)/rust.stamp:
	rm -rf $(ARM)/rust
	$(CREATE) $(ARM)/rust rust=$(ARM_RUST) rust-std-aarch64-unknown-linux-gnu=$(ARM_RUST)
	touch $@

# The script `emulated` gives Python its own path as sys.executable, so a test's subprocesses are emulated too.
$(ARM)/python.stamp: | .venv/wheel.stamp
	@command -v qemu-aarch64 || { echo "make test-arm needs qemu-aarch64, from the package qemu-user"; exit 1; }
	rm -rf $(ARM)/python
	$(CREATE) $(ARM)/python --platform linux-aarch64 python=$(ARM_PYTHON) sysroot_linux-aarch64
	$(ARM_INSTALL) formulaic hypothesis matplotlib mpmath netCDF4 numpy pandas pytest scipy xarray
	printf '#!/bin/sh\nexec qemu-aarch64 -cpu cortex-a72 -L "%s" -0 "$$0" "%s" "$$@"\n' \
		$(ARM)/python/aarch64-conda-linux-gnu/sysroot $(ARM)/python/bin/python > $(ARM)/python/bin/emulated
	chmod +x $(ARM)/python/bin/emulated
	touch $@

lint: .venv/lint.stamp .venv/test.stamp
	cargo fmt --check
	cargo clippy --locked --quiet --all-targets -- -D warnings
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

docs: build .venv/test.stamp .venv/docs.stamp
	rm -rf site docs/generated target/plot_directive
	$(BIN)/sphinx-build --fail-on-warning --quiet --doctree-dir target/doctrees --fresh-env docs site

wording: build .venv/test.stamp .venv/lint.stamp
	$(BIN)/python -m docs.wording --write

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
