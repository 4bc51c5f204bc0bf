//! Guards the projects against a browser that clears its storage.

use almanac::SourceFile;
use almanac::workbench::project::backup::{self, Restored};
use leptos::prelude::*;
use wasm_bindgen::prelude::*;

use super::{BrowserShelf, Page, Safety};
use crate::browser;

#[wasm_bindgen(raw_module = "almanac-script")]
extern "C" {
    #[wasm_bindgen(js_name = askToPersist)]
    fn ask_to_persist();
}

impl Page {
    /// Firefox puts the question to the user, so it waits for a click on work of their own.
    pub fn protect_storage(self) {
        Effect::new(move || {
            let is_at_work = self.planner.searching.get() || self.planner.stepping.get();
            let is_own =
                matches!(self.keeper.safety.get_untracked(), Safety::Pending | Safety::Saved);
            if is_at_work && is_own {
                ask_to_persist();
            }
        });
    }

    pub fn download_projects(self) {
        self.keeper.flush();
        let mut unsaved = self.keeper.strays.get_untracked();
        if self.keeper.safety.get_untracked() == Safety::Failed {
            unsaved.push(self.workspace.project.get_untracked());
        }
        let now = String::from(js_sys::Date::new_0().to_iso_string());
        let name = format!("projects-{}.almanac", now.split('T').next().unwrap_or_default());
        let text = backup::write(&BrowserShelf::local(), &unsaved);
        browser::download_text(&name, "application/octet-stream", &text);
    }

    pub(super) fn restore_projects(self, SourceFile { name, text, .. }: &SourceFile) {
        if self.embedded {
            let text = "An embedded page saves nothing. Open it in Almanac to restore projects.";
            return self.notices.warn("backup", text);
        }
        self.keeper.flush();
        let restored = match backup::read(&BrowserShelf::local(), text) {
            Ok(restored) => restored,
            Err(error) => {
                return self.notices.warn("backup", format!("“{name}” was not opened: {error}."));
            }
        };
        let (mut text, mut trouble) = (summary(&restored), trouble(&restored));
        let count = restored.projects.len();
        let ids = self.keeper.shelve(restored.projects);
        if let Some(latest) = ids.first() {
            self.open_saved(latest);
            ask_to_persist();
        }
        if ids.len() < count {
            trouble += &format!(
                "\n{} of them could not be saved, and last only until this tab closes.",
                count - ids.len()
            );
        }
        text += &trouble;
        if trouble.is_empty() {
            self.notices.inform("backup", text);
        } else {
            self.notices.warn("backup", text);
        }
    }
}

fn projects(count: usize) -> String {
    format!("{count} project{}", if count == 1 { "" } else { "s" })
}

fn summary(restored: &Restored) -> String {
    let text = format!("Restored {}.", projects(restored.projects.len()));
    match restored.known {
        0 => text,
        known => format!("{text} Left out {} that you already have.", projects(known)),
    }
}

fn trouble(restored: &Restored) -> String {
    const MOST_LINES: usize = 5;
    let mut text = String::new();
    for (line, error) in restored.unreadable.iter().take(MOST_LINES) {
        text += &format!("\nLine {line} cannot be read: {error}.");
    }
    if let Some(more @ 1..) = restored.unreadable.len().checked_sub(MOST_LINES) {
        text += &format!("\nNor can {more} more.");
    }
    if restored.missing > 0 {
        text += &format!("\nThe file is cut off, and lacks {}.", projects(restored.missing));
    }
    text
}
