name: Release

# On request it builds and checks the files, and publishes nothing.
on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  version:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - name: The tag is the package's version
        if: github.ref_type == 'tag'
        run: grep -Fx "VERSION = \"${GITHUB_REF_NAME#v}\"" merit_db/support/version.py

  wheel-and-finder:
    needs: version
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: ./.github/actions/prepare
      - run: python -m pip install build -e ".[test]"
      - run: python -m pytest -n 2
      - run: python -m build && cp data/merit-finder.xlsx dist/
      - uses: actions/upload-artifact@v7
        with:
          name: wheel-and-finder
          path: dist/*
          if-no-files-found: error

  # Each system runs its own tests, so that one's failure holds back only its own bundle.
  bundle:
    needs: version
    strategy:
      fail-fast: false
      matrix:
        # A Linux bundle runs only on systems at least as new as the one that built it.
        # The Windows image comes with Inno Setup, and the macOS one is for Apple silicon.
        os: [ubuntu-24.04, windows-2025, macos-15]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: ./.github/actions/prepare
      - run: python -m pip install -c packaging/constraints.txt -e ".[test]"
      - run: python -m pytest -n 2
      - name: Build, with Qt's source beside it
        run: >
          python packaging/build_bundle.py
          --published-at "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY/releases"
      - name: Install and use
        run: python packaging/check_bundle.py
      - uses: actions/upload-artifact@v7
        with:
          name: bundle-${{ runner.os }}
          path: dist/*
          if-no-files-found: error

  publish:
    needs: [version, wheel-and-finder, bundle]
    if: ${{ !cancelled() && github.ref_type == 'tag' && needs.version.result == 'success' }}
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/download-artifact@v8
        with:
          path: ${{ runner.temp }}/artifacts
      - run: packaging/publish_release.sh "$GITHUB_REF_NAME" "$RUNNER_TEMP/artifacts"
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
