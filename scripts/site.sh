# Builds the site, as a quick draft or as it is published, and serves it.

SITE_SOURCES=(src www assets domains docs scripts .cargo Cargo.toml Cargo.lock package-lock.json README.md)
SITE_STAMP=target/site.built

page_cargo() {
  local profile=$1 command=$2
  shift 2
  for_wasm cargo "$command" -p almanac-www --target "$WASM" --profile "$profile" "$@"
}

# Does what Trunk would, so that nobody waits for Trunk: PROFILE FOLDER.
assemble() {
  page_cargo "$1" build --locked
  local program built bound=target/wasm/bound/$1
  for program in app editor planner; do
    built=target/wasm/$WASM/$1/$program.wasm
    if [[ $built -nt $bound/${program}_bg.wasm ]]; then
      wasm-bindgen --target web --no-typescript --out-dir "$bound" "$built"
    fi
  done
  node scripts/bundle.mjs "$bound" "$2"
}

as_published() { RUSTC_WORKSPACE_WRAPPER=$PWD/scripts/site-rustc.sh "$@"; }

build_draft() { ALMANAC_KEEP_NAMES=1 assemble web-dev target/draft; }

build_site() {
  say "Building the site"
  mkdir -p target
  claim_build_dir "$BUILD_DIR/wasm"
  # The stamp dates from the start, so that an edit during the build counts as newer.
  rm -f $SITE_STAMP
  touch $SITE_STAMP.next
  as_published assemble web dist
  mv $SITE_STAMP.next $SITE_STAMP
}

is_site_current() {
  [[ -f dist/index.html && -f $SITE_STAMP ]] &&
    [[ -z $(find "${SITE_SOURCES[@]}" -newer $SITE_STAMP | sed -n 1p) ]]
}

# Runs a command in a process group of its own, which ends with this script. Sets `background`.
in_background() {
  set -m
  "$@" </dev/null &
  background=$!
  set +m
  trap 'kill -- -$background 2>/dev/null || true' EXIT
}

# Of this subshell alone. Bash 3.2 has no BASHPID.
lower_priority() { renice -n 10 -p "$(sh -c 'echo $PPID')" >/dev/null; }

replace_draft() {
  lower_priority
  if ! bash run site >target/site.log 2>&1; then
    say "The optimised site did not build, so the draft stays: see target/site.log"
    return
  fi
  # Open tabs keep the files of the draft, and no page names a file before it is there.
  cp -R dist/release-* target/draft/
  cp -R dist/manual dist/index.html dist/offline.js target/draft/
  say "The optimised site is ready. Reload the page to search at full speed"
}

serve_site() {
  if is_site_current; then exec node scripts/serve.mjs dist; fi
  say "Building a draft of the page"
  build_draft
  say "The draft searches slowly. The optimised site is being built, and will take its place"
  in_background replace_draft
  node scripts/serve.mjs target/draft <&0 &
  local server=$!
  trap "kill -- $server -$background 2>/dev/null || true" EXIT
  trap 'exit 130' INT TERM
  wait $server
}
