# This workflow has not been run: the project was built where GitHub Actions is not to be had.
name: test

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: rustup update stable && rustup component add clippy rustfmt
      # The shared records are not here, so the tests that need them must skip.
      - run: CI=false make test
      - run: make docs
