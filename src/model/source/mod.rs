//! Source files, places in them, and messages about those places.

mod decode;
mod lines;
pub mod messages;
mod mistakes;

pub use decode::ReadError;
pub use lines::{LineIndex, Position};
pub use mistakes::{likely_name, shift_advice, stray_character};
use serde::{Deserialize, Serialize};

/// One decoded input file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SourceFile {
    /// The name shown in messages.
    pub name: String,
    /// The whole text.
    pub text: String,
}

impl SourceFile {
    /// Pairs a text with the name that messages use for it.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into() }
    }

    /// The line and column of a byte.
    pub fn position(&self, offset: u32) -> Position {
        LineIndex::new(&self.text).position(offset)
    }

    /// The text of a span, or nothing if the span lies outside it.
    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }
}

/// A range of bytes in one of a problem's files.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
#[non_exhaustive]
pub struct Span {
    /// The file's position in the list that was read.
    pub file: u32,
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

impl Span {
    /// The bytes `start..end` of a file.
    pub fn new(file: u32, start: u32, end: u32) -> Self {
        Self { file, start, end }
    }
}

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The problem cannot be read.
    Error,
    /// The problem is legal, but probably not what its author meant.
    Warning,
    /// Something worth knowing about how the problem was read.
    Note,
}

/// A message about a place in the source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// The place.
    pub span: Span,
    /// The cause.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
    /// An edit that probably mends it.
    pub fix: Option<Box<Fix>>,
}

/// An edit that an editor can offer for a diagnostic.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fix {
    /// What to call it in a menu.
    pub title: String,
    /// The text to replace, which is empty for an insertion.
    pub span: Span,
    /// The text to put there.
    pub replacement: String,
}

impl Diagnostic {
    pub(crate) fn new(severity: Severity, span: Span, message: impl Into<String>) -> Self {
        Self { severity, span, message: message.into(), help: None, fix: None }
    }

    pub(crate) fn error(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, span, message)
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    pub(crate) fn with_fix(
        mut self,
        title: impl Into<String>,
        span: Span,
        replacement: impl Into<String>,
    ) -> Self {
        self.fix =
            Some(Box::new(Fix { title: title.into(), span, replacement: replacement.into() }));
        self
    }

    /// Proposes `likely` in place of the text that the diagnostic points at.
    pub(crate) fn with_suggestion(self, likely: &str) -> Self {
        let span = self.span;
        self.with_help(format!("did you mean `{likely}`?")).with_fix(
            format!("Change to `{likely}`"),
            span,
            likely,
        )
    }
}
