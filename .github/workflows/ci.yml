name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "0 5 * * 1" # a new release of a dependency can break a tree that has not changed

permissions:
  contents: read

jobs:
  oldest-python:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: sudo apt-get update -qq && sudo apt-get install -y -qq --no-install-recommends calculix-ccx
      - run: make lint
      - run: make test
      - run: make test-slow

  newest-python:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # pip clones this checkout, which it cannot do from a shallow one
      - uses: actions/setup-python@v5
        with:
          python-version: "3.x"
      - run: make clean-install
      - run: make demo
