//! Definitions, uses and renaming, across all the files of a problem.

use super::Analysis;
use crate::language::index::Index;
use crate::language::rewrite::{Edit, edited};
use crate::model::source::{Severity, SourceFile, Span};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RenameError {
    #[error("There is no name here that can be renamed.")]
    NoName,
    #[error("`{0}` cannot be a name: {1}.")]
    BadName(String, &'static str),
    #[error("`{0}` is taken: some names would then mean something else.")]
    Taken(String),
    #[error("`{0}` also occurs in text with a syntax error. Mend that first.")]
    Unreadable(String),
}

impl Analysis<'_> {
    /// The name at the offset, if it has a declaration.
    pub fn name_at(&self, file: u32, offset: u32) -> Option<Span> {
        self.index().occurrence_at(file, offset).map(|at| at.span)
    }

    /// Where the name at the offset is declared.
    pub fn definition(&self, file: u32, offset: u32) -> Option<Span> {
        self.name_and_declaration(file, offset).map(|(_, declared)| declared.span)
    }

    /// As [`definition`](Self::definition), for a name that other files may mention too.
    pub fn global_definition(&self, file: u32, offset: u32) -> Option<Span> {
        let (_, declared) = self.name_and_declaration(file, offset)?;
        declared.scope.is_none().then_some(declared.span)
    }

    /// Every mention of the name at the offset, its declaration included, in text order.
    pub fn uses(&self, file: u32, offset: u32) -> Vec<Span> {
        let Some(name) = self.index().occurrence_at(file, offset) else { return Vec::new() };
        let uses = self.index().occurrences.iter().filter(|at| at.declaration == name.declaration);
        uses.map(|at| at.span).collect()
    }

    /// The edits, in text order, that give the name at the offset a new spelling everywhere.
    pub fn rename(&self, file: u32, offset: u32, new_name: &str) -> Result<Vec<Edit>, RenameError> {
        let old_name = self.slice(self.name_at(file, offset).ok_or(RenameError::NoName)?);
        let new_name = (self.grammar.respell)(old_name, new_name)
            .map_err(|rule| RenameError::BadName(new_name.to_owned(), rule))?;
        let key = self.index().key(old_name);
        if self.index().unread.iter().any(|word| self.index().key(word) == key) {
            return Err(RenameError::Unreadable(old_name.to_owned()));
        }
        let uses = self.uses(file, offset);
        let edits: Vec<_> =
            uses.into_iter().map(|span| Edit { span, text: new_name.clone() }).collect();
        // Names hide one another in many ways, so the sure test is to read the result.
        let renamed = edited(self.files, &edits);
        let after = self.of_other(&renamed);
        let has_new_errors = || {
            let count = after.error_count();
            count > 0 && count > self.error_count()
        };
        if after.bindings() != self.bindings() || has_new_errors() {
            return Err(RenameError::Taken(new_name));
        }
        Ok(edits)
    }

    /// The analysis of other files in the same language.
    pub fn of_other<'o>(&self, files: &'o [SourceFile]) -> Analysis<'o> {
        Analysis::with(files, self.language, self.grammar)
    }

    /// For each occurrence, the position of the one that declares it.
    fn bindings(&self) -> Vec<Option<usize>> {
        let Index { occurrences, declarations, .. } = self.index();
        let position = |span| occurrences.binary_search_by_key(&span, |at| at.span).ok();
        occurrences.iter().map(|at| position(declarations[at.declaration].span)).collect()
    }

    fn error_count(&self) -> usize {
        self.diagnostics().iter().filter(|it| it.severity == Severity::Error).count()
    }
}
