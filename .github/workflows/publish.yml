name: Publish

on:
  push:
    tags: ["surefoot*-v[0-9]*"]

permissions:
  contents: read

env:
  # The same as in ci.yml.
  RUSTUP_TOOLCHAIN: 1.95.0

jobs:
  verify:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
        with:
          # The siblings' tags are checked too.
          fetch-depth: 0
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt --no-self-update
      - run: cargo xtask publish "$GITHUB_REF_NAME"
      - run: cargo xtask ci

  semver:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    env:
      # The newest cargo-semver-checks needs a recent Rust, and no lints are denied here.
      RUSTUP_TOOLCHAIN: stable
      FIRST_RELEASE: 5496fda
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
          persist-credentials: false
      - run: cargo install --locked cargo-semver-checks
      - run: cargo xtask semver "$FIRST_RELEASE"
      - name: Compare the crate with its previous release, if it has one
        run: |
          crate=${GITHUB_REF_NAME%-v[0-9]*}
          if previous=$(git describe --tags --abbrev=0 --match "$crate-v[0-9]*" --exclude "$GITHUB_REF_NAME"); then
            cargo xtask semver "$previous" --package "$crate"
          fi

  upload:
    needs: [verify, semver]
    runs-on: ubuntu-latest
    timeout-minutes: 30
    environment: crates-io
    permissions:
      contents: read
      id-token: write # Exchanged for a crates.io token that ends with the job.
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - uses: rust-lang/crates-io-auth-action@v1
        id: auth
      - run: cargo xtask publish "$GITHUB_REF_NAME" --upload
        env:
          CARGO_REGISTRY_TOKEN: ${{ steps.auth.outputs.token }}
