# shellcheck shell=bash
# Sourced by the other scripts: where the checkout and its tools are, and how the programs are built.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
tools="$root/.tools"
export PATH="$tools/bin:$tools/python/bin:$PATH:$HOME/.cargo/bin:/usr/local/go/bin"

# Builds the programs, in release mode unless BUILD_PROFILE=dev, and sets `programs` to their folder.
build() {
    local profile=${BUILD_PROFILE:-release}
    cargo build --manifest-path "$root/Cargo.toml" --workspace --locked --profile "$profile" >&2
    programs="${CARGO_TARGET_DIR:-$root/target}/${profile/#dev/debug}"
    export programs
}
