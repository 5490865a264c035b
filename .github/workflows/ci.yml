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
  # Warnings are denied, so a new Rust must not bring new lints unasked. publish.yml pins it too.
  RUSTUP_TOOLCHAIN: 1.95.0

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
          diskutil erasevolume APFS Other "$(hdiutil attach -nomount ram://4194304 | xargs)"
          echo SUREFOOT_OTHER_FILESYSTEM=/Volumes/Other >> "$GITHUB_ENV"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt --no-self-update
        shell: bash
      - run: cargo fetch --locked
      - run: cargo xtask ci

  interop:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - run: >
          sudo apt-get update && sudo apt-get install -y --no-install-recommends microsocks
          nginx-light strace tinyproxy-bin bzip2 libarchive-tools pbzip2 pigz python3 unzip xz-utils
          zip zstd
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt --no-self-update
        shell: bash
      - run: cargo xtask interop

  cross:
    strategy:
      fail-fast: false
      matrix:
        # macOS and Windows are checked on the real systems, above.
        include:
          - { platform: freebsd, target: x86_64-unknown-freebsd }
          - { platform: android, target: aarch64-linux-android }
          - { platform: musl, target: i686-unknown-linux-musl }
          - { platform: wasm, target: wasm32-unknown-unknown }
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --target ${{ matrix.target }} --no-self-update
      - run: cargo xtask cross ${{ matrix.platform }}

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
      image: rust:1.95.0-bookworm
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
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - run: cargo xtask package

  semver:
    # The push that creates a branch has nothing before it.
    if: ${{ !github.event.created }}
    runs-on: ubuntu-latest
    timeout-minutes: 45
    env:
      # The newest cargo-semver-checks needs a recent Rust, and no lints are denied here.
      RUSTUP_TOOLCHAIN: stable
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
          persist-credentials: false
      - run: cargo install --locked cargo-semver-checks
      - run: cargo xtask semver "$BASE"
        env:
          BASE: ${{ github.event.pull_request.base.sha || github.event.before }}
