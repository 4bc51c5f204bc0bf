#!/usr/bin/env bash
# Installs the command line outside the checkout, from `cargo package` and from a git URL, and
# has each copy solve a problem. Debug builds in one kept folder make it cheap after the first run.
set -euo pipefail
checkout=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
export CARGO_TARGET_DIR=${ALMANAC_BUILD_DIR:-${ALMANAC_CACHE:-$HOME/.cache/almanac}}/install
export CARGO_PROFILE_DEV_OPT_LEVEL=0 CARGO_INCREMENTAL=0
unset CARGO_BUILD_BUILD_DIR
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

install_and_solve() {
  local root=$scratch/$1
  shift
  cargo install --quiet --debug --locked --root "$root" "$@" 2> >(grep -v 'to your PATH' >&2)
  "$root/bin/almanac" solve teatime.garden.pb.anml --json --timeout 60 > plan.json
  "$root/bin/almanac" validate teatime.garden.pb.anml --plan plan.json
}

cd "$checkout"
rm -f "$CARGO_TARGET_DIR"/package/almanac-*.crate
cargo package --quiet --locked --no-verify --allow-dirty -p almanac

# A repository of the files as they are now, so that uncommitted work is tested too.
mkdir "$scratch/repository" "$scratch/package"
git ls-files -z --cached --others --exclude-standard |
  while IFS= read -rd '' file; do [[ ! -e $file ]] || printf '%s\0' "$file"; done |
  tar -c --null -T - | tar -x -C "$scratch/repository"
git -C "$scratch/repository" init --quiet
git -C "$scratch/repository" add --all
git -C "$scratch/repository" -c user.name=test -c user.email=test@example.invalid \
  -c commit.gpgsign=false commit --quiet --message "Snapshot"

cd "$scratch"
tar -xmf "$CARGO_TARGET_DIR"/package/almanac-*.crate -C package --strip-components 1
cp package/domains/teatime.* .
install_and_solve from-package --path package
install_and_solve from-git --git "file://$scratch/repository" almanac
# Each run has new paths, so these builds would only pile up.
rm -rf "$CARGO_TARGET_DIR"/debug/{deps,.fingerprint}/{,lib}almanac-*
