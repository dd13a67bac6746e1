#!/usr/bin/env bash
# Holds the public Rust API to the release's, with cargo-semver-checks. It needs the history back to the release.
#
# It is not in .ci/run, because building the tool takes about a quarter of an hour of one core. The tool does not follow
# a re-export from another crate, so tests/release/signatures.rs covers those, and with them all of flowgrain-core.
set -euo pipefail
cd "$(dirname "$0")/.."

release=0d32ff5
cargo semver-checks --version >/dev/null 2>&1 || cargo install cargo-semver-checks --version 0.51.0 --locked --debug
cargo semver-checks --baseline-rev "$release" --release-type minor --only-explicit-features \
    --package flowgrain --package flowgrain-fg --package flowgrain-slio --package flowgrain-cg
