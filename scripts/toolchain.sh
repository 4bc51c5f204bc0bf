# Where ./run keeps things, and how it calls cargo. This runs on macOS's Bash 3.2 too.

WASM=wasm32-unknown-unknown
CACHE=${ALMANAC_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/almanac}
BUILD_DIR=${ALMANAC_BUILD_DIR:-$CACHE/build}
PYTHON_TOOLS=$CACHE/python/bin
PATH=$CACHE/tools/bin:$PATH:$HOME/.cargo/bin

say() { printf '==> %s\n' "$*" >&2; }
fail() { printf 'error: %s\n' "$*" >&2; exit 1; }
have() { command -v "$1" >/dev/null; }

has_wasm_target() { [[ -d $(rustc --print target-libdir --target $WASM) ]]; }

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
  # Debian's compiler stands in, and builds the standard library from source.
  if ! has_wasm_target; then
    export PATH=$CACHE/tools/bin:/usr/bin:$PATH
    export RUSTC_BOOTSTRAP=1 CARGO_UNSTABLE_BUILD_STD=std,panic_abort
  fi
  "$@"
)

# Maturin reads the pyproject.toml of the folder that it runs in.
maturin_in_python() (cd python && "$PYTHON_TOOLS/maturin" "$@")
build_wheel() { for_host maturin_in_python build "$@"; }
