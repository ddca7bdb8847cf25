name: Test and publish

on:
  push:
  pull_request:
  workflow_dispatch:

# A branch's runs take turns, so that an older push is never published after a newer one.
concurrency: ${{ github.workflow }}-${{ github.ref }}

permissions:
  contents: read

jobs:
  # Every test: at the pinned versions, at the lower bounds, and of the course pack and the handout.
  # The site that was tested is the one that is published. It takes its links to the repository,
  # Colab and Binder from the GITHUB_ variables.
  test:
    runs-on: ubuntu-latest
    outputs:
      site: ${{ steps.site.outputs.name }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: bash .ci/run test test-oldest test-course
      # A name for each attempt, since deploy-pages refuses a run that has two of one name.
      - id: site
        run: echo "name=site-$GITHUB_RUN_ATTEMPT" >> "$GITHUB_OUTPUT"
      - uses: actions/upload-pages-artifact@v5
        with:
          name: ${{ steps.site.outputs.name }}
          path: _build/html
          retention-days: 30 # As long as a job can be run again.

  # At the pinned versions. The lower bounds have no wheels for this Python.
  newest-python:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.14"
      - run: bash .ci/run test

  # What a student who installs the course today would get. A failure is a warning only.
  newest-packages:
    runs-on: ubuntu-latest
    continue-on-error: true
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.14"
      - run: bash .ci/run test-newest

  # The manual's commands for Windows. A step has one, as PowerShell fails a step only on its last.
  windows:
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: python -m pip install -c constraints.txt -e ".[dev]"
      - run: python -m pytest -q -n 2 brinelib tests/core tests/models tests/lab
      - run: jupyter-book build . --all -W -n --keep-going
        env:
          PYTHONUTF8: "1"
      - run: python -m tools.handout
      - run: python -m pytest -q tests/published

  # Where Pages is not set up, as in most forks, this says what to do and nothing is published.
  pages-setting:
    if: github.ref == format('refs/heads/{0}', github.event.repository.default_branch)
    needs: [test, newest-python]
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pages: read
    outputs:
      ready: ${{ steps.setting.outputs.ready }}
    steps:
      - uses: actions/checkout@v7
      - id: setting
        run: bash .ci/pages-setting
        env:
          GH_TOKEN: ${{ github.token }}

  publish:
    if: needs.pages-setting.outputs.ready == 'true'
    needs: [test, pages-setting]
    runs-on: ubuntu-latest
    permissions:
      contents: write
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with:
          name: ${{ needs.test.outputs.site }}
          path: site
      - run: tar -xf site/artifact.tar -C site
      - run: bash .ci/push-notebooks site
      - id: deployment
        uses: actions/deploy-pages@v5
        with:
          artifact_name: ${{ needs.test.outputs.site }}
