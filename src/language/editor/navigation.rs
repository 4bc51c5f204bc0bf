//! Definitions, uses and renaming, across all the files of a problem.

use serde::{Deserialize, Serialize};

use super::Analysis;
use crate::language::anml::syntax::is_name;
use crate::model::source::{Severity, SourceFile, Span};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum RenameError {
    #[error("There is no name here that can be renamed.")]
    NoName,
    #[error("`{0}` cannot be a name: use letters, digits and `_`, and no reserved word.")]
    BadName(String),
    #[error("`{0}` is taken: some names would then mean something else.")]
    Taken(String),
    #[error("`{0}` also occurs in text with a syntax error. Mend that first.")]
    Unreadable(String),
}

impl Analysis<'_> {
    /// The name at the offset, if it has a declaration.
    pub fn name_at(&self, file: u32, offset: u32) -> Option<Span> {
        self.occurrence_at(file, offset).filter(|at| at.symbol.is_declared()).map(|at| at.span)
    }

    /// Where the name at the offset is declared.
    pub fn definition(&self, file: u32, offset: u32) -> Option<Span> {
        let symbol = self.occurrence_at(file, offset)?.symbol;
        symbol.is_declared().then_some(symbol.declaration)
    }

    /// Every mention of the name at the offset, its declaration included, in text order.
    pub fn uses(&self, file: u32, offset: u32) -> Vec<Span> {
        let Some(name) = self.occurrence_at(file, offset).filter(|at| at.symbol.is_declared())
        else {
            return Vec::new();
        };
        let uses = self.checked.occurrences.iter().filter(|at| at.symbol == name.symbol);
        uses.map(|at| at.span).collect()
    }

    /// The edits, in text order, that give the name at the offset a new spelling everywhere.
    pub fn rename(&self, file: u32, offset: u32, new_name: &str) -> Result<Vec<Edit>, RenameError> {
        let old_name = self.slice(self.name_at(file, offset).ok_or(RenameError::NoName)?);
        if !is_name(new_name) {
            return Err(RenameError::BadName(new_name.to_owned()));
        }
        if self.checked.trees.iter().any(|tree| tree.skipped_words.contains(&old_name)) {
            return Err(RenameError::Unreadable(old_name.to_owned()));
        }
        let uses = self.uses(file, offset);
        let edits: Vec<_> =
            uses.into_iter().map(|span| Edit { span, text: new_name.to_owned() }).collect();
        // Names hide one another in many ways, so the sure test is to read the result.
        let renamed = edited(self.files, &edits);
        let after = Analysis::new(&renamed);
        if after.bindings() != self.bindings() || after.error_count() > self.error_count() {
            return Err(RenameError::Taken(new_name.to_owned()));
        }
        Ok(edits)
    }

    /// For each occurrence, the position of the one that declares it.
    fn bindings(&self) -> Vec<Option<usize>> {
        let occurrences = &self.checked.occurrences;
        let position =
            |declaration| occurrences.binary_search_by_key(&declaration, |at| at.span).ok();
        occurrences.iter().map(|at| position(at.symbol.declaration)).collect()
    }

    fn error_count(&self) -> usize {
        self.checked
            .diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.severity == Severity::Error)
            .count()
    }
}

fn edited(files: &[SourceFile], edits: &[Edit]) -> Vec<SourceFile> {
    let edit_file = |(index, file): (u32, &SourceFile)| {
        let mut text = String::with_capacity(file.text.len());
        let mut copied = 0;
        for edit in edits.iter().filter(|edit| edit.span.file == index) {
            text.extend([&file.text[copied..edit.span.start as usize], &edit.text]);
            copied = edit.span.end as usize;
        }
        SourceFile::new(&file.name, text + &file.text[copied..])
    };
    (0..).zip(files).map(edit_file).collect()
}
