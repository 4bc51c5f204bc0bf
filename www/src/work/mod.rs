//! The user's work: the open project, and its ways in and out of the page.

mod backup;
mod files;
mod keeper;
mod page;
mod shelf;
mod typing;

use almanac::Span;
use almanac::workbench::link::ViewState;
use almanac::workbench::project::Project;
pub use keeper::{Keeper, Safety};
use leptos::prelude::*;
pub use page::Page;
pub use shelf::BrowserShelf;

use crate::editor::Editor;

/// Past this many bytes, copying the text after every key would be felt.
const LARGE_BYTES: usize = 200_000;

#[derive(Clone, Copy)]
pub struct Workspace {
    /// Always holds the text that the editor shows.
    pub project: RwSignal<Project>,
    /// The file on show, as spans count files.
    pub file: RwSignal<u32>,
    /// The view on show and its choices, which links carry.
    pub view: RwSignal<ViewState>,
    /// The cursor's line, in the text that the planner holds.
    pub cursor: RwSignal<Option<Span>>,
    editor: StoredValue<Editor, LocalStorage>,
}

impl Workspace {
    fn new() -> Self {
        Self {
            project: RwSignal::new(Project::blank()),
            file: RwSignal::new(0),
            view: RwSignal::default(),
            cursor: RwSignal::new(None),
            editor: StoredValue::new_local(Editor::new()),
        }
    }

    pub fn editor(self) -> Editor {
        self.editor.get_value()
    }

    /// The position in the project of the file on show.
    pub fn position(self) -> usize {
        self.project.read().position_of(self.file.get())
    }

    pub fn is_large(self) -> bool {
        let project = self.project.read_untracked();
        project.files().iter().map(|file| file.text.len()).sum::<usize>() > LARGE_BYTES
    }

    /// The name for a download about the current problem.
    pub fn download_name(self, ending: &str) -> String {
        let project = self.project.read_untracked();
        let name = project.files()[project.problem()].name.as_str();
        let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
        format!("{}.{ending}", stem.trim_end_matches(".pb"))
    }
}
