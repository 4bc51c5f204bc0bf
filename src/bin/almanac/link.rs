//! `almanac link`

use std::path::{Path, PathBuf};

use almanac::workbench::link::{Link, caution};
use almanac::workbench::project::Project;
use anyhow::{Result, bail};

use crate::input::{Input, Problem};
use crate::search::SearchFlags;
use crate::{Exit, console, plan_text};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The address of the page
    #[arg(long, value_name = "URL", default_value = "http://127.0.0.1:8080/")]
    site: String,
    /// Have the page search as soon as it opens
    #[arg(long)]
    solve: bool,
    /// Have the page show this plan, which must be valid
    #[arg(long, value_name = "FILE", conflicts_with = "solve")]
    plan: Option<PathBuf>,
    /// Open the compact page that suits a frame
    #[arg(long)]
    embed: bool,
    #[command(flatten)]
    search: SearchFlags,
}

pub fn run(args: &Args) -> Result<Exit> {
    if !Link::is_link(&args.site) || args.site.contains('#') {
        bail!("--site must begin with http:// or https://, and have no # in it");
    }
    let mut shared = args.input.shared()?;
    // The sender's folders are none of the reader's business.
    for file in &mut shared.files {
        let name = Path::new(&file.name).file_name().unwrap_or_default();
        file.name = name.to_string_lossy().into_owned();
    }
    if shared.name.is_empty() {
        shared.name = Project::of_files(shared.files.clone()).name;
    }
    shared.settings.options = args.search.options_over(shared.settings.options)?;
    shared.solve |= args.solve;
    if let Some(path) = &args.plan {
        let mut problem = Problem::of(shared.clone(), almanac::read_as);
        let Some(model) = problem.take_model() else { return Ok(Exit::BadInput) };
        let Some((model, plan)) = plan_text::valid_plan(path, &problem, &model)? else {
            return Ok(Exit::Refuted);
        };
        (shared.plan, shared.step) = (Some(plan.to_json(&model)), None);
    }
    let address = args.site.clone() + &Link { embed: args.embed, ..Link::to(shared) }.fragment();
    // A link past the reader's limits would only fail later, and for someone else.
    Link::parse(&address)?;
    if let Some(caution) = caution(address.len()) {
        let advice = "Save it as NAME.almanac, which the page and every command open.";
        console::note(&format!("note: {caution} {advice}"));
    }
    console::print(&(address + "\n"))?;
    Ok(Exit::Success)
}
