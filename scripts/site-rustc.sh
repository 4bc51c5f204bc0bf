#!/bin/sh
# Runs the compiler for the site's own crates. Stable Cargo cannot give one package a flag.
#
# `opt-level = "z"` inlines almost nothing, which halves the speed of a search. This threshold
# inlines accessors and iterators again, in the core alone. docs/performance.md has the figures.
# Cargo does not watch this file: after a change, `touch src/lib.rs`.
if [ "${CARGO_CRATE_NAME:-}" = almanac ]; then
  exec "$@" -C llvm-args=-inline-threshold=15
fi
exec "$@"
