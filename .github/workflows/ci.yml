name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  ci:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    # The engine tests install Debian's MariaDB and Chromium as root. On the runner itself the user is not
    # root, MariaDB conflicts with the installed MySQL, and Chromium is a snap.
    container:
      image: node:20-bookworm
      # Tests kill processes, and without an init their orphans would stay as zombies.
      options: --init
    env:
      LANG: C.UTF-8
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - name: Let root use git in a checkout that the runner's user owns
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - name: Install Python and Maven
        run: |
          apt-get update -qq
          DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends python3-venv maven
      # Debian 12's Java is too old for Trino. This sets JAVA_HOME, where the tests look first.
      - uses: actions/setup-java@v5
        with:
          distribution: temurin
          java-version: '25'
      - uses: actions/setup-go@v6
        with:
          go-version: '1.26'
          # The cache's key would be a go.mod, and there is none.
          cache: false
      - run: .ci/run
