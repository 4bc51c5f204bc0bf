# Gets a tool ready-built where that can be done, and compiles it where not.

RELEASES=${ALMANAC_RELEASES:-https://github.com}

# This machine as the makers name it. The argument is the C library of their builds for Linux.
release_target() {
  local machine
  machine=$(uname -m | sed 's/arm64/aarch64/')
  if is_mac; then echo "$machine-apple-darwin"; else echo "$machine-unknown-linux-$1"; fi
}

sha256() {
  node -e 'const file = fs.readFileSync(process.argv[1]);
    console.log(crypto.createHash("sha256").update(file).digest("hex"))' "$1"
}

fetch_file() { curl --fail --silent --show-error --location --connect-timeout 10 -o "$2" "$1"; }

has_tool() { [[ $("$1" --version 2>/dev/null) == "$1 $2" ]]; }

# Keeps a program if it runs on this machine: NAME VERSION FILE.
keep_tool() {
  [[ $("$3" --version 2>/dev/null) == "$1 $2" ]] || return 1
  mkdir -p "$CACHE/tools/bin" && cp "$3" "$CACHE/tools/bin/$1" && hash -r
}

# From its makers' archive, which must match their checksum: NAME VERSION URL CHECKSUM_ENDING.
install_release() (
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  if ! have curl || ! fetch_file "$3$4" "$scratch/sum" || ! fetch_file "$3" "$scratch/archive"; then
    say "Could not download $3"
  elif [[ $(head -c 64 "$scratch/sum") != "$(sha256 "$scratch/archive")" ]]; then
    say "The download of $1 does not match its checksum, so it is not used"
  elif tar -xzf "$scratch/archive" -C "$scratch" &&
    keep_tool "$1" "$2" "$(find "$scratch" -type f -name "$1")"; then
    return 0
  else
    say "The ready-built $1 does not run on this machine"
  fi
  return 1
)

# From conda-forge, if a client for it is here. The client checks the checksum: NAME VERSION.
install_conda() (
  client=$(command -v micromamba mamba conda | sed -n 1p)
  [[ -n $client ]] || return 1
  say "Asking conda-forge for $1"
  # The program finds its libraries beside it, so it stays where it is.
  folder=$CACHE/tools/conda-$1
  rm -rf "$folder"
  mkdir -p "$CACHE/tools/bin"
  "$client" create --quiet --yes --prefix "$folder" --override-channels -c conda-forge "$1=$2" \
    >/dev/null 2>&1 && ln -sf "$folder/bin/$1" "$CACHE/tools/bin/$1" && has_tool "$1" "$2" &&
    return 0
  say "Could not download $1 from conda-forge"
  return 1
)

# The tools run for seconds, so optimising them would cost far more than it saves.
compile_tool() {
  say "Compiling $1 instead, once"
  download "the source of $1" cargo info --quiet --registry crates-io "$1" >/dev/null
  CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off \
    cargo install --quiet --force --root "$CACHE/tools" "$@" || fail "could not compile $1"
}
