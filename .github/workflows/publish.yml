name: Publish

on:
  push:
    tags: ["surefoot*-v[0-9]*"]

permissions:
  contents: read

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
      - run: cargo xtask publish "$GITHUB_REF_NAME"
      - run: cargo xtask ci

  upload:
    needs: verify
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
      - uses: rust-lang/crates-io-auth-action@v1
        id: auth
      - run: cargo xtask publish "$GITHUB_REF_NAME" --upload
        env:
          CARGO_REGISTRY_TOKEN: ${{ steps.auth.outputs.token }}
