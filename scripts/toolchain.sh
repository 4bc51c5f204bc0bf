# Finds or installs the tools that ./run needs. Each `need_` function is quick once it is met.

WASM=wasm32-unknown-unknown
TRUNK_VERSION=0.21.14
CACHE=${ALMANAC_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/almanac}
BUILD_DIR=${ALMANAC_BUILD_DIR:-$CACHE/build}
PATH=$CACHE/tools/bin:$PATH:$HOME/.cargo/bin

say() { printf '==> %s\n' "$*" >&2; }
fail() { printf 'error: %s\n' "$*" >&2; exit 1; }
have() { command -v "$1" >/dev/null; }

have cargo || fail "Rust is needed: see https://rustup.rs"

apt_install() {
  have apt-get || fail "please install these, or their equivalents: $*"
  say "Installing $*"
  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  [[ $EUID == 0 ]] || as_root=(sudo "${as_root[@]}")
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" apt-get install -y -qq --no-install-recommends "$@"
}

# Where rustup cannot add the wasm target, Debian's compiler builds the standard library from source.
DEBIAN_RUST=(rustc-web cargo-web rust-web-src rust-web-llvm rust-web-clippy lld-22)

has_wasm_target() { [[ -d $(rustc --print target-libdir --target $WASM) ]]; }

has_debian_rust() {
  have dpkg-query || return 1
  local states
  states=$(dpkg-query -W -f '${db:Status-Status}\n' "${DEBIAN_RUST[@]}" 2>/dev/null) || return 1
  [[ $(sort -u <<<"$states") == installed ]]
}

need_wasm_compiler() {
  if has_wasm_target; then
    WASM_ROUTE=prebuilt
  elif has_debian_rust; then
    WASM_ROUTE=source
  elif have rustup && say "Adding the $WASM target" && rustup target add $WASM; then
    WASM_ROUTE=prebuilt
  else
    say "rustup cannot add $WASM here, so Debian's compiler will build it from source"
    apt_install "${DEBIAN_RUST[@]}"
    WASM_ROUTE=source
  fi
}

# Checkouts share compiled dependencies. Cargo goes by file times, and would take another
# checkout's newer build of Almanac itself for this one's.
claim_build_dir() {
  mkdir -p "$1"
  if [[ $(cat "$1/checkout" 2>/dev/null) != "$PWD" ]]; then
    touch src/lib.rs
    echo "$PWD" >"$1/checkout"
  fi
}

for_host() {
  claim_build_dir "$BUILD_DIR/host"
  CARGO_BUILD_BUILD_DIR=$BUILD_DIR/host CARGO_TARGET_DIR=$PWD/target "$@"
}

for_wasm() (
  claim_build_dir "$BUILD_DIR/wasm"
  export CARGO_BUILD_BUILD_DIR=$BUILD_DIR/wasm CARGO_TARGET_DIR=$PWD/target/wasm
  if [[ $WASM_ROUTE == source ]]; then
    export PATH=$CACHE/tools/bin:/usr/bin:$PATH
    export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort
  fi
  "$@"
)

# The tools run for seconds, so optimising them would cost far more than it saves.
install_tool() {
  say "Compiling $1, once (a few minutes)"
  CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off \
    cargo install --force --root "$CACHE/tools" "$@"
}

need_trunk() {
  [[ $(trunk --version 2>/dev/null) == "trunk $TRUNK_VERSION" ]] ||
    install_tool "trunk@$TRUNK_VERSION" --locked
}

need_wasm_bindgen() {
  local version crate hot=()
  version=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
  [[ $(wasm-bindgen --version 2>/dev/null) == "wasm-bindgen $version" ]] && return
  # These four read and write the whole module after every change.
  for crate in walrus wasmparser wasm-encoder wasm-bindgen-cli-support; do
    hot+=(--config "profile.release.package.$crate.opt-level=1")
  done
  install_tool "wasm-bindgen-cli@$version" --bin wasm-bindgen "${hot[@]}"
}

need_node_packages() {
  have npm || fail "Node.js 20 or later is needed: see https://nodejs.org"
  cmp -s package-lock.json node_modules/.installed && return
  say "Installing the editor's packages"
  npm ci --no-audit --no-fund --ignore-scripts
  cp package-lock.json node_modules/.installed
}

# A Python environment in the cache, given its name and the file that pins its packages.
need_python_packages() {
  local folder=$CACHE/$1 requirements=$2
  cmp -s "$requirements" "$folder/.installed" && [[ -x $folder/bin/python ]] && return
  python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
  say "Installing $1"
  python3 -m venv --clear "$folder"
  "$folder/bin/python" -m pip install --quiet --disable-pip-version-check -r "$requirements"
  cp "$requirements" "$folder/.installed"
}

# unified-planning judges plans independently.
need_outside_validator() {
  need_python_packages unified-planning tests/outside/requirements.txt
  OUTSIDE_PYTHON=$CACHE/unified-planning/bin/python
}

need_python_tools() {
  need_python_packages python-tools tests/outside/editor/requirements.txt
  PYTHON_TOOLS=$CACHE/python-tools/bin
}

need_linters() {
  if ! { cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1; then
    rustup component add rustfmt clippy
  fi
}

need_browsers() {
  local missing=()
  node tests/browser/browsers.mjs chromium >/dev/null 2>&1 || missing+=(chromium)
  node tests/browser/browsers.mjs firefox >/dev/null 2>&1 || missing+=(firefox-esr)
  [[ ${#missing[@]} == 0 ]] || apt_install "${missing[@]}" fonts-dejavu-core
}
