# Builds the app for each system when a version is tagged. This workflow has not run yet: see docs/app.md.
name: App

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # The app needs the glibc that it was built with, so Linux is the oldest one that pylsl's library runs on.
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m pip install ".[app]"
      - name: Check that the tag is the version
        if: github.ref_type == 'tag'
        run: test "v$(invaders --version | tr -d '\r')" = "$GITHUB_REF_NAME"
      - run: python packaging/build_app.py
      - name: Play, report, export and open a board with the app
        env:
          INVADERS_HOME: ${{ runner.temp }}/home
          SDL_VIDEODRIVER: dummy
          SDL_AUDIODRIVER: dummy
        run: |
          app=$(find "$PWD/dist" -type f \( -name invaders -o -name invaders.exe \))
          cd "$RUNNER_TEMP"
          "$app" play --simulate --autoplay --levels 1 --strength 4 --out played
          "$app" report played --out report.html
          "$app" export played --out bids
          "$app" check --board synthetic
      - uses: actions/upload-artifact@v4
        with:
          name: app-${{ runner.os }}
          path: |
            dist/*.zip
            dist/*.tar.gz
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - name: Attach the archives to a draft release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: gh release create "$GITHUB_REF_NAME" --draft --notes "CHANGELOG.md, in each archive, says what is new." ./*
