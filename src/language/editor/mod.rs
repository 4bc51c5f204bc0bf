//! What an editor asks about a problem's text, answered as plain data. All offsets are in bytes.
//!
//! The services are written once, over the [`Index`] of names. A [`Grammar`] holds what differs
//! between languages: how to fill the index, what is wanted at a cursor, and how to lay out text.
//!
//! Every service works on half-typed text. An offset beyond a file, or inside a character, is
//! moved back to the nearest boundary, and an unknown file has no answers.

mod anml;
mod completion;
mod folds;
mod highlight;
mod hover;
mod layout;
mod navigation;
mod outline;
mod pddl;

use std::cell::OnceCell;

pub use anml::format;
pub use completion::{Completion, CompletionKind, Completions};
pub use folds::{Fold, folds};
pub use highlight::{Class, Highlight, highlight, highlight_as};
pub use hover::{Hover, Signature};
pub use layout::format_as;
pub use navigation::RenameError;
pub use outline::OutlineEntry;

use self::hover::{Call, Explanation};
pub use crate::language::index::SymbolKind;
use crate::language::index::{Declaration, Index, Typed};
pub use crate::language::rewrite::{Edit, edited};
use crate::language::{Language, check_as};
use crate::model::source::{Diagnostic, SourceFile, Span};

/// What the services need of a language. It is a table, so that a program which names only one
/// grammar is built without the others.
struct Grammar {
    index: for<'s> fn(&'s [SourceFile]) -> Index<'s>,
    diagnostics: fn(&Analysis) -> Vec<Diagnostic>,
    /// From the tokens alone.
    highlight: fn(&str) -> Vec<Highlight>,
    folds: fn(&str) -> Vec<Fold>,
    format: fn(&str) -> Result<String, Diagnostic>,
    /// Of the line that begins at the first offset, when the cursor is at the second.
    indentation: fn(&str, usize, usize) -> String,
    completions: fn(&Analysis, u32, u32) -> Option<Completions>,
    call: for<'a, 's> fn(&'a Analysis<'s>, u32, u32) -> Option<Call<'a, 's>>,
    /// A declaration as a hover shows it.
    declaration: fn(&Analysis, &Declaration) -> String,
    /// What follows a declaration's name in an outline.
    detail: fn(&Declaration) -> String,
    parameter: fn(&Typed) -> String,
    /// What stands before the name of a call, after it, and between its arguments.
    punctuation: [&'static str; 3],
    /// The spelling that replaces a name, given the one asked for, or else the rule that it breaks.
    respell: fn(&str, &str) -> Result<String, &'static str>,
    /// What the language calls a thing of a type.
    instance: &'static str,
    /// The first entry for a word counts.
    vocabulary: &'static [&'static [Explanation]],
}

impl Grammar {
    fn of(language: Language) -> &'static Self {
        match language {
            Language::Anml => &anml::FAPE,
            Language::EventAnml => &anml::EVENT,
            Language::Pddl | Language::Hddl => &pddl::GRAMMAR,
        }
    }
}

/// The files of one problem, read once for any number of questions.
pub struct Analysis<'s> {
    files: &'s [SourceFile],
    language: Language,
    grammar: &'static Grammar,
    /// Filled when first needed: diagnostics and layout should not wait for it.
    index: OnceCell<Index<'s>>,
}

impl<'s> Analysis<'s> {
    /// Of text in the FAPE dialect.
    pub fn new(files: &'s [SourceFile]) -> Self {
        Self::with(files, Language::Anml, &anml::FAPE)
    }

    /// The same without the warnings of what can never hold or apply, for a program that must be small.
    pub fn light(files: &'s [SourceFile]) -> Self {
        Self::with(files, Language::Anml, &anml::LIGHT_FAPE)
    }

    pub fn in_language(files: &'s [SourceFile], language: Language) -> Self {
        Self::with(files, language, Grammar::of(language))
    }

    fn with(files: &'s [SourceFile], language: Language, grammar: &'static Grammar) -> Self {
        Self { files, language, grammar, index: OnceCell::new() }
    }

    /// What [`check_as`] reports. The FAPE dialect needs no second reading for it.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        (self.grammar.diagnostics)(self)
    }

    fn index(&self) -> &Index<'s> {
        self.index.get_or_init(|| (self.grammar.index)(self.files).finish())
    }

    fn text(&self, file: u32) -> &'s str {
        self.files.get(file as usize).map_or("", |file| &file.text)
    }

    fn slice(&self, span: Span) -> &'s str {
        self.files.get(span.file as usize).map_or("", |file| file.slice(span))
    }

    /// The name that the offset is in or just after, and its declaration.
    fn name_and_declaration(&self, file: u32, offset: u32) -> Option<(Span, &Declaration<'s>)> {
        let occurrence = self.index().occurrence_at(file, offset)?;
        Some((occurrence.span, &self.index().declarations[occurrence.declaration]))
    }
}

fn read_again(analysis: &Analysis) -> Vec<Diagnostic> {
    check_as(analysis.files, Some(analysis.language)).diagnostics
}

/// The text with each run of white space as one space.
fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
