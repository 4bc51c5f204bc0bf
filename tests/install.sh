#!/usr/bin/env bash
# Installs Almanac outside the checkout, from `cargo package`, from a git URL and from the wheel,
# and has each copy solve problems. Debug builds in kept folders make it cheap after the first run.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
source scripts/toolchain.sh
kept=$BUILD_DIR/install
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Each copy needs a folder of its own, or its build would replace the other's: FOLDER ARGUMENTS...
quick_cargo() {
  CARGO_TARGET_DIR=$kept/$1 CARGO_PROFILE_DEV_OPT_LEVEL=0 \
    env -u CARGO_BUILD_BUILD_DIR cargo "${@:2}"
}

install_and_solve() (
  mkdir "$scratch/$1" && cd "$scratch/$1"
  quick_cargo "$1" install --quiet --debug --locked --root . "${@:2}" 2> >(grep -v 'to your PATH' >&2)
  cp "$kept"/package/domains/teatime.* .
  bin/almanac solve teatime.garden.pb.anml --json --timeout 60 > plan.json
  bin/almanac validate teatime.garden.pb.anml --plan plan.json
)

# Cargo compiles again when a file's time or a commit's hash is new, so an equal copy stays as it is.
keep_unless_equal() {
  diff -r --exclude .git "$scratch/$1" "$kept/$1" >/dev/null 2>&1 && return
  rm -rf "${kept:?}/$1"
  mv "$scratch/$1" "$kept/$1"
}

unpack_crate() {
  rm -f "$kept"/from-package/package/almanac-*.crate
  quick_cargo from-package package --quiet --locked --no-verify --allow-dirty -p almanac
  mkdir "$scratch/package"
  tar -xmf "$kept"/from-package/package/almanac-*.crate -C "$scratch/package" --strip-components 1
  keep_unless_equal package
}

# A repository of the files as they are now, so that uncommitted work is tested too.
make_repository() {
  mkdir "$scratch/repository"
  git ls-files -z --cached --others --exclude-standard |
    while IFS= read -rd '' file; do [[ ! -e $file ]] || printf '%s\0' "$file"; done |
    tar -c --null -T - | tar -x -C "$scratch/repository"
  git -C "$scratch/repository" init --quiet
  git -C "$scratch/repository" add --all
  git -C "$scratch/repository" -c user.name=test -c user.email=test@example.invalid \
    -c commit.gpgsign=false commit --quiet --message "Snapshot"
  keep_unless_equal repository
}

test_wheel() (
  build_wheel --quiet --profile dev --strip false --out "$scratch/wheels"
  cp -R python/tests python/examples "$scratch"
  cd "$scratch"
  "$PYTHON_TOOLS/python" -m venv --without-pip fresh
  "$PYTHON_TOOLS/pip" --python fresh/bin/python install --quiet --no-index --no-deps wheels/*.whl
  # It borrows the pinned unified-planning and pytest, so that a warm run needs no network.
  local where='import sysconfig; print(sysconfig.get_path("purelib"))'
  "$PYTHON_TOOLS/python" -c "$where" > "$(fresh/bin/python -c "$where")/pinned.pth"
  "$PYTHON_TOOLS/pip" --python fresh/bin/python check
  env -u ALMANAC_EXECUTABLE -u PYTHONPATH fresh/bin/python -m pytest --quiet -p no:asyncio tests
)

test_crate() {
  mkdir -p "$kept"
  unpack_crate
  make_repository
  install_and_solve from-package --path "$kept/package"
  # Each commit is checked out in a new folder, where no earlier work can be reused.
  CARGO_INCREMENTAL=0 install_and_solve from-git --git "file://$kept/repository" almanac
}

test_crate
test_wheel
