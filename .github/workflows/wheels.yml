# This workflow has not been run: the project was built where GitHub Actions is not to be had.
name: wheels

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-15-intel, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: PyO3/maturin-action@v1
        with:
          args: --locked --release --out dist
          manylinux: auto
      - name: Test the wheel
        # The shared records are not here, so the tests that need them must skip.
        run: |
          python -m pip install --upgrade pip
          python -m pip install dist/*.whl --group test
          CI=false python -m pytest -q tests
      - uses: actions/upload-artifact@v7
        with:
          name: wheel-${{ matrix.os }}
          path: dist

  sdist:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - name: Build from it
        run: python3 -m venv check && check/bin/pip install dist/*.tar.gz && check/bin/python -m extremal.demo
      - uses: actions/upload-artifact@v7
        with:
          name: sdist
          path: dist
