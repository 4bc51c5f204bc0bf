# What the machine itself must have, and how to get it on this kind of machine.

LEAST_RUST=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
LEAST_NODE=$(sed -n 's/.*"node": ">=\(.*\)"/\1/p' package.json)
LEAST_PYTHON=$(sed -n 's/^requires-python = ">=\(.*\)"/\1/p' python/pyproject.toml)

is_mac() { [[ $(uname -s) == Darwin ]]; }
is_debian() { ! is_mac && have apt-get; }

# The first version number that a command prints, if it runs.
version_of() {
  "$@" 2>/dev/null | grep -Eo '[0-9]+(\.[0-9]+)+' | sed -n 1p || true
}

is_at_least() {
  [[ -n $1 && $(printf '%s\n' "$1" "$2" | sort -t. -k1,1n -k2,2n -k3,3n | sed -n 1p) == "$2" ]]
}

# Prints the advice for macOS, for Debian and its kin, or for any other system.
advice() {
  if is_mac; then echo "$1"; elif is_debian; then echo "$2"; else echo "$3"; fi
}

# Prints a line unless a program is there and new enough: NAME VERSION LEAST ADVICE.
check_version() {
  is_at_least "$2" "$3" || echo "$1 $3 or later is needed, and this machine has ${2:-none}. $4"
}

check_rust() {
  local how="See https://rustup.rs"
  if have rustup; then how="Run: rustup update"; fi
  check_version Rust "$(have cargo && version_of rustc --version)" "$LEAST_RUST" "$how"
  cc --version >/dev/null 2>&1 || echo "Rust needs a C compiler to link with. $(advice \
    "Run: xcode-select --install" "Run: sudo apt-get install build-essential" "Install gcc.")"
}

check_node() {
  local see="See https://nodejs.org"
  check_version Node.js "$(version_of node --version)" "$LEAST_NODE" \
    "$(advice "Run: brew install node" "$see" "$see")"
  ! have node || have npm || echo "npm is needed beside Node.js. $see"
}

# macOS and older systems keep a newer Python under its full name.
find_python() {
  local name
  for name in ${PYTHON:-python3 python3.14 python3.13 python3.12 python3.11}; do
    if is_at_least "$(version_of "$name" --version)" "$LEAST_PYTHON"; then
      echo "$name"
      return
    fi
  done
  echo "${PYTHON:-python3}"
}

check_python() {
  local see="See https://www.python.org, or name one in PYTHON."
  check_version Python "$(version_of "$(find_python)" --version)" "$LEAST_PYTHON" \
    "$(advice "Run: brew install python" "$see" "$see")"
}

has_browser() { node tests/browser/places.mjs "$1" >/dev/null 2>&1; }

has_debian_packages() {
  local states
  states=$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>/dev/null) || return 1
  [[ $(sort -u <<<"$states") == installed ]]
}

# Runs a command that needs the network, and says so if it fails: WHAT COMMAND...
download() {
  local what=$1
  shift
  "$@" || fail "could not download $what. Check the connection or the proxy, and run this again."
}

apt_install() {
  local as_root=(env DEBIAN_FRONTEND=noninteractive) answer=${ALMANAC_YES:+y}
  if [[ $(id -u) != 0 ]]; then
    if [[ -z $answer && -t 0 ]]; then
      read -r -p "Install $* with sudo? [y/N] " answer || true
    fi
    [[ $answer == [yY]* ]] && have sudo ||
      fail "nothing was run with sudo. Set ALMANAC_YES=1 to allow it, or run as root: apt-get install $*"
    as_root=(sudo "${as_root[@]}")
  fi
  say "Installing $*"
  download "Debian's list of packages" "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" apt-get install -y -qq --no-install-recommends "$@" ||
    fail "apt-get could not install $*"
}
