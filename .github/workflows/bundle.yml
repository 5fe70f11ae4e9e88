name: Bundle

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/test.yml

  bundle:
    needs: test
    strategy:
      fail-fast: false
      matrix:
        # A Linux bundle runs only on systems at least as new as the one that built it.
        # The Windows image comes with Inno Setup.
        os: [ubuntu-22.04, windows-2022, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install Qt's libraries and Xvfb
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          xargs -a packaging/debian-packages.txt sudo apt-get install -y --no-install-recommends
      - name: Build
        run: python packaging/build_bundle.py
      - name: Install and use
        run: python packaging/check_bundle.py
      - uses: actions/upload-artifact@v4
        with:
          name: merit-lookup-${{ runner.os }}
          path: dist/*
          if-no-files-found: error
