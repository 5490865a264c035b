name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.event.pull_request.number || github.sha }}
  cancel-in-progress: true

env:
  CARGO_INCREMENTAL: 0
  CARGO_TERM_COLOR: always

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - name: Mount a second filesystem, for the tests that move between two
        if: runner.os == 'macOS'
        run: |
          diskutil erasevolume APFS Other $(hdiutil attach -nomount ram://4194304)
          echo SUREFOOT_OTHER_FILESYSTEM=/Volumes/Other >> "$GITHUB_ENV"
      - run: cargo fetch --locked
      - run: cargo xtask ci

  minimum-rust:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - run: rustup toolchain install 1.89 --profile minimal
      - run: cargo +1.89 xtask ci --tests-only

  faults:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    # The table of filesystems in the docs is checked, and it describes Debian 12's drivers.
    container:
      image: rust:1-bookworm
      options: --privileged --volume /dev:/dev
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - run: >
          apt-get update && apt-get install -y --no-install-recommends bindfs btrfs-progs e2fsprogs
          exfat-fuse exfatprogs fuse-overlayfs fuse3 mergerfs ntfs-3g openssh-sftp-server rclone
          sshfs strace xfsprogs
      - run: cargo xtask faults

  package:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
        with:
          # Cargo cannot take a git dependency from a shallow clone.
          fetch-depth: 0
          persist-credentials: false
      - run: cargo xtask package

  semver:
    # The push that creates a branch has nothing before it.
    if: ${{ !github.event.created }}
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
          persist-credentials: false
      - run: cargo install --locked cargo-semver-checks
      - run: cargo xtask semver "$BASE"
        env:
          BASE: ${{ github.event.pull_request.base.sha || github.event.before }}
