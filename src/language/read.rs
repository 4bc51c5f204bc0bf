//! From source files to a model, whatever their language.

use rustc_hash::FxHashSet;

use super::detect::{detect, mixed_dialects};
use super::{Language, event, pddl};
use crate::model::source::messages::Report;

use crate::language::anml;
use crate::language::anml::lints;
use crate::model::limits::{MAX_DIAGNOSTICS, MAX_FILE_BYTES};
use crate::model::sorting::Sort;
use crate::model::source::{Diagnostic, ReadError, Severity, SourceFile, Span, shift_advice};
use crate::model::{MAX_TICKS, Model};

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
    read_files(files, language, Severity::Error)
}

/// Like [`read_as`], for `almanac check` and editors: a domain without a problem earns only a note.
/// Its model has no goal, and is not for solving.
pub fn check_as(files: &[SourceFile], language: Option<Language>) -> Reading {
    read_files(files, language, Severity::Note)
}

fn read_files(files: &[SourceFile], language: Option<Language>, lone_domain: Severity) -> Reading {
    if let Some(index) = files.iter().position(|file| file.text.len() > MAX_FILE_BYTES) {
        let error =
            Diagnostic::error(Span::new(index as u32, 0, 0), ReadError::TooLarge.to_string());
        return Reading::new(None, vec![error], language.unwrap_or_default());
    }
    let language = language.unwrap_or_else(|| detect(files));
    match language {
        Language::Anml => {
            let checked = check_anml(files);
            Reading::new(Some(checked.model), checked.diagnostics, language)
        }
        Language::EventAnml | Language::Pddl | Language::Hddl => {
            let mut report = Report::default();
            let parsed = match language {
                Language::EventAnml => event::read(files, &mut report).map(|it| (it, None)),
                _ => pddl::read(files, &mut report),
            };
            let model = parsed.and_then(|(mut problem, domain_name)| {
                if let Some(name) = domain_name {
                    let remark =
                        Diagnostic::new(lone_domain, name, "this is a domain without a problem");
                    report.push(
                        remark.with_help("to plan, add a file that begins `(define (problem ...)`"),
                    );
                }
                let clock = problem.set_clock(&mut report);
                report.keep(clock)?;
                super::lints::lint(&problem, files, domain_name.is_none(), &mut report);
                Some(problem.into_model())
            });
            Reading::new(model, report.diagnostics, language)
        }
    }
}

/// Checks text in the FAPE dialect. Only a text without errors is searched for likely slips.
pub(crate) fn check_anml(files: &[SourceFile]) -> anml::Checked<'_> {
    let mut checked = check_anml_lightly(files);
    if !checked.has_errors() {
        let warned: FxHashSet<_> = checked.diagnostics.iter().map(|it| it.span).collect();
        let dead = super::lints::dead_statements(&checked.model);
        checked.diagnostics.extend(dead.into_iter().filter(|it| !warned.contains(&it.span)));
    }
    checked
}

/// The same without the warnings that need the relaxation, whose code is large.
pub(crate) fn check_anml_lightly(files: &[SourceFile]) -> anml::Checked<'_> {
    let mut checked = anml::check(files);
    if checked.has_errors() {
        advise_on_late_times(files, &mut checked.diagnostics);
        checked.diagnostics.extend(mixed_dialects(files, &checked.diagnostics));
    } else {
        checked.diagnostics.extend(lints::lint(files, &checked));
    }
    checked
}

/// Times from a calendar are all too large, for one reason, so they get one error.
fn advise_on_late_times(files: &[SourceFile], diagnostics: &mut Vec<Diagnostic>) {
    let time = |it: &Diagnostic| {
        let number: u128 = files.get(it.span.file as usize)?.slice(it.span).parse().ok()?;
        (number > MAX_TICKS as u128 && it.message.contains("limit")).then_some((number, it.span))
    };
    let Some((earliest, place)) = diagnostics.iter().filter_map(time).min() else { return };
    diagnostics.retain(|it| it.span == place || time(it).is_none());
    for error in diagnostics.iter_mut().filter(|it| it.span == place) {
        error.help = Some(shift_advice(earliest));
    }
}

impl Reading {
    /// Sorts and caps the diagnostics, and drops the model if one of them is an error.
    pub(crate) fn new(
        model: Option<Model>,
        mut diagnostics: Vec<Diagnostic>,
        language: Language,
    ) -> Self {
        diagnostics.order_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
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
