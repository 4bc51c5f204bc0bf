//! `almanac check`

use almanac::Severity;
use anyhow::Result;

use crate::input::Input;
use crate::{Exit, console};

pub fn run(input: &Input) -> Result<Exit> {
    let problem = input.read_with(almanac::language::check_as)?;
    let exit = if problem.report().is_some() { Exit::Success } else { Exit::BadInput };
    let count = |severity, noun| {
        let matching = problem.reading.diagnostics.iter().filter(|it| it.severity == severity);
        console::count(matching.count(), noun)
    };
    let (errors, warnings) = (count(Severity::Error, "error"), count(Severity::Warning, "warning"));
    let names: Vec<_> = problem.files.iter().map(|file| file.name.as_str()).collect();
    console::print(&format!("{}: {errors}, {warnings}\n", names.join(", ")))?;
    // The process is about to end, which frees a large model faster than dropping it would.
    std::mem::forget(problem);
    Ok(exit)
}
