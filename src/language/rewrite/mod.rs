//! Small changes to a model, as edits of its text that leave the rest as it was written.
//!
//! A change that the text does not allow is `None`. Only reading the result shows that one is right.

mod anml;
mod lisp;

use serde::{Deserialize, Serialize};

use crate::model::Notation;
use crate::model::events::Schema;
use crate::model::source::{SourceFile, Span};

/// Text to put in place of a span, which is empty for an insertion.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl Edit {
    pub fn replacing(span: Span, text: impl Into<String>) -> Self {
        Self { span, text: text.into() }
    }

    pub fn before(span: Span, text: impl Into<String>) -> Self {
        Self::replacing(Span { end: span.start, ..span }, text)
    }

    pub fn after(span: Span, text: impl Into<String>) -> Self {
        Self::replacing(Span { start: span.end, ..span }, text)
    }
}

/// The files after some edits, which are in text order and do not overlap.
pub fn edited(files: &[SourceFile], edits: &[Edit]) -> Vec<SourceFile> {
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

/// Whether any of some edits in text order reaches into the next.
pub fn overlap(edits: &[Edit]) -> bool {
    edits.array_windows().any(|[a, b]| a.span.file == b.span.file && a.span.end > b.span.start)
}

/// One edit that does what several in one file do.
pub fn merged(files: &[SourceFile], edits: &[Edit]) -> Option<Edit> {
    let (first, last) = (edits.first()?.span, edits.last()?.span);
    let file = files.get(first.file as usize).filter(|_| last.file == first.file)?;
    let between = |[a, b]: &[Edit; 2]| file.slice(Span::new(first.file, a.span.end, b.span.start));
    let gaps = edits.array_windows().map(between).chain([""]);
    let text: String = edits.iter().zip(gaps).flat_map(|(edit, gap)| [&edit.text, gap]).collect();
    Some(Edit::replacing(Span { end: last.end, ..first }, text))
}

/// What an entry of a function is set to.
#[derive(Clone, Debug)]
pub struct Setting {
    /// Such as `(fuel t1)` or `t1.fuel`.
    pub term: String,
    pub value: String,
    /// The value, if it is `true` or `false`.
    pub truth: Option<bool>,
}

/// The changes that every language can express.
pub trait Rewriter: Send + Sync {
    /// How the initial state gives a value. A constant has it at all times.
    fn initial_text(&self, setting: &Setting, is_constant: bool) -> String;

    /// Adds a statement to the initial state, beside a like one if the language allows.
    fn add_initial(&self, statement: &str, beside: Option<Span>) -> Option<Edit>;

    /// The place of an initial value of which the model has kept none.
    fn locate_initial(&self, term: &str) -> Option<Span>;

    /// Changes the initial value at a place. It may also be given to another entry.
    fn replace_initial(&self, place: Span, setting: &Setting) -> Option<Edit>;

    /// How an action makes a change, at its start or else at its end.
    fn effect_text(&self, schema: &Schema, setting: &Setting, is_at_start: bool) -> String;

    fn add_effect(&self, schema: &Schema, effect: &str) -> Option<Edit>;

    /// Removes a condition, an effect, a goal, an ordering or an initial value.
    fn remove(&self, place: Span) -> Option<Edit>;

    /// Has a condition that must hold throughout its action hold only at the start.
    fn need_at_start(&self, schema: &Schema, condition: Span) -> Option<Vec<Edit>>;

    fn add_objects(&self, names: &[String], ty: &str) -> Option<Edit>;

    /// Gives the object that is declared at a place another type.
    fn retype(&self, object: Span, ty: &str) -> Option<Vec<Edit>>;

    /// Adds a way to do a task, after `sibling`.
    fn add_method(&self, sibling: &Schema, method: &Method) -> Option<Edit>;
}

/// A new method, with each part as text.
pub struct Method {
    pub name: String,
    pub task: String,
    /// The name and the type of each, those of the task first.
    pub variables: Vec<(String, String)>,
    pub arity: usize,
    pub conditions: Vec<String>,
    pub subtasks: Vec<String>,
}

pub fn rewriter(files: &[SourceFile], notation: Notation) -> Box<dyn Rewriter + '_> {
    match notation {
        Notation::Lisp => Box::new(lisp::Lisp::new(files)),
        _ => Box::new(anml::Anml::new(files, notation)),
    }
}

/// The line end that a file uses.
fn newline(file: &SourceFile) -> &'static str {
    if file.text.contains("\r\n") { "\r\n" } else { "\n" }
}

/// The white space that begins the line of a byte.
fn indentation(file: &SourceFile, offset: u32) -> &str {
    let line = &file.text[file.text[..offset as usize].rfind('\n').map_or(0, |end| end + 1)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// Removes a span with the spaces beside it, and its line if nothing else is on that.
fn deletion(file: &SourceFile, span: Span) -> Edit {
    let (before, after) = (&file.text[..span.start as usize], &file.text[span.end as usize..]);
    let (kept, rest) =
        (before.trim_end_matches([' ', '\t']), after.trim_start_matches([' ', '\t']));
    let next_line = rest.strip_prefix("\r\n").or(rest.strip_prefix('\n'));
    let (kept, rest) = match (kept.is_empty() || kept.ends_with('\n'), next_line) {
        (true, Some(next_line)) => (kept, next_line),
        (true, None) => (before, rest),
        (false, _) => (kept, after),
    };
    Edit::replacing(
        Span::new(span.file, kept.len() as u32, (file.text.len() - rest.len()) as u32),
        "",
    )
}

/// Changes the last number within a span that is `from`.
pub fn renumbering(files: &[SourceFile], span: Span, from: &str, to: &str) -> Option<Edit> {
    let (text, wanted) = (files.get(span.file as usize)?.slice(span), from.parse::<f64>().ok()?);
    let words = text.split(|it: char| !it.is_alphanumeric() && !"._-".contains(it));
    let word = words.rev().find(|word| word.parse() == Ok(wanted))?;
    let start = span.start + (word.as_ptr().addr() - text.as_ptr().addr()) as u32;
    Some(Edit::replacing(Span::new(span.file, start, start + word.len() as u32), to))
}
