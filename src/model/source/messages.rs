//! Messages that the front ends share, and the list that collects them.

use crate::model::limits::MAX_DIAGNOSTICS;
use crate::model::source::{Diagnostic, Severity, Span};

pub type Outcome<T = ()> = Result<T, Diagnostic>;

/// The diagnostics of one reading.
#[derive(Default)]
pub struct Report {
    pub diagnostics: Vec<Diagnostic>,
    errors: usize,
}

impl Report {
    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether so many errors were found that reading should stop.
    pub fn is_full(&self) -> bool {
        self.errors > MAX_DIAGNOSTICS
    }

    pub fn push(&mut self, diagnostic: Diagnostic) {
        let is_surplus =
            diagnostic.severity != Severity::Error && self.diagnostics.len() > 2 * MAX_DIAGNOSTICS;
        if !self.is_full() && !is_surplus && self.diagnostics.last() != Some(&diagnostic) {
            self.errors += usize::from(diagnostic.severity == Severity::Error);
            self.diagnostics.push(diagnostic);
        }
    }

    pub fn note(&mut self, span: Span, message: impl Into<String>) {
        self.push(Diagnostic::new(Severity::Note, span, message));
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.push(Diagnostic::new(Severity::Warning, span, message));
    }

    /// Records a mistake in a `part` without which the problem can still be solved.
    pub fn leave_out(&mut self, part: &str, mut slip: Diagnostic) {
        slip.severity = Severity::Warning;
        slip.message += &format!(", so {part} is left out");
        self.push(slip);
    }

    /// Records a failure, so that reading can go on to independent errors.
    pub fn keep<T>(&mut self, outcome: Outcome<T>) -> Option<T> {
        outcome.map_err(|error| self.push(error)).ok()
    }
}

pub fn fail<T>(span: Span, message: impl Into<String>) -> Outcome<T> {
    Err(Diagnostic::error(span, message))
}

/// Refuses a feature, named in the plural.
pub fn unsupported(span: Span, features: &str) -> Diagnostic {
    Diagnostic::error(span, format!("{features} are not supported"))
}

pub fn unknown<'a>(
    span: Span,
    kind: &str,
    name: &str,
    known: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    let error = Diagnostic::error(span, format!("unknown {kind} {}", quoted(name)));
    match crate::model::source::likely_name(name, known) {
        Some(likely) => error.with_suggestion(likely),
        None => error,
    }
}

pub fn declared_twice(span: Span, name: &str) -> Diagnostic {
    Diagnostic::error(span, format!("{} is declared twice", quoted(name)))
}

pub fn check_arity(span: Span, name: &str, expected: usize, found: usize) -> Outcome {
    if expected == found {
        return Ok(());
    }
    let plural = if expected == 1 { "" } else { "s" };
    fail(span, format!("`{name}` takes {expected} argument{plural}, not {found}"))
}

/// The user's text in backticks, cut short if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}
