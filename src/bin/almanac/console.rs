//! Standard output and standard error, either of which may be closed at any time.

use std::io::{ErrorKind, Write};

use anyhow::{Context, Result};

/// Writes a result, and says whether anybody still reads. A reader that left is not an error.
pub fn print(text: &str) -> Result<bool> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(false),
        result => result.map(|()| true).context("cannot write to standard output"),
    }
}

/// Like [`print`], for text with colours, which are dropped unless a terminal shows them.
pub fn print_styled(text: &str) -> Result<bool> {
    match anstream::AutoStream::choice(&std::io::stdout()) {
        anstream::ColorChoice::Never => print(&anstream::adapter::strip_str(text).to_string()),
        _ => print(text),
    }
}

/// Writes a line of progress or diagnostics, if there is anywhere to write it.
pub fn note(text: &str) {
    let _ = writeln!(anstream::stderr().lock(), "{text}");
}

/// Such as `1 action` or `2 actions`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
