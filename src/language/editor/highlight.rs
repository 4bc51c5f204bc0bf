//! Classifies stretches of text for colouring.

use serde::{Deserialize, Serialize};

use super::{Analysis, SymbolKind, anml, pddl};
use crate::language::Language;
use crate::language::detect::is_lisp;
use crate::model::sorting::Sort;
use crate::model::source::SourceFile;

/// Punctuation and names of no known kind get no highlight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Highlight {
    pub start: u32,
    pub end: u32,
    pub class: Class,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Class {
    Comment,
    Keyword,
    /// A number, `true` or `false`.
    Literal,
    Operator,
    /// `start`, `end`, `all`, a time point or a label.
    Time,
    Type,
    Instance,
    Fluent,
    Table,
    Action,
    Variable,
}

/// Highlights one file from its tokens alone, in either ANML dialect, PDDL or HDDL.
pub fn highlight(text: &str) -> Vec<Highlight> {
    if is_lisp(text) || text.trim_start().starts_with(';') {
        pddl::highlight(text)
    } else {
        anml::highlight(text)
    }
}

/// Highlights one file in a known language, with the names that it declares itself.
pub fn highlight_as(text: &str, language: Language) -> Vec<Highlight> {
    Analysis::in_language(&[SourceFile::new("", text)], language).highlights(0)
}

impl Analysis<'_> {
    /// As [`highlight`], with each name classed by what it stands for.
    pub fn highlights(&self, file: u32) -> Vec<Highlight> {
        let names = self.index().occurrences.iter().filter(|at| at.span.file == file);
        let classed = names.filter_map(|at| {
            let class = class_of(self.index().declarations[at.declaration].kind)?;
            Some(Highlight { start: at.span.start, end: at.span.end, class })
        });
        let mut highlights: Vec<_> =
            classed.chain((self.grammar.highlight)(self.text(file))).collect();
        highlights.order_by_key(|highlight| highlight.start);
        highlights.dedup_by(|later, earlier| later.start < earlier.end);
        highlights
    }
}

fn class_of(kind: SymbolKind) -> Option<Class> {
    Some(match kind {
        SymbolKind::Type => Class::Type,
        SymbolKind::Instance => Class::Instance,
        SymbolKind::Fluent => Class::Fluent,
        SymbolKind::Table => Class::Table,
        SymbolKind::Action | SymbolKind::Task | SymbolKind::Method => Class::Action,
        SymbolKind::Parameter | SymbolKind::Variable => Class::Variable,
        SymbolKind::Label | SymbolKind::Point => Class::Time,
        SymbolKind::Domain | SymbolKind::Section => return None,
    })
}
