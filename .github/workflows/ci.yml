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
      image: node:26-bookworm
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

  # These jobs have never run. Windows' runners have no sound device, so there nothing plays live.
  installed:
    needs: check
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
        supercollider: ['3.13.0', '3.14.0']
    runs-on: ${{ matrix.os }}
    timeout-minutes: 15
    defaults:
      run:
        shell: bash
    env:
      VERSION: ${{ matrix.supercollider }}
      GH_TOKEN: ${{ github.token }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 26
      - uses: actions/download-artifact@v4
        with:
          name: package
      - name: Install SuperCollider and a sound device
        if: runner.os == 'macOS'
        run: |
          gh release download "Version-$VERSION" --repo supercollider/supercollider --pattern '*macOS-universal.dmg' --output sc.dmg
          hdiutil attach sc.dmg -mountpoint /Volumes/sc
          cp -R /Volumes/sc/SuperCollider.app /Applications/
          brew install --cask blackhole-2ch
          sudo killall coreaudiod
      - name: Install SuperCollider
        if: runner.os == 'Windows'
        run: |
          gh release download "Version-$VERSION" --repo supercollider/supercollider --pattern '*64*.exe' --output sc.exe
          ./sc.exe //S
      - name: Use the package
        run: |
          mkdir "$RUNNER_TEMP/my prôject"
          cp node-scsynth-*.tgz scripts/checks/programs/installed.js "$RUNNER_TEMP/my prôject"
          cd "$RUNNER_TEMP/my prôject"
          echo '{ "type": "module" }' > package.json
          npm install ./node-scsynth-*.tgz
          node installed.js ${{ runner.os == 'macOS' && '--live' || '' }}
