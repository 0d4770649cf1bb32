name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    container:
      image: node:20-bookworm
      # The checks make bare Debian roots, which need mount namespaces.
      options: --privileged
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run
      # The prebuilds are up to date, so this packs the very files that were checked.
      - run: npm pack
      - uses: actions/upload-artifact@v4
        with:
          name: package
          path: node-scsynth-*.tgz
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: logs
          path: out/ci
