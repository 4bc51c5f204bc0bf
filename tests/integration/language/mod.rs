//! Reading the FAPE dialect, the editor services, the gallery and explanations.

mod corpus;
mod editor;
mod encodings;
mod errors;
mod explain;
pub mod formatter;
mod fuzz;
mod gallery;
mod levels;
mod meaning;
mod warnings;

use std::sync::Arc;

use almanac::{
    Controllability, Diagnostic, Language, Model, Options, Plan, Reading, Severity, SourceFile,
    Status,
};

use crate::support;

fn file(text: &str) -> [SourceFile; 1] {
    [SourceFile::new("test.anml", text)]
}

fn read(files: &[SourceFile]) -> Reading {
    almanac::read_as(files, Some(Language::Anml))
}

fn model(files: &[SourceFile]) -> Arc<Model> {
    let reading = read(files);
    Arc::new(reading.model.unwrap_or_else(|| panic!("{files:?}\n{:#?}", reading.diagnostics)))
}

fn diagnostics(text: &str, severity: Severity) -> Vec<Diagnostic> {
    read(&file(text)).diagnostics.into_iter().filter(|it| it.severity == severity).collect()
}

fn options() -> Options {
    support::options(Controllability::Consistent, 50_000)
}

/// A plan, or `None` with a proof that there is none.
fn solve(files: &[SourceFile]) -> Option<Plan> {
    let (status, plan) = support::search(&model(files), &options());
    assert!(matches!(status, Status::Solved | Status::Unsolvable), "{status:?} on {files:?}");
    plan
}

fn with_fix(text: &str, diagnostic: &Diagnostic) -> String {
    let fix = diagnostic.fix.as_ref().expect("a fix");
    let mut text = text.to_owned();
    text.replace_range(fix.span.start as usize..fix.span.end as usize, &fix.replacement);
    text
}

/// Everything in a model but its places in the text.
fn without_spans(model: &Model) -> String {
    let text = format!("{model:?}");
    let mut pieces = text.split("Span {");
    pieces.next().into_iter().chain(pieces.map(|piece| piece.split_once('}').unwrap().1)).collect()
}

/// The tokens of a text, comments included.
fn tokens(text: &str) -> impl Iterator<Item = &str> {
    almanac::language::anml::syntax::tokenize(text).map(|token| token.text(text).trim_end())
}
