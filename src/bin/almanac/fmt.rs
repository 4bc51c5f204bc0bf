//! `almanac fmt`

use std::path::{Path, PathBuf};

use almanac::language::{editor, pairing};
use almanac::{Language, SourceFile};
use anyhow::{Context, Result, ensure};

use crate::diagnostics::Sources;
use crate::{Exit, console, input, refuse};

#[derive(clap::Args)]
pub struct Args {
    /// The files to rewrite, or - or a link to format to standard output
    #[arg(value_name = "FILE", required = true)]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
    /// Print the result, and leave the files as they are
    #[arg(long, conflicts_with = "check")]
    stdout: bool,
}

/// One bad file does not keep the others from being formatted.
pub fn run(args: &Args) -> Result<Exit> {
    let exits = args.paths.iter().map(|path| format_all(args, path).unwrap_or_else(refuse));
    Ok(exits.max().unwrap_or(Exit::Success))
}

/// A link's files have no place to be written back to, so they are printed.
fn format_all(args: &Args, path: &Path) -> Result<Exit> {
    let Some(link) = input::as_link(path) else { return format(args, path, input::load(path)?) };
    let files = input::open_link(link)?.files.into_iter();
    let exits = files.map(|file| format(args, Path::new("-"), file).unwrap_or_else(refuse));
    Ok(exits.max().unwrap_or(Exit::Success))
}

fn format(args: &Args, path: &Path, file: SourceFile) -> Result<Exit> {
    let files = std::slice::from_ref(&file);
    let language = pairing::language(files);
    // Half of a problem in the FAPE dialect may, on its own, look like the event dialect.
    let formatted = editor::format_as(&file.text, language).or_else(|error| match language {
        Language::EventAnml => editor::format(&file.text).map_err(|_| error),
        _ => Err(error),
    });
    let formatted = match formatted {
        Ok(formatted) => formatted,
        Err(error) => {
            console::note(&Sources::new(files).diagnostic(&error));
            return Ok(Exit::BadInput);
        }
    };
    if args.check && formatted != file.text {
        console::print(&format!("{}\n", file.name))?;
        return Ok(Exit::Refuted);
    } else if args.stdout || input::is_stdin(path) && !args.check {
        console::print(&formatted)?;
    } else if formatted != file.text {
        rewrite(path, &formatted).with_context(|| format!("cannot write {}", file.name))?;
    }
    Ok(Exit::Success)
}

/// Writes beside the file and then renames, so that a full disk cannot lose the text.
fn rewrite(path: &Path, text: &str) -> Result<()> {
    let path = path.canonicalize()?;
    let permissions = std::fs::metadata(&path)?.permissions();
    ensure!(!permissions.readonly(), "it is read-only");
    let mut original = std::fs::read(&path)?;
    // UTF-16 and UTF-32 put zeros between the two characters of a line end.
    original.retain(|&byte| byte != 0);
    let has_crlf = original.windows(2).any(|pair| pair == b"\r\n");
    let text = if has_crlf { text.replace('\n', "\r\n") } else { text.to_owned() };
    let draft = path.with_added_extension(format!("{}.tmp", std::process::id()));
    let written = std::fs::write(&draft, text)
        .and_then(|()| std::fs::set_permissions(&draft, permissions))
        .and_then(|()| std::fs::rename(&draft, &path));
    Ok(written.inspect_err(|_| drop(std::fs::remove_file(&draft)))?)
}
