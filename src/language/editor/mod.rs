//! What an editor asks about ANML text, answered as plain data. All offsets are in bytes.
//!
//! Every service works on half-typed text. An offset beyond a file, or inside a character, is
//! moved back to the nearest boundary, and an unknown file has no answers.

mod completion;
mod cursor;
mod folds;
mod format;
mod highlight;
mod hover;

mod navigation;
mod other_languages;
mod outline;
mod snippets;

pub use completion::{Completion, CompletionKind, Completions};
pub use folds::{Fold, folds};
pub use format::format;
pub use highlight::{Class, Highlight, highlight};
pub use hover::{Hover, Signature};
pub use navigation::{Edit, RenameError};
pub use other_languages::highlight_as;
pub use outline::{OutlineEntry, OutlineKind};

pub use crate::language::anml::SymbolKind;
use crate::language::anml::syntax::Item;
use crate::language::anml::{Checked, Occurrence};
use crate::language::read::check_anml;
use crate::language::{Language, Reading};
use crate::model::source::{Diagnostic, SourceFile, Span};

/// The files of one problem, read once for any number of questions.
pub struct Analysis<'s> {
    files: &'s [SourceFile],
    /// Its occurrences are in text order, one for each place.
    checked: Checked<'s>,
}

impl<'s> Analysis<'s> {
    pub fn new(files: &'s [SourceFile]) -> Self {
        let mut checked = check_anml(files);
        checked.occurrences.sort_unstable();
        checked.occurrences.dedup_by_key(|occurrence| occurrence.span);
        Self { files, checked }
    }

    /// What [`read_as`](crate::language::read_as) reports in the FAPE dialect, without a second reading.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        Reading::new(None, self.checked.diagnostics.clone(), Language::Anml).diagnostics
    }

    fn text(&self, file: u32) -> &'s str {
        self.files.get(file as usize).map_or("", |file| &file.text)
    }

    fn slice(&self, span: Span) -> &'s str {
        self.files.get(span.file as usize).map_or("", |file| file.slice(span))
    }

    fn items(&self, file: u32) -> &[Item<'s>] {
        self.checked.trees.get(file as usize).map_or(&[], |tree| &tree.items)
    }

    /// The resolved name that the offset is in, or just after.
    fn occurrence_at(&self, file: u32, offset: u32) -> Option<Occurrence> {
        let occurrences = &self.checked.occurrences;
        let after =
            occurrences.partition_point(|at| (at.span.file, at.span.start) <= (file, offset));
        occurrences[..after]
            .last()
            .copied()
            .filter(|at| at.span.file == file && offset <= at.span.end)
    }
}

/// The text with each run of white space as one space.
fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
