//! `almanac link`

use std::path::Path;

use almanac::workbench::link::{LONG_LINK, Link};
use almanac::workbench::project::Project;
use anyhow::{Result, bail};

use crate::input::Input;
use crate::search::SearchFlags;
use crate::{Exit, console};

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
    let address = args.site.clone() + &Link { embed: args.embed, ..Link::to(shared) }.fragment();
    // A link past the reader's limits would only fail later, and for someone else.
    Link::parse(&address)?;
    if address.len() > LONG_LINK {
        console::note(&format!(
            "note: mail and chat programs may cut a link of {} characters; save it as \
             NAME.almanac, which the page and every command open",
            address.len()
        ));
    }
    console::print(&(address + "\n"))?;
    Ok(Exit::Success)
}
