//! `almanac convert`

use almanac::{Language, formats};
use anyhow::Result;

use crate::input::Input;
use crate::{Exit, console};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
}

pub fn run(args: &Args) -> Result<Exit> {
    let problem = args.input.read()?;
    let Some(model) = problem.report() else { return Ok(Exit::BadInput) };
    let text = match problem.reading.language {
        Language::Anml => problem.files.iter().map(|file| file.text.clone() + "\n").collect(),
        _ => formats::to_anml(model),
    };
    console::print(&text)?;
    Ok(Exit::Success)
}
