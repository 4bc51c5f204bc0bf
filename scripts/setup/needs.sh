# What ./run installs. Each need has a `plan_` function, which prints what would be installed or
# nothing, and an `install_` function. A plan that begins with `!` says what the user must do.

source scripts/setup/machine.sh
source scripts/setup/releases.sh

TRUNK_VERSION=0.21.14
BINDGEN_VERSION=$(sed -n '/^name = "wasm-bindgen"$/{n;s/version = "\(.*\)"/\1/p;}' Cargo.lock)
DEBIAN_RUST=(rustc-web cargo-web rust-web-src rust-web-llvm rust-web-clippy lld-22)
REQUIREMENTS=tests/outside/requirements.txt

refuse_if_any() {
  [[ -z $1 ]] || fail "nothing was installed, since this machine lacks something:
$(sed 's/^/  - /' <<<"$1")"
}

# Checks all of the needs, says what is missing, and only then installs it.
prepare() {
  local need plan plans="" missing=()
  refuse_if_any "$(check_rust; check_node; [[ " $* " != *" python "* ]] || check_python)"
  for need in "$@"; do
    plan=$("plan_$need")
    if [[ -n $plan ]]; then
      plans+=$plan$'\n'
      missing+=("$need")
    fi
  done
  [[ -n $plans ]] || return 0
  refuse_if_any "$(sed -n 's/^!//p' <<<"$plans")"
  say "This will install:"
  printf '%s' "$plans" | sed 's/^/  - /' >&2
  for need in "${missing[@]}"; do "install_$need"; done
  hash -r
}

plan_wasm() {
  if has_wasm_target || has_debian_packages "${DEBIAN_RUST[@]}"; then
    return
  elif have rustup; then
    echo "Rust's WebAssembly target, with rustup"
  elif is_debian; then
    echo "Debian's Rust for WebAssembly, with apt-get, as root: ${DEBIAN_RUST[*]}"
  else
    echo "!This Rust cannot compile to WebAssembly, and has no rustup to add that. $(advice \
      "Run: brew uninstall rust. Then install Rust from https://rustup.rs" "" \
      "Install your system's package for $WASM, or Rust from https://rustup.rs")"
  fi
}

install_wasm() {
  if have rustup && ! is_debian; then
    download "the $WASM target" rustup target add $WASM
  elif ! have rustup || ! rustup target add $WASM; then
    ! have rustup || say "rustup could not download $WASM. Debian's compiler can build it instead"
    apt_install "${DEBIAN_RUST[@]}"
  fi
}

plan_crates() {
  cargo fetch --locked --offline --quiet 2>/dev/null || echo "the crates of Cargo.lock, with cargo"
}

install_crates() { download "the crates" cargo fetch --locked --quiet; }

plan_packages() {
  cmp -s package-lock.json node_modules/.installed ||
    echo "the editor's packages, with npm, in node_modules"
}

install_packages() {
  download "the editor's packages" npm ci --no-audit --no-fund --ignore-scripts --loglevel error
  cp package-lock.json node_modules/.installed
}

plan_bindgen() {
  has_tool wasm-bindgen "$BINDGEN_VERSION" || echo "wasm-bindgen $BINDGEN_VERSION, in $CACHE"
}

install_bindgen() {
  local crate hot=() version=$BINDGEN_VERSION
  local url=$RELEASES/wasm-bindgen/wasm-bindgen/releases/download/$version
  install_release wasm-bindgen "$version" \
    "$url/wasm-bindgen-$version-$(release_target musl).tar.gz" .sha256sum && return
  # These read and write the whole module after every change.
  for crate in walrus wasmparser wasm-encoder wasm-bindgen-cli-support; do
    hot+=(--config "profile.release.package.$crate.opt-level=1")
  done
  compile_tool "wasm-bindgen-cli@$version" --bin wasm-bindgen --no-default-features "${hot[@]}"
}

plan_trunk() { has_tool trunk $TRUNK_VERSION || echo "Trunk $TRUNK_VERSION, in $CACHE"; }

install_trunk() {
  local url=$RELEASES/trunk-rs/trunk/releases/download/v$TRUNK_VERSION
  install_release trunk $TRUNK_VERSION "$url/trunk-$(release_target gnu).tar.gz" .sha256 ||
    install_conda trunk $TRUNK_VERSION || compile_tool trunk@$TRUNK_VERSION --locked
}

plan_linters() {
  if { cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1; then
    return
  elif have rustup; then
    echo "rustfmt and clippy, with rustup"
  else
    echo "!The checks need rustfmt and clippy. Install them from where your Rust came."
  fi
}

install_linters() { download "rustfmt and clippy" rustup component add rustfmt clippy; }

has_venv() { "$(find_python)" -c 'import ensurepip' 2>/dev/null; }

plan_python() {
  if cmp -s $REQUIREMENTS "$CACHE/python/.installed" && [[ -x $PYTHON_TOOLS/python ]]; then
    return
  fi
  echo "the Python packages of $REQUIREMENTS, with pip, in $CACHE"
  has_venv || advice "!Python needs its venv module. Run: brew install python" \
    "python3-venv, with apt-get, as root" "!Python needs its venv and ensurepip modules."
}

install_python() {
  has_venv || apt_install python3-venv
  "$(find_python)" -m venv --clear "$CACHE/python"
  download "the Python packages" \
    "$PYTHON_TOOLS/python" -m pip install --quiet --disable-pip-version-check -r $REQUIREMENTS
  cp $REQUIREMENTS "$CACHE/python/.installed"
}

missing_browsers() {
  has_browser chromium || echo chromium
  has_browser firefox || echo firefox-esr
}

plan_browsers() {
  has_browser chromium || advice "!The tests need Chrome. Run: brew install --cask google-chrome" \
    "chromium, with apt-get, as root" "!The tests need Chromium: put it on PATH, or set CHROMIUM."
  has_browser firefox || advice "!The tests need Firefox. Run: brew install --cask firefox" \
    "firefox-esr, with apt-get, as root" "!The tests need Firefox: put it on PATH, or set FIREFOX."
}

install_browsers() { apt_install $(missing_browsers) fonts-dejavu-core; }
