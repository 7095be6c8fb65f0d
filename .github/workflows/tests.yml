name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  tests:
    name: ${{ matrix.system }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: ubuntu-24.04, python: python3 }
          - { system: windows-2025, python: py }
          # Other Qt and OpenGL programs crash on the runners of macOS 26. Those of macOS 15 draw a
          # Qt widget askew, so the tests that read the 3D view's pixels skip themselves there.
          - { system: macos-15, python: python3 }
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false

      - uses: actions/setup-python@v7
        id: setup
        with:
          python-version: "3.13"

      # Without a terminal, the launcher only lists what is missing.
      - name: Install the system packages
        if: runner.os == 'Linux'
        run: sudo python3 packaging/system_packages.py

      # The runner has no graphics card, and Windows' own OpenGL is 1.1.
      - name: Install Mesa
        if: runner.os == 'Windows'
        uses: pyvista/setup-headless-display-action@v4.3
        with:
          # Either would make VTK draw off screen, which the window must not.
          pyvista: "false"
          install-mesa3d-offscreen: "false"

      - name: Run the tests
        # One at a time where there is one desktop, since windows would take each other's focus.
        run: ${{ matrix.python }} packaging/test ${{ runner.os != 'Linux' && '--numprocesses 0' || '' }}
        env:
          PYTHON: ${{ steps.setup.outputs.python-path }}
