#!/usr/bin/env bash
# Tries, outside the checkout, the three ways in which people get flowgrain: the packages, `cargo install --git`, and a
# git dependency. It tests the last commit, so commit first.
set -euo pipefail
repository=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR="$scratch/target"

git clone --quiet "$repository" "$scratch/clone"
cp -r "$scratch/clone/examples" "$scratch/examples"
url="file://$scratch/clone"
cd "$scratch"

echo "== from the packages"
(cd clone && cargo package --workspace --exclude flowgrain-playground --locked --quiet)
mkdir packages
patches=()
for archive in target/package/*.crate; do
    du -k "$archive"
    tar -xzf "$archive" -C packages
done
for folder in "$scratch"/packages/flowgrain-[a-z]*; do
    name=$(basename "${folder%-*}")
    patches+=(--config "patch.crates-io.$name.path='$folder'")
done
cargo install --quiet --debug "${patches[@]}" --path packages/flowgrain-[0-9]* --root from-packages
from-packages/bin/flowgrain verify examples

echo "== from git"
cargo install --quiet --debug --locked --git "$url" --root from-git
from-git/bin/flowgrain --version
from-git/bin/flowgrain verify examples

echo "== as a dependency, with the README's example"
cargo new --quiet --vcs none user
cd user
cargo add --quiet flowgrain --git "$url" --no-default-features
awk '/^```rust/ { inside = 1; next } inside && /^```/ { exit } inside' ../clone/README.md >src/main.rs
cargo run --quiet
echo "all three work"
