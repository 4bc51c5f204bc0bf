//! From source files to a model, whatever their language.

use serde::{Deserialize, Serialize};

use crate::anml;
use crate::editor::lints;
use crate::limits::{MAX_DIAGNOSTICS, MAX_FILE_BYTES};
use crate::model::Model;
use crate::source::{Diagnostic, ReadError, Severity, SourceFile, Span};

/// A language in which problems are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Language {
    /// ANML in the dialect of the FAPE planner.
    #[default]
    Anml,
}

impl Language {
    /// Every language, in the order of a menu.
    pub const ALL: &[Self] = &[Self::Anml];

    /// Its name for people.
    pub fn name(self) -> &'static str {
        match self {
            Self::Anml => "ANML, FAPE dialect",
        }
    }

    /// What begins a comment that runs to the end of its line.
    pub(crate) fn line_comment(self) -> &'static str {
        match self {
            Self::Anml => "//",
        }
    }
}

/// What came of reading a problem.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The problem, or `None` exactly when a diagnostic is an error.
    pub model: Option<Model>,
    /// Errors, warnings and notes, in the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    /// The language in which the files were read.
    pub language: Language,
}

/// Reads `files` as one problem, in the language that they appear to use.
pub fn read(files: &[SourceFile]) -> Reading {
    read_as(files, None)
}

/// Reads `files` as one problem in `language`, or for `None` in the one that they appear to use.
pub fn read_as(files: &[SourceFile], language: Option<Language>) -> Reading {
    let language = language.unwrap_or_default();
    if let Some(index) = files.iter().position(|file| file.text.len() > MAX_FILE_BYTES) {
        let error =
            Diagnostic::error(Span::new(index as u32, 0, 0), ReadError::TooLarge.to_string());
        return Reading::new(None, vec![error], language);
    }
    match language {
        Language::Anml => {
            let mut checked = anml::check(files);
            if !checked.has_errors() {
                checked.diagnostics.extend(lints::lint(files, &checked));
            }
            Reading::new(Some(checked.model), checked.diagnostics, language)
        }
    }
}

impl Reading {
    /// Sorts and caps the diagnostics, and drops the model if one of them is an error.
    pub(crate) fn new(
        model: Option<Model>,
        mut diagnostics: Vec<Diagnostic>,
        language: Language,
    ) -> Self {
        diagnostics.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
        let is_sound = diagnostics.iter().all(|diagnostic| diagnostic.severity != Severity::Error);
        cap(&mut diagnostics, Severity::Error, "errors");
        cap(&mut diagnostics, Severity::Warning, "warnings");
        Self { model: model.filter(|_| is_sound), diagnostics, language }
    }
}

/// Keeps the first diagnostics of one severity, and puts a note in place of the rest.
fn cap(diagnostics: &mut Vec<Diagnostic>, severity: Severity, plural: &str) {
    let mut seen = 0;
    diagnostics.retain_mut(|diagnostic| {
        if diagnostic.severity != severity {
            return true;
        }
        seen += 1;
        if seen == MAX_DIAGNOSTICS + 1 {
            let message = format!("only the first {MAX_DIAGNOSTICS} {plural} are shown");
            *diagnostic = Diagnostic::new(Severity::Note, diagnostic.span, message);
        }
        seen <= MAX_DIAGNOSTICS + 1
    });
}
